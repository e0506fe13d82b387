"""Sums of few rows of a generator matrix. A row's last word is a hash of its flips, which is 0 if it has none."""

import numpy as np

from ...jit import inline, lean_kernel, population, trailing_zeros
from ...protocols import Array

_ONE = np.uint64(1)
_MOST_PAIRED = 400
_RESTART = 64  # rounds after which the walker starts afresh


@inline
def _random(state: Array, below: int) -> int:
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64((state[0] >> np.uint64(32)) * np.uint64(below) >> np.uint64(32)))


@inline
def _distance(one: Array, other: Array) -> int:
    total = 0
    for word in range(len(one) - 1):
        total += population(one[word] ^ other[word])
    return total


@inline
def _add(target: Array, source: Array) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@inline
def _keep(found: Array, count: int, one: Array, other: Array) -> int:
    for word in range(len(one)):
        found[count, word] = one[word] ^ other[word]
    return count + 1


@inline
def _pivot(rows: Array, zero: Array, state: Array) -> None:
    """Move one row's pivot to another of its bits."""
    chosen = _random(state, len(rows))
    skipped = _random(state, _distance(rows[chosen], zero))
    for word in range(rows.shape[1] - 1):
        bits = rows[chosen, word]
        if skipped < population(bits):
            for _ in range(skipped):
                bits &= bits - _ONE
            bit = _ONE << np.uint64(trailing_zeros(bits))
            for row in range(len(rows)):
                if rows[row, word] & bit and row != chosen:
                    _add(rows[row], rows[chosen])
            return
        skipped -= population(bits)


@lean_kernel
def wander(
    rows: Array, spare: Array, state: Array, rounds: int, weight: int, tightens: bool, any_word: bool, found: Array
) -> int:
    """Walk among information sets, and list the logical words of at most `weight` that one or two rows give.

    `spare` has two rows: zeros, and a *walker*, a logical word that takes any row which makes it no heavier. If it
    `tightens`, each word must be lighter than the last. Returns how many rows of `found` are filled.
    """
    zero = spare[0]
    walker = spare[1]
    last = rows.shape[1] - 1
    count = 0
    for _ in range(rounds):
        for _ in range(8 + len(rows) // 16):
            _pivot(rows, zero, state)
        state[1] += _ONE
        walking = _distance(walker, zero) if state[1] % np.uint64(_RESTART) else 0
        for row in range(len(rows)):
            own = _distance(rows[row], zero)
            if any_word or rows[row, last]:
                if own <= weight and count < len(found):
                    count = _keep(found, count, rows[row], zero)
                    weight = own - 1 if tightens else weight
                if not walking or own < walking:
                    _keep(spare, 1, rows[row], zero)
                    walking = own
            moved = _distance(walker, rows[row])
            if 0 < moved <= walking and (any_word or walker[last] != rows[row, last]):
                _add(walker, rows[row])
                walking = moved
        if 0 < walking <= weight and count < len(found):
            count = _keep(found, count, walker, zero)
            weight = walking - 1 if tightens else weight
        first = _random(state, max(len(rows) - _MOST_PAIRED, 0) + 1)
        for row in range(first, min(first + _MOST_PAIRED, len(rows))):
            for other in range(first, row):
                own = _distance(rows[row], rows[other])
                if own <= weight and (any_word or rows[row, last] != rows[other, last]) and count < len(found):
                    count = _keep(found, count, rows[row], rows[other])
                    weight = own - 1 if tightens else weight
        if count == len(found):
            break
    return count


@lean_kernel
def combine(
    rows: Array, bits: int, first: int, sums: Array, places: Array, weight: int, stop: Array, found: Array
) -> int:
    """List the logical sums of `len(places)` rows, the highest being `first`, that weigh at most `weight`.

    Here a row has `bits` words of its own, and then its flips in full, or none if every word is logical. Returns how
    many rows of `found` are filled, or -1 if `stop` was set.
    """
    size = len(places)
    width = rows.shape[1]
    count = 0
    depth = 0
    places[0] = first + 1
    while not stop[0]:
        lowest = first if depth == 0 else size - 1 - depth
        if depth < size - 1 and places[depth] > lowest:
            places[depth] -= 1
            for word in range(width):
                sums[depth + 1, word] = sums[depth, word] ^ rows[places[depth], word]
            depth += 1
            places[depth] = places[depth - 1]
            continue
        if depth == size - 1:
            for row in range(lowest, places[depth]):
                total = 0
                for word in range(bits):
                    total += population(sums[depth, word] ^ rows[row, word])
                if total <= weight:
                    flips = np.uint64(width == bits)
                    for word in range(bits, width):
                        flips |= sums[depth, word] ^ rows[row, word]
                    if flips:
                        count = _keep(found, count, sums[depth], rows[row])
                        if count == len(found):
                            return count
        if depth == 0:
            return count
        depth -= 1
    return -1

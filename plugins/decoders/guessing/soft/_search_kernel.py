"""The cheapest errors that have a syndrome, by branch and bound on an information set."""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, trailing_zeros

from .tables import Found, SearchRule, Shot, Stack

_ONE = np.uint64(1)
_BYTE = np.uint64(255)
_MOST_TIES = 64


@inline
def _clear(keys: Array, word: int, bit: np.uint64, rank: int, first: int, end: int) -> None:
    """Make this rank's column the pivot for a bit."""
    own = keys[word, first:end]
    for other in range(len(keys)):
        if other != word and keys[other, rank]:
            change = keys[other, rank]
            row = keys[other, first:end]
            for column in range(len(row)):
                row[column] ^= change & -(own[column] >> bit & _ONE)
    change = keys[word, rank] ^ _ONE << bit
    for column in range(len(own)):
        own[column] ^= change & -(own[column] >> bit & _ONE)


@lean_kernel
def eliminate(rule: SearchRule, shot: Shot, order: Array, syndrome: Array, reach: int) -> int:
    """On the first `reach` ranks. Returns the size of the information set, or -1 if they cannot give the syndrome."""
    keys = shot.keys
    used = shot.used
    is_fixed = len(rule.is_parity) > 0
    free = 0
    for word in range(len(keys)):
        for rank in range(reach):
            keys[word, rank] = rule.columns[word, order[rank]]
        keys[word, reach] = syndrome[word]
        used[word] = 0
    for rank in range(reach):
        word = 0 if rank - free < rule.rank and (not is_fixed or rule.is_parity[order[rank]]) else len(keys)
        while word < len(keys) and not keys[word, rank] & ~used[word]:
            word += 1
        if word == len(keys):
            shot.free[free], shot.free_costs[free], free = rank, shot.costs[rank], free + 1
            continue
        bit = trailing_zeros(keys[word, rank] & ~used[word])
        used[word] |= _ONE << np.uint64(bit)
        shot.pivots[64 * word + bit] = rank
        _clear(keys, word, np.uint64(bit), rank, 0 if is_fixed else rank + 1, reach + 1)
    shot.free_costs[free] = shot.free_costs[free + 1] = math.inf
    for index in range(free):
        shot.free_keys[index] = keys[0, shot.free[index]]
    for word in range(len(keys)):
        if keys[word, reach] & ~used[word]:
            return -1
    return free


@inline
def tabulate(shot: Shot, values: Array, tables: Array, multiplies: bool) -> None:
    """For each byte of a key, the sum or the product of its pivots' values."""
    for byte in range(len(tables)):
        table = tables[byte]
        used = np.int64(shot.used[byte >> 3] >> np.uint64(8 * (byte & 7)) & _BYTE)
        table[0] = multiplies
        for bit in range(8):
            if used >> bit:
                value = values[shot.pivots[8 * byte + bit]] if used >> bit & 1 else 0.0
                lower = table[: 1 << bit]
                upper = table[1 << bit : 2 << bit]
                for entry in range(len(lower)):
                    upper[entry] = lower[entry] * value if multiplies else lower[entry] + value


@inline
def _comes_before(found: Found, one: int, other: int) -> bool:
    """By cost, and then in lexicographic order of ranks."""
    if found.costs[one] != found.costs[other]:
        return bool(found.costs[one] < found.costs[other])
    for word in range(found.patterns.shape[1]):
        differ = found.patterns[one, word] ^ found.patterns[other, word]
        if differ:
            return bool(found.patterns[one, word] & differ & -differ)
    return False


@lean_kernel
def _offer(
    shot: Shot, stack: Stack, found: Found, depth: int, reach: int, cost: float, bound: float, slack: float
) -> None:
    """Put the error that `path[:depth]` implies in its place, if it is cheap enough and new."""
    last = len(found.costs) - 1
    guess_cost = cost
    odds = 1.0
    pattern = found.patterns[last]
    pattern[:] = 0
    for word in range(len(shot.keys)):
        key = shot.keys[word, reach]
        for level in range(depth):
            key ^= shot.keys[word, shot.free[stack.path[level]]]
        while key and cost < bound:
            rank = shot.pivots[64 * word + trailing_zeros(key)]
            key = key & key - _ONE
            pattern[rank >> 6] |= _ONE << np.uint64(rank & 63)
            cost = cost + shot.costs[rank]
            odds = odds * shot.odds[rank]
    if cost >= bound:
        return
    for level in range(depth):
        rank = shot.free[stack.path[level]]
        pattern[rank >> 6] |= _ONE << np.uint64(rank & 63)
        odds *= shot.odds[rank]
    found.costs[last] = cost
    found.guess_costs[last] = guess_cost
    found.odds[last] = odds
    place = last
    while place and _comes_before(found, last, place - 1):
        place -= 1
    if place and not _comes_before(found, place - 1, last):
        return
    if cost < found.ties[0] - slack:
        found.ties[0] = cost
        found.ties[1] = 1
    elif cost <= found.ties[0] + slack:
        found.ties[1] += 1
    for row in range(place, last):  # each swap with the spare row moves one entry down
        for values in (found.costs, found.guess_costs, found.odds):
            values[row], values[last] = values[last], values[row]
        for word in range(len(pattern)):
            found.patterns[row, word], pattern[word] = pattern[word], found.patterns[row, word]


@inline
def _bound(found: Found, wanted: int, ceiling: float, slack: float) -> float:
    if ceiling == math.inf and found.ties[1] >= _MOST_TIES:  # without a ceiling, erasures can leave any number of them
        return float(found.costs[wanted - 1])
    return float(min(found.costs[wanted - 1] + slack, ceiling))


@inline
def _round(
    shot: Shot, stack: Stack, found: Found, reach: int, wanted: int, span: tuple[float, float, float, float], most: int
) -> tuple[int, float]:
    """Visit the guesses that cost at most `high`, and try those above `low`.

    Returns their number, which stops just above `most`, and the least cost beyond `high`.
    """
    low, high, ceiling, slack = span
    costs = shot.free_costs
    key_bytes = min(len(shot.byte_costs), 8)
    bound = _bound(found, wanted, ceiling, slack)
    depth = 0
    index = np.uint64(0)
    spent = 0.0
    key = shot.keys[0, reach]
    visited = 0
    beyond = math.inf
    while visited <= most:
        cost = spent + costs[index]
        if cost > high or cost >= bound:
            beyond = min(beyond, cost)
            if not depth:
                break
            depth -= 1
            index = np.uint64(stack.path[depth] + 1)
            spent = stack.costs[depth]
            key = stack.keys[depth, 0]
            continue
        visited, stack.path[depth], left, total = visited + 1, index, key ^ shot.free_keys[index], cost
        if cost > low:
            for byte in range(key_bytes):
                total += shot.byte_costs[byte, left >> np.uint64(8 * byte) & _BYTE]
        if cost > low and total < bound:
            _offer(shot, stack, found, depth + 1, reach, cost, bound, slack)
            bound = _bound(found, wanted, ceiling, slack)
        index += _ONE
        if cost + costs[index] <= high:
            stack.costs[depth] = spent
            stack.keys[depth, 0] = key
            depth = depth + 1
            spent = cost
            key = left
        else:
            beyond = min(beyond, cost + costs[index])
    return visited, beyond


@lean_kernel
def search(
    shot: Shot, stack: Stack, found: Found, reach: int, wanted: int, ceiling: float, slack: float, limit: int
) -> None:
    """Fill the first `wanted` places of `found` with errors below the ceiling. With `slack`, ties are all seen.

    Rounds go deeper by steps, so that a good bound comes early. They end once `limit` guesses are surely passed.
    """
    found.costs[:] = math.inf
    found.ties[0] = math.inf
    _offer(shot, stack, found, 0, reach, 0.0, ceiling, slack)
    low = 0.0
    beyond = shot.free_costs[0]
    earlier = 0
    step = max(beyond, min(_bound(found, wanted, ceiling, slack) / 4, 8 * beyond))
    if beyond < _bound(found, wanted, ceiling, slack):
        tabulate(shot, shot.costs, shot.byte_costs, False)
    while beyond < _bound(found, wanted, ceiling, slack) and earlier <= limit:
        high = max(low + 2 * step, beyond)
        visited, further = _round(shot, stack, found, reach, wanted, (low, high, ceiling, slack), 4 * limit)
        if visited <= 4 * limit:
            step *= 2.0 if visited < 3 * earlier + 8 else 0.5 if visited > 8 * earlier + 32 else 1.0
            low = high
            beyond = further
            earlier = visited
        elif high > beyond:
            step /= 4
        else:
            break

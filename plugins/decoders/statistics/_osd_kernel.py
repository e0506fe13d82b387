"""The elimination keeps only its row operations, as the image of each check, so columns stay sparse."""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.jit import fill, inline, lean_kernel, trailing_zeros

from ..propagation.graphs import Answers, Tanner

_ONE = np.uint64(1)


class Elimination(NamedTuple):
    """Room for one shot."""

    images: Array  # (words, checks)
    column: Array  # (words,), the image of the column in hand
    used: Array  # (words,), the rows that have a pivot
    hit: Array  # (checks,), all ones where a check's image has the pivot's bit
    pivots: Array  # (checks,), bits, or -1
    free: Array  # (bits,), the bits that are no pivots
    solution: Array  # (words,)
    changes: Array  # (checks,), what flipping each pivot adds to the cost

    @classmethod
    def blank(cls, checks: int, bits: int) -> "Elimination":
        words = (checks + 63) // 64
        return cls(
            images=np.empty((words, checks), np.uint64),
            column=np.empty(words, np.uint64),
            used=np.empty(words, np.uint64),
            hit=np.empty(checks, np.uint64),
            pivots=np.empty(checks, np.int64),
            free=np.empty(bits, np.int64),
            solution=np.empty(words, np.uint64),
            changes=np.empty(checks),
        )


@inline
def _image(images: Array, starts: Array, checks: Array, bit: int, word: int) -> np.uint64:
    total = np.uint64(0)
    for edge in range(starts[bit], starts[bit + 1]):
        total ^= images[word, checks[edge]]
    return total


@inline
def _cost(bits: np.uint64, word: int, changes: Array) -> float:
    total = 0.0
    while bits:
        total += changes[64 * word + trailing_zeros(bits)]
        bits &= bits - _ONE
    return total


@inline
def _eliminate(
    images: Array,
    starts: Array,
    checks: Array,
    order: Array,
    rank: int,
    scratch: Elimination,
    pivots: Array,
    free: Array,
) -> int:
    """Take independent columns in order as `pivots`, by row. Returns how many others are listed in `free`."""
    column = scratch.column
    used = scratch.used
    hit = scratch.hit
    words, size = images.shape
    found = listed = 0
    for bit in order:
        pivot = -1
        if found < rank:
            for word in range(words):
                column[word] = _image(images, starts, checks, bit, word)
                if pivot < 0 and column[word] & ~used[word]:
                    pivot = 64 * word + trailing_zeros(column[word] & ~used[word])
        if pivot < 0:
            free[listed] = bit
            listed += 1
            continue
        pivots[pivot] = bit
        found = found + 1
        place = pivot >> 6
        shift = np.uint64(pivot & 63)
        used[place] |= _ONE << shift
        column[place] ^= _ONE << shift
        for check in range(size):
            hit[check] = np.uint64(0) - ((images[place, check] >> shift) & _ONE)
        for word in range(words):
            change = column[word]
            if change:
                for check in range(size):
                    images[word, check] ^= hit[check] & change
    return listed


@lean_kernel
def solve(
    graph: Tanner,
    starts: Array,
    checks: Array,
    scratch: Elimination,
    rank: int,
    depth: int,
    rows: Array,
    orders: Array,
    syndromes: Array,
    costs: Array,
    answers: Answers,
) -> None:
    """starts, checks: each column's checks; orders: (len(rows), bits), likeliest flip first."""
    images = scratch.images
    words, size = images.shape
    pivots = scratch.pivots
    free = scratch.free
    solution = scratch.solution
    changes = scratch.changes
    for index, row in enumerate(rows):
        cost = costs[min(row, len(costs) - 1)]
        for word in range(words):
            fill(images[word], 0)
        fill(scratch.used, 0)
        fill(solution, 0)
        fill(pivots, -1)
        for check in range(size):
            images[check >> 6, check] = _ONE << np.uint64(check & 63)
        listed = _eliminate(images, starts, checks, orders[index], rank, scratch, pivots, free)
        for place in range(syndromes.shape[1]):
            bits = syndromes[row, place] & graph.mask[place]
            while bits:
                for word in range(words):
                    solution[word] ^= images[word, graph.check_of[64 * place + trailing_zeros(bits)]]
                bits &= bits - _ONE
        consistent = True
        for check in range(size):
            flipped = (solution[check >> 6] >> np.uint64(check & 63)) & _ONE
            consistent &= pivots[check] >= 0 or not flipped
            changes[check] = -cost[pivots[check]] if flipped else cost[pivots[check]]
        if not consistent:
            continue
        best = 0.0
        first = -1
        second = -1
        for one in free[: listed if depth else 0]:
            change = np.float64(cost[one])
            for word in range(words):
                change += _cost(_image(images, starts, checks, one, word), word, changes)
            if change < best:
                best = change
                first = one
        for later in range(min(depth, listed)):
            for earlier in range(later):
                one = free[earlier]
                other = free[later]
                change = np.float64(cost[one]) + cost[other]
                for word in range(words):
                    both = _image(images, starts, checks, one, word) ^ _image(images, starts, checks, other, word)
                    change += _cost(both, word, changes)
                if change < best:
                    best = change
                    first = one
                    second = other
        answers.unsolved[row] = False
        fill(answers.corrections[row], 0)
        for bit in (first, second):
            if bit >= 0:
                _flip(answers.corrections, row, graph.offset + bit)
                for word in range(words):
                    solution[word] ^= _image(images, starts, checks, bit, word)
        for check in range(size):
            if (solution[check >> 6] >> np.uint64(check & 63)) & _ONE:
                _flip(answers.corrections, row, graph.offset + pivots[check])


@inline
def _flip(corrections: Array, row: int, bit: int) -> None:
    corrections[row, bit >> 6] ^= _ONE << np.uint64(bit & 63)

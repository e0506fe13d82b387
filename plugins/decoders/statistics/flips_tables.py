"""What the kernel of ordered statistics with any number of flips takes.

After elimination each check has a *pivot*, the bit that it sets. The other bits are *free*.
"""

from typing import NamedTuple

import numpy as np

from framework import Array

KEY_BITS = 32
_MOST_PAIRED = 2048
BINS = 96  # of a word's cost, for the chance that the search has missed it


class Room(NamedTuple):
    matrix: Array  # (words, bits + 1), the sorted columns and then the syndrome
    used: Array  # (words,), the checks that have a pivot
    column: Array  # (words,), scratch
    pivots: Array  # (64 words,), each check's
    turns: Array  # (checks,), in the order in which they got one
    free: Array  # (free,), places in `matrix`, the cheapest first
    costs: Array  # (free,)
    sums: Array  # (free + 1,), of the costs before each
    keys: Array  # (free + 1,), the columns and the syndrome on the most reliable pivots
    pair_keys: Array  # of two columns i > j, at i (i - 1) / 2 + j; or none
    floors: Array  # (KEY_BITS + 1,), the least that the pivots cost if so many of those are set
    weights: Array  # (8 words, 256), what each byte of a column costs
    flips: Array  # (order + 1,), the free bits in hand
    partial_costs: Array  # (order + 1,), of the first 0, 1, ... of them
    partial_keys: Array
    state: Array  # the best cost, the margin, and the likelihood of the other candidates over the best one's
    best: Array  # (bits,), the places that the best candidate sets
    masses: Array  # (bits,), the likelihood of the candidates that set each place, over the best one's
    chances: Array  # (order + 1, BINS), of each number of flips and cost

    @classmethod
    def blank(cls, checks: int, bits: int, words: int, order: int) -> "Room":
        free = bits - checks
        return cls(
            matrix=np.zeros((words, bits + 1), np.uint64),
            used=np.zeros(words, np.uint64),
            column=np.zeros(words, np.uint64),
            pivots=np.zeros(64 * words, np.int64),
            turns=np.zeros(checks, np.int64),
            free=np.zeros(free, np.int64),
            costs=np.zeros(free),
            sums=np.zeros(free + 1),
            keys=np.zeros(free + 1, np.uint32),
            pair_keys=np.zeros(free * (free - 1) // 2 if order > 2 and free <= _MOST_PAIRED else 0, np.uint32),
            floors=np.zeros(KEY_BITS + 1),
            weights=np.zeros((8 * words, 256)),
            flips=np.zeros(order + 1, np.int64),
            partial_costs=np.zeros(order + 1),
            partial_keys=np.zeros(order + 1, np.uint32),
            state=np.zeros(3),
            best=np.zeros(bits, np.uint8),
            masses=np.zeros(bits),
            chances=np.zeros((order + 1, BINS)),
        )


class Findings(NamedTuple):
    errors: Array  # (rows, bits) bytes
    guesses: Array  # (rows,)
    doubts: Array  # (rows,)
    beliefs: Array  # (rows, bits), or no rows

    @classmethod
    def blank(cls, rows: int, bits: int, *, is_soft: bool) -> "Findings":
        beliefs = np.zeros((rows if is_soft else 0, bits), np.float32)
        return cls(np.zeros((rows, bits), np.uint8), np.zeros(rows, np.int64), np.zeros(rows), beliefs)

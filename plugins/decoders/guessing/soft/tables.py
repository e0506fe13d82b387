"""What the kernels of soft guessing take. A *rank* is a bit's place, from 0, when the least reliable comes first."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from framework import Array

FLIP_UNIT = 64  # an ordering by ranks costs this much for each unit of logistic weight, and 1 for each flip


class Order(IntEnum):
    RANKS = 0  # basic ORBGRAND
    LINE = 1  # one-line ORBGRAND
    LIKELIHOOD = 2  # SGRAND
    INFORMATION = 3  # GCD


class SearchRule(NamedTuple):
    order: int
    limit: int  # of guesses
    enough: float  # a list ends once the chance that it lacks the word sent is below this
    rank: int  # of the columns
    is_even: bool  # every codeword is
    columns: Array  # (words, n): each bit's syndrome
    is_parity: Array  # (n,), if the information set is fixed; otherwise empty
    light_words: Array  # (words, 2): the places of every codeword of one or two bits, with n for none
    knows_light_words: bool  # it lists none if they are many
    totals: Array  # (flips, sums): the sets of so many ranks from 1 with at most that sum, cut just above the limit
    caps: Array  # (offsets, parities): the logistic weight at which guesses run out, or 0 if it is not yet known


class Shot(NamedTuple):
    """By rank, but for the first two."""

    clipped: Array  # float32 vectors, by position
    chances: Array  # the same shape: the odds of an error in each bit
    costs: Array  # (n,)
    odds: Array  # (n,)
    keys: Array  # (words, n + 1): the columns and then the syndrome, in terms of the pivots
    used: Array  # (words,), the bits of a key that have a pivot
    pivots: Array  # (64 * words,), the rank for each such bit
    free: Array  # (n,), the other ranks: the information set
    free_costs: Array  # (n + 2,), ending in infinities
    free_keys: Array  # (n,), first words
    byte_costs: Array  # (bytes of a key, 256), of the pivots that the byte names
    byte_odds: Array


class Stack(NamedTuple):
    """For each depth of a search."""

    path: Array
    costs: Array
    odds: Array
    keys: Array  # (n + 2, words)


class Found(NamedTuple):
    """The cheapest errors so far, in order. The last row is for a newcomer."""

    costs: Array  # (list + 1,)
    guess_costs: Array  # of their part in the information set
    odds: Array
    patterns: Array  # (list + 1, n / 64): masks of ranks
    ties: Array  # (2,): the least cost, and how many errors have been met at it, listed or not


class Census(NamedTuple):
    shells: Array  # (flips, 2, sums): the number and the odds of the sets of ranks with that size and sum
    prefixes: Array  # (3, n + 1): of the first ranks, the cost, and the odds of their even and odd non-empty subsets
    sums: Array  # (2, positions) float32, for bit LLRs
    changes: Array  # (2, n + 1), by position: what flipping a bit of the answer adds to its cost, and its odds' factor
    ordered: Array  # (3, n + 1): the same by that cost, and the sum of the factors from there on


class Scratch(NamedTuple):
    shot: Shot
    stack: Stack
    found: Found
    census: Census

    @classmethod
    def of(cls, rule: SearchRule, size: int) -> "Scratch":
        from framework.lanes import LANES, lane_zeros

        (words, n) = rule.columns.shape
        (flips, sums) = rule.totals.shape
        vectors = -(-n // LANES)
        key_bytes = max(-(-int(rule.columns[-1].max(initial=0)).bit_length() // 8), 1)
        shot = Shot(
            **{name: lane_zeros(vectors).ravel() for name in ("clipped", "chances")},
            **{name: np.zeros(n) for name in ("costs", "odds")},
            keys=np.zeros((words, n + 1), np.uint64),
            used=np.zeros(words, np.uint64),
            pivots=np.zeros(64 * words, np.int64),
            free=np.zeros(n, np.int64),
            free_costs=np.zeros(n + 2),
            free_keys=np.zeros(n, np.uint64),
            **{name: np.zeros((8 * (words - 1) + key_bytes, 256)) for name in ("byte_costs", "byte_odds")},
        )
        stack = Stack(np.zeros(n + 2, np.int64), np.zeros(n + 2), np.zeros(n + 2), np.zeros((n + 2, words), np.uint64))
        found = Found(
            costs=np.zeros(size + 1),
            guess_costs=np.zeros(size + 1),
            odds=np.zeros(size + 1),
            patterns=np.zeros((size + 1, -(-n // 64)), np.uint64),
            ties=np.zeros(2),
        )
        census = Census(
            shells=np.zeros((flips, 2, sums)),
            sums=lane_zeros(2, vectors).reshape(2, -1),
            changes=np.array([[0.0], [1.0]]).repeat(n + 1, axis=1),
            **{name: np.zeros((3, n + 1)) for name in ("prefixes", "ordered")},
        )
        return cls(shot, stack, found, census)


def rank_totals(n: int, sums: int, limit: int) -> Array:
    """`SearchRule.totals`, from Gaussian binomials. Words wrap round only where the limit has been passed."""
    totals = np.zeros((min(n, limit.bit_length() + 2) + 1, sums), np.int64)
    series = np.eye(1, sums, dtype=np.uint64)[0]
    for flips in range(len(totals)):
        if flips:
            series[n - flips + 1 :] -= series[: max(sums - (n - flips + 1), 0)].copy()
            series = np.pad(series, (0, -sums % flips)).reshape(-1, flips).cumsum(axis=0).ravel()[:sums]
        below = np.pad(series.cumsum(), (flips * (flips + 1) // 2, 0))[:sums]
        totals[flips] = np.where(np.logical_or.accumulate(below > limit), limit + 1, below)
    return totals

"""Find the pattern that a guessing loop would reach first, and its guess number, without the loop.

A *fault* is one letter at one position. Equally likely letters form a *tier*, and the patterns with the same
number of letters from each tier form a *class*. Guesses go class by class, and within a class in
lexicographic order. All light patterns are tabulated by syndrome, so only a pattern's first few faults, its
*head*, are enumerated; the *tail* is looked up.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from framework import Array
from framework.algebra import Bits, LinearMap

from .hashing import hash_matrix, random_keys
from .listing import Listing
from .problems import Problem
from .tables import TIER_BITS, Classes, Faults, Stack, Tails

_MOST_TAILS = 2**20
_FILTER_BITS_PER_TAIL = 16


class Search:
    """One problem's search. It adds its part to the corrections, guess counts and flags that it is given."""

    def __init__(self, problem: Problem, shape: tuple[int, int], max_guesses: int) -> None:
        block = problem.block
        positions = problem.positions
        (checks, bits) = shape
        costs = problem.costs[0]
        likeliest = int(costs.argmin())
        others = np.array([letter for letter in (0, *problem.order[:-1]) if letter != likeliest])
        tier_costs, tiers, tier_sizes = np.unique(costs[others], return_inverse=True, return_counts=True)
        flips = problem.flips(others ^ likeliest)
        place = block.selector(checks)
        check_keys = random_keys(len(block.checks))
        self._key_of = LinearMap(hash_matrix(place.T.times_words(check_keys)))
        # The first guess is the likeliest letter everywhere; at p = 1 that is not the identity.
        first = np.zeros((1, bits), bool)
        first[0, block.bits.start + problem.flips(np.array([likeliest])).indices] = True
        self._first_guess = Bits.of(first) if likeliest else None
        self._first_syndrome = LinearMap(place.T @ block.matrix)(Bits.of(first[:, block.bits])) if likeliest else None
        flipped = np.full((flips.shape[0], 2), -1)
        rows = flips.entry_rows
        flipped[rows, np.arange(len(rows)) - flips.indptr[rows]] = block.bits.start + flips.indices
        self._faults = Faults(
            keys=flips.times_words(block.matrix.T.times_words(check_keys)),
            syndromes=(flips @ block.matrix.T @ place).to_bits().words,
            flips=flipped,
            shifts=np.tile(tiers * TIER_BITS, positions),
            tier_sizes=np.tile(tier_sizes[tiers], positions),
            letters=len(others),
            mask=Bits.of(place.column_weights).words[0],
        )
        self._classes = _classes(positions, tier_costs.tolist(), tier_sizes.tolist(), max_guesses)
        self._listing = Listing.of(self._faults, self._classes, block.rank, shape)
        weight = tail_weight(positions, len(others), block.rank, int(self._classes.weights.max()))
        self._tails = tails_of(self._faults.keys.tobytes(), len(others), weight)

    def run(self, syndromes: Bits, corrections: Array, guesses: Array, gave_up: Array) -> None:
        if self._first_guess and self._first_syndrome:
            syndromes = syndromes ^ self._first_syndrome
            corrections ^= self._first_guess.words
        if self._listing:
            self._listing.add_to(syndromes, corrections, guesses, gave_up)
        else:
            self._search(syndromes, corrections, guesses, gave_up)

    def _search(self, syndromes: Bits, corrections: Array, guesses: Array, gave_up: Array) -> None:
        from ._search_kernel import search

        keys = self._key_of(syndromes).words.ravel()
        words = np.ascontiguousarray(syndromes.words)
        stack = Stack(*np.empty((len(Stack._fields), self._classes.binomials.shape[1] + 1), np.int64))
        search(keys, words, self._faults, self._classes, self._tails, corrections, guesses, gave_up, stack)


def _likeliest_first(positions: int, costs: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Each class's count for each tier."""
    waiting = [(0, (0,) * len(costs), 0)]
    while waiting:
        cost, counts, last_tier = heapq.heappop(waiting)
        yield counts
        if sum(counts) < positions:
            for tier in range(last_tier, len(costs)):
                grown = tuple(count + (index == tier) for index, count in enumerate(counts))
                heapq.heappush(waiting, (cost + costs[tier], grown, tier))


def _classes(positions: int, costs: Sequence[int], sizes: Sequence[int], limit: int) -> Classes:
    rows = []
    earlier = 0
    for counts in _likeliest_first(positions, costs):
        weight = sum(counts)
        arrangements = math.factorial(weight) // math.prod(map(math.factorial, counts))
        letterings = arrangements * math.prod(size**count for size, count in zip(sizes, counts, strict=True))
        size = math.comb(positions, weight) * letterings
        starts = positions
        if earlier + size > limit:
            starting_later = (math.comb(positions - start, weight) * letterings for start in range(positions + 1))
            starts = next(start for start, later in enumerate(starting_later) if earlier + size - later >= limit)
        code = sum(count << TIER_BITS * tier for tier, count in enumerate(counts))
        rows.append((code, weight, earlier, letterings, starts))
        earlier += size
        if earlier >= limit:
            break
    codes, weights, before, all_letterings, all_starts = np.array(rows, np.int64).T.copy()
    binomials = np.ones((positions + 1, weights.max() + 1), np.int64)
    for weight in range(1, binomials.shape[1]):
        binomials[:, weight] = np.cumsum(binomials[:, weight - 1]) - binomials[:, weight - 1]
    return Classes(codes, weights, before, all_letterings, all_starts, binomials, limit)


def tail_weight(positions: int, letters: int, rank: int, heaviest: int) -> int:
    """As much as fits the table. Far more tails than syndromes would only lengthen each bucket."""
    weight = 1
    count = 1 + positions * letters
    while weight < heaviest and count < 2**rank and (weight + 1) * (positions * letters).bit_length() <= 64:
        count += math.comb(positions, weight + 1) * letters ** (weight + 1)
        if count > _MOST_TAILS:
            break
        weight += 1
    return weight


@lru_cache(maxsize=4)
def tails_of(fault_keys: bytes, letters: int, weight: int) -> Tails:
    keys = np.frombuffer(fault_keys, np.uint64)
    fault_bits = len(keys).bit_length()
    level_keys = packed = np.zeros(1, np.uint64)
    after = np.zeros(len(keys), np.int64)  # for each fault, the level's first pattern that starts beyond it
    levels = [np.zeros((1, 2), np.uint64)]
    for _ in range(weight):
        counts = len(packed) - after
        ends = np.cumsum(counts)
        fault = np.repeat(np.arange(len(keys)), counts)
        rest = np.arange(ends[-1]) + np.repeat(after - (ends - counts), counts)
        level_keys = level_keys[rest] ^ keys[fault]
        packed = packed[rest] << np.uint64(fault_bits) | (fault + 1).astype(np.uint64)
        after = np.repeat(ends[letters - 1 :: letters], letters)
        levels.append(np.stack([level_keys, packed], axis=1))
    entries = np.concatenate(levels)
    entries = entries[np.argsort(entries[:, 0], kind="stable")]
    shift = 64 - len(entries).bit_length()
    per_bucket = np.bincount((entries[:, 0] >> np.uint64(shift)).astype(np.int64), minlength=2 ** (64 - shift))
    present = np.zeros(max(_FILTER_BITS_PER_TAIL << (63 - shift), 64), bool)
    present[entries[:, 0] & np.uint64(len(present) - 1)] = True
    buckets = np.concatenate([[0], np.cumsum(per_bucket)]).astype(np.int32)
    return Tails(entries, buckets, shift, Bits.of(present).words[0], weight, fault_bits)

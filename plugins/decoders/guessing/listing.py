"""Plain guessing, once for all syndromes. On a tiny code it is over before `search`'s kernel could be loaded."""

from collections.abc import Iterator
from itertools import combinations, islice

import attrs
import numpy as np

from framework import Array
from framework.algebra import Bits

from .tables import TIER_BITS, Classes, Faults

_MOST_CHECKS = 10
_MOST_GUESSES = 500
_MOST_FAULTS = 32


@attrs.frozen(eq=False)
class Listing:
    """A row for each syndrome: its first pattern, and how many guesses that takes."""

    corrections: Array
    guesses: Array
    gave_up: Array
    mask: np.uint64  # the checks that count

    @classmethod
    def of(cls, faults: Faults, classes: Classes, rank: int, shape: tuple[int, int]) -> "Listing | None":
        """None unless the first few guesses meet every syndrome that can occur."""
        checks, bits = shape
        if checks > _MOST_CHECKS or len(faults.keys) > _MOST_FAULTS:
            return None
        corrections = Bits.zeros(2**checks, bits).words
        guesses = np.full(2**checks, classes.limit)
        gave_up = np.ones(2**checks, bool)
        syndromes = faults.syndromes[:, 0].tolist()
        flips = [sum(1 << bit for bit in own if bit >= 0) for own in faults.flips.tolist()]
        missing = 2**rank
        for number, pattern in enumerate(islice(_patterns(faults, classes), min(classes.limit, _MOST_GUESSES)), 1):
            syndrome = 0
            for fault in pattern:
                syndrome ^= syndromes[fault]
            if gave_up[syndrome]:
                corrections[syndrome] = Bits.from_ints([sum(flips[fault] for fault in pattern)], bits).words[0]
                guesses[syndrome] = number
                gave_up[syndrome] = False
                missing -= 1
            if not missing:
                return cls(corrections, guesses, gave_up, faults.mask[0])
        return None

    def add_to(self, syndromes: Bits, corrections: Array, guesses: Array, gave_up: Array) -> None:
        rows = syndromes.words[:, 0] & self.mask
        corrections ^= self.corrections[rows]
        guesses += self.guesses[rows]
        gave_up |= self.gave_up[rows]


def _patterns(faults: Faults, classes: Classes) -> Iterator[tuple[int, ...]]:
    """In the order of guessing. A pattern has at most one letter at each position."""
    codes = (1 << faults.shifts).tolist()
    for wanted, weight in zip(classes.codes.tolist(), classes.weights.tolist(), strict=True):
        suitable = [fault for fault, code in enumerate(codes) if wanted // code % 2**TIER_BITS]
        for pattern in combinations(suitable, weight):
            positions = {fault // faults.letters for fault in pattern}
            if len(positions) == weight and sum(codes[fault] for fault in pattern) == wanted:
                yield pattern

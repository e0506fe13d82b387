"""The two searches on information sets: a random one for witnesses, and Brouwer and Zimmermann's for proofs."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...protocols import Array
from ..bits import Bits
from ..gf2 import independent_rows, reduced_rows
from ..linear_map import LinearMap
from ..matrix import BinaryMatrix
from .problem import DistanceProblem
from .symmetry import orbits

_MOST_SETS = 64
_EVEN_SET = -1
_WORDS_FOR_A_SLICE = 2e7


class _Words:
    """A problem's words as rows of bits, in which they weigh `scale` times as much.

    A Pauli operator is (x, z, x + z), where each letter has two bits. Rows are so far fewer than with three columns.
    """

    def __init__(self, problem: DistanceProblem) -> None:
        self.problem = problem
        self.scale = 2 if problem.are_paulis else 1
        self.basis = problem._basis
        self._flips = problem.flips
        if problem.are_paulis:
            qubits = BinaryMatrix.identity(problem.columns // 3)
            self.basis = LinearMap(BinaryMatrix.of(["101", "011", "110"]).kron(qubits))(self.basis)
            self.basis = Bits.from_ints(list(reduced_rows(self.basis)[0].values()), problem.columns)
            assert problem.flips is not None
            self._flips = problem.flips @ BinaryMatrix.of(["100", "010", "000"]).kron(qubits)

    def flips_of(self, rows: Bits) -> Array:
        return np.zeros((len(rows), 0), np.uint64) if self._flips is None else LinearMap(self._flips)(rows).words

    def columns_of(self, words: Array) -> list[Array]:
        rows = np.asarray(Bits(np.ascontiguousarray(words[:, : self.basis.words.shape[1]]), self.basis.width))
        if self.scale > 1:
            x, z, _ = np.split(rows, 3, axis=1)
            rows = np.hstack([x > z, z > x, x & z])
        return [np.flatnonzero(row) for row in rows]


class Wanderer:
    """After Canteaut and Chabaud, A New Algorithm for Finding Minimum-Weight Words in a Linear Code."""

    def __init__(self, problem: DistanceProblem, seed: int = 0) -> None:
        self._words = words = _Words(problem)
        flips = words.flips_of(words.basis)
        # Turning words by different amounts keeps a hash linear.
        hashes = np.zeros(len(flips), np.uint64)
        for place, word in enumerate(flips.T):
            turn = np.uint64(place * 11 % 63 + 1)
            hashes ^= word << turn | word >> np.uint64(64) - turn
        self._rows = np.column_stack([words.basis.words, hashes])
        self._spare = np.zeros((2, self._rows.shape[1]), np.uint64)
        self._state = np.array([seed, 0], np.uint64)

    @property
    def rounds_in_a_slice(self) -> int:
        rows, words = self._rows.shape
        return max(int(_WORDS_FOR_A_SLICE / (words * (rows**2 / 32 + min(rows, 400) ** 2 / 2 + 400))), 1)

    def run(self, rounds: int, weight: int, *, tightens: bool, most: int = 256) -> list[Array]:
        """Logical words of at most this weight. If it `tightens`, each is lighter than the one before."""
        from ._sets_kernel import wander

        found = np.empty((most, self._rows.shape[1]), np.uint64)
        settings = rounds, weight * self._words.scale, tightens, self._words.problem.flips is None
        count = wander(self._rows, self._spare, self._state, *settings, found) if len(self._rows) else 0
        return self._words.columns_of(np.unique(found[:count], axis=0))


class SetSearch:
    """A word that is no sum of r rows or fewer has more than r bits in each of some disjoint information sets.

    With symmetries one set may do better. If it holds at most a share s of each orbit, then the images of a word of
    weight w have at most s w bits in it on average, and so one of them has no more.
    """

    def __init__(self, problem: DistanceProblem, symmetries: Sequence[Array] = ()) -> None:
        self._words = _Words(problem)
        self._orbits = orbits(symmetries, problem.columns) if symmetries and not problem.are_paulis else None
        self.dimension = len(self._words.basis)

    @cached_property
    def _sets(self) -> list[tuple[Array, int]]:
        """Each one's rows, and how many of them have no pivot of their own."""
        basis = self._words.basis
        left = (1 << basis.width) - 1
        sets: list[tuple[Array, int]] = []
        while len(sets) < _MOST_SETS:
            rows, pivots = self._reduced(left)
            if not pivots:
                break
            sets.append((rows, self.dimension - len(pivots)))
            left &= ~sum(1 << pivot for pivot in pivots)
        return sets

    def _reduced(self, columns: int) -> tuple[Array, list[int]]:
        """The rows, reduced on the columns of this mask, and the pivots."""
        basis = self._words.basis
        pivots, rest = reduced_rows(basis.to_ints(), columns)
        own = Bits.from_ints([*pivots.values(), *rest], basis.width)
        return np.hstack([own.words, self._words.flips_of(own)]), list(pivots)

    @cached_property
    def _even_set(self) -> tuple[Array, Fraction]:
        """The rows of a set that is spread evenly over the orbits, and its greatest share of one."""
        assert self._orbits is not None
        sizes = np.bincount(self._orbits)
        by_orbit = np.argsort(self._orbits, kind="stable")
        places = np.arange(len(by_orbit)) - (sizes.cumsum() - sizes)[self._orbits[by_orbit]]
        order = by_orbit[np.argsort((places + 1) / sizes[self._orbits[by_orbit]], kind="stable")]
        columns = BinaryMatrix.of(self._words.basis).T.take_rows(order).to_bits().to_ints()
        rows, pivots = self._reduced(sum(1 << int(column) for column in order[independent_rows(columns)]))
        taken = np.bincount(self._orbits[pivots])
        return rows, max(Fraction(int(taken[orbit]), int(sizes[orbit])) for orbit in np.flatnonzero(taken))

    def plan(self, weight: int) -> list[tuple[int, int]]:
        """The sets and numbers of rows whose sums hold every word of at most this weight, or an image of each."""
        plans = [self._disjoint_plan(weight)]
        if self._orbits is not None and self.dimension:
            most = min(math.floor(weight * self._even_set[1]), self.dimension)
            plans.append([(_EVEN_SET, rows) for rows in range(1, max(most, 1) + 1)])
        return min(plans, key=self.words_touched)

    def _disjoint_plan(self, weight: int) -> list[tuple[int, int]]:
        for size in range(1, self.dimension):
            gains = [max(size + 1 - lacking, 0) for _, lacking in self._sets]
            if sum(gains) > weight * self._words.scale:
                return [(place, rows) for rows in range(1, size + 1) for place, gain in enumerate(gains) if gain]
        return [(0, rows) for rows in range(1, self.dimension + 1)]

    def words_touched(self, plan: list[tuple[int, int]]) -> float:
        sums = sum(math.comb(self.dimension, rows) for _, rows in plan)
        return float(min(sums, 10**100) * (self._words.basis.words.shape[1] + 1))

    def run(self, place: int, size: int, first: int, weight: int, stop: Array, most: int) -> list[Array] | None:
        """Up to `most` logical sums of `size` rows up to the `first`, and up to this weight; None if stopped."""
        from ._sets_kernel import combine

        rows = self._even_set[0] if place == _EVEN_SET else self._sets[place][0]
        found = np.empty((most, rows.shape[1]), np.uint64)
        scratch = np.zeros((size, rows.shape[1]), np.uint64), np.zeros(size, np.int64)
        bits = self._words.basis.words.shape[1]
        count = combine(rows, bits, first, *scratch, weight * self._words.scale, stop, found)
        return None if count < 0 else self._words.columns_of(found[:count])

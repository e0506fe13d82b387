"""One problem's bounds, and the next piece of work that can move them."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import attrs
import numpy as np

from ...errors import FrameworkError
from ...protocols import Array
from ..gf2 import independent_rows, null_space
from ..matrix import BinaryMatrix
from .problem import MOST_DENSE_COLUMNS, DistanceProblem
from .sets import SetSearch, Wanderer
from .symmetry import automorphisms, keeps
from .tree import MOST_BITS, TreeSearch

Task = Callable[[Array, int], list[Array] | None]  # takes the flag that stops it, and the most words to find
_MOST_COMPLETED_COLUMNS = 2000
_COMPLETING_ROUNDS = (4, 20, 200)
_SECONDS_FOR_A_WORD = 1e-9
_TASK_SECONDS = 0.2
_MOST_PARTS = 2048
_WORTH_SYMMETRIES = 0.02  # seconds
_LIFTING_ROUNDS = 200
_QUICK_WEIGHT = 5


def completed(rows: BinaryMatrix) -> BinaryMatrix:
    """The lightest rows that span the same, with all others as light. Files often leave some out."""
    if not 0 < rows.shape[1] <= _MOST_COMPLETED_COLUMNS or not len(rows.indices):
        return rows
    wanderer = Wanderer(DistanceProblem(checks=BinaryMatrix.of(null_space(rows))))
    supports = {tuple(rows.row(row).tolist()) for row in range(rows.shape[0])}
    weight = int(np.median(rows.row_weights))
    for rounds in _COMPLETING_ROUNDS:
        supports.update(tuple(word.tolist()) for word in wanderer.run(rounds, weight, tightens=False, most=2**14))
        ranked = sorted(supports, key=lambda support: (len(support), support))
        needed = independent_rows(sum(1 << column for column in support) for support in ranked)
        weight = min(weight, len(ranked[needed[len(needed) * 9 // 10]]))
    light = [place for place, support in enumerate(ranked) if len(support) <= weight]
    kept = sorted({*needed, *(light if len(light) <= 3 * len(needed) else ())})
    return BinaryMatrix.from_supports([ranked[place] for place in kept], rows.shape[1])


class Prover:
    """No logical word weighs less than `low`, and `witness` is one."""

    def __init__(self, problem: DistanceProblem, must_stop: Callable[[], bool]) -> None:
        self.problem = problem
        self._must_stop = must_stop
        self.low = 1
        self.witness: Array | None = None
        self.symmetries: Sequence[Array] = ()
        self._tree_seconds: list[float] = []  # of the last levels
        self._uses_tree = False
        self._has_looked = False
        for word in problem.known:
            self.offer(word)

    @property
    def high(self) -> float:
        return math.inf if self.witness is None else len(self.witness)

    @property
    def is_dense_enough(self) -> bool:
        return self.problem.columns <= MOST_DENSE_COLUMNS

    @property
    def can_prove(self) -> bool:
        return self.is_dense_enough or math.prod(self.problem.checks.shape) <= MOST_BITS

    def offer(self, word: Array) -> None:
        if len(word) < self.high:
            if not self.problem.is_logical(word) or len(word) < self.low:
                raise FrameworkError("a search for the distance has contradicted itself; please report this code")
            self.witness = np.sort(word)

    def raise_to(self, low: int) -> None:
        self.low = max(self.low, low + (low % 2 if self.problem._is_even else 0))

    @cached_property
    def _wanderer(self) -> Wanderer:
        return Wanderer(self.problem)

    def wander(self, weight: int | None = None) -> list[Array]:
        """One slice of the search for a lighter witness, or for any words up to a `weight`."""
        if not self.is_dense_enough:
            return []
        lighter = int(min(self.high - 1, self.problem.columns))
        return self._wanderer.run(self._wanderer.rounds_in_a_slice, weight or lighter, tightens=weight is None)

    def lifted(self, word: Array, places: Array) -> list[Array]:
        """Light words among the columns that a merged problem's word stands for."""
        columns = np.flatnonzero((places < 0) | np.isin(places, word))
        if len(columns) > MOST_DENSE_COLUMNS:
            return []
        weight = int(min(self.high - 1, len(columns)))
        found = Wanderer(self.problem._on(columns)).run(_LIFTING_ROUNDS, weight, tightens=True)
        return [columns[one] for one in found]

    @cached_property
    def completed(self) -> DistanceProblem:
        trivial = self.problem.trivial
        return attrs.evolve(self.problem, checks=completed(self.problem.checks), trivial=trivial and completed(trivial))

    @property
    def matrices(self) -> list[BinaryMatrix]:
        """Those whose graph shows its symmetries."""
        return [one for one in (self.completed.checks, self.completed.trivial) if one is not None]

    @cached_property
    def _tree(self) -> TreeSearch:
        return TreeSearch(self.problem, ())

    @cached_property
    def _sets(self) -> SetSearch:
        return SetSearch(self.problem)

    def look_for_symmetries(self) -> None:
        self._has_looked = True
        # Completion can mend a symmetry that a file's choice of rows broke, or break one by missing a light row.
        self.symmetries = self._symmetries_of(self.matrices) or self._symmetries_of([self.problem.checks])
        self._tree = TreeSearch(self.completed, self.symmetries)
        self._sets = SetSearch(self.problem, self.symmetries)

    def _symmetries_of(self, matrices: Sequence[BinaryMatrix]) -> list[Array]:
        found = (one[: self.problem.columns] for one in automorphisms(matrices, self._must_stop))
        return [one for one in found if keeps(self.problem, one, self.problem)]

    def level(self, weight: int) -> Iterator[Task]:
        """Tasks that together find every lightest logical word up to this weight, or an image of each.

        They are those of the search that promises to be quicker.
        """
        last = self._tree_seconds
        growth = min(max(last[-1] / last[-2], 2), 100) if len(last) > 1 else 10
        # A bound that came from elsewhere may have skipped the quick levels.
        expected = last[-1] * growth if last else _TASK_SECONDS * (weight > _QUICK_WEIGHT)
        self._uses_tree = True
        if expected > _WORTH_SYMMETRIES or not self._is_sparse:
            if self._seconds_by_sets(weight) > _WORTH_SYMMETRIES and not self._has_looked:
                self.look_for_symmetries()
            self._uses_tree = self._seconds_by_sets(weight) > max(expected, _WORTH_SYMMETRIES)
            if not self._uses_tree:
                return self._by_sets(self._sets.plan(weight), weight)
        return self._by_tree(weight, expected)

    def _seconds_by_sets(self, weight: int) -> float:
        if not (self.is_dense_enough and self._may_enumerate):
            return math.inf
        return self._sets.words_touched(self._sets.plan(weight)) * _SECONDS_FOR_A_WORD

    @property
    def _is_sparse(self) -> bool:
        return len(self.problem.checks.indices) < 8 * self.problem.columns

    @property
    def _may_enumerate(self) -> bool:
        return (
            self.problem.columns <= _MOST_COMPLETED_COLUMNS or self.problem.columns - self.problem.checks.shape[0] < 100
        )

    def _by_sets(self, plan: list[tuple[int, int]], weight: int) -> Iterator[Task]:
        for place, size in plan:
            for first in range(size - 1, self._sets.dimension):
                yield partial(self._sets.run, place, size, first, weight)

    def _by_tree(self, weight: int, expected: float) -> Iterator[Task]:
        branches = self._tree.branches
        parts = int(min(max(expected / len(branches) / _TASK_SECONDS, 1), _MOST_PARTS))
        return (partial(self._tree.run, branch, weight, part, parts) for branch in branches for part in range(parts))

    def record(self, seconds: float) -> None:
        """The work that the last level took."""
        if self._uses_tree:
            self._tree_seconds.append(max(seconds, 1e-6))

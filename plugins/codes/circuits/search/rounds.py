"""The search itself: anneal, find the logical operators that the result is weak against, and anneal again.

A schedule is judged by a union bound under `uniform-noise` at p = 0.001, over the operators found so far. It counts the
faults of the data qubits, which grow with the period, the hooks, and the time for which ancillas wait.
"""

import math
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from framework import Array, InputError
from framework.algebra import BinaryMatrix, DistanceProblem, light_words

from ..schedules import coloured_schedule
from .puzzle import Logicals, Puzzle, free_symmetries

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MOST_GATES = 6000
_MOST_CHECK_WEIGHT = 62
_P = 0.001
_ROUNDS = 24
_PERIODS = 3  # that are tried, from the shortest that works
_MOVES_FOR_A_VARIABLE = 1500
_FEWEST_MOVES = 20_000
_MOST_MOVES = 1_000_000
_MOST_WEIGHING = 3e8  # moves times the shapes that each of them weighs
_FREE_HEAT = 0.45
_POLISHING_HEAT = 0.2
_NEW_OPERATORS = 400  # of each type in a round
_MOST_OPERATORS = 4000
_WANDERING_WORDS = 4e8


class Found(NamedTuple):
    table: Array
    period: int


class _Candidate(NamedTuple):
    times: Array
    period: int


@lru_cache(maxsize=8)
def searched_schedule(generators: BinaryMatrix, logicals: BinaryMatrix, seed: int) -> Found:
    """Both are rows (x|z) of a CSS code."""
    n = generators.shape[1] // 2
    supports = BinaryMatrix(generators.indptr, generators.indices % n, n)
    if len(supports.indices) > MOST_GATES or supports.row_weights.max() > _MOST_CHECK_WEIGHT:
        raise InputError(f"the search takes {MOST_GATES:,} gates in a round, and {_MOST_CHECK_WEIGHT} in a check")
    is_used = supports.row_weights > 0
    is_x = generators.take_columns(slice(n)).row_weights > 0
    rng = np.random.default_rng(seed)
    supports, is_x = supports.take_rows(is_used), is_x[is_used]
    search = _Search(Puzzle(supports, is_x, free_symmetries(supports, is_x, rng)), logicals, rng)
    best = search.run()
    own = search.puzzle.table(best.times)
    table = np.full((len(is_used), own.shape[1]), -1)
    table[is_used] = own
    return Found(table, best.period)


class _Search:
    def __init__(self, puzzle: Puzzle, logicals: BinaryMatrix, rng: np.random.Generator) -> None:
        self.puzzle = puzzle
        self._rng = rng
        n = puzzle.supports.shape[1]
        # An X operator is logical if it meets some logical Z oddly.
        self._flips = {True: logicals.take_columns(slice(n, None)), False: logicals.take_columns(slice(n))}
        self._operators: dict[tuple[bool, tuple[int, ...]], list[tuple[int, int]]] = {}
        self._count = len(puzzle.rules.check_of)
        self._moves = min(max(_MOVES_FOR_A_VARIABLE * self._count, _FEWEST_MOVES), _MOST_MOVES)

    def run(self) -> _Candidate:
        candidates = self._first_candidates()
        periods = [one.period for one in candidates]
        for turn in range(_ROUNDS):
            self._learn(candidates[-1])
            best = self._best_of(candidates)
            period = periods[turn % len(periods)] if turn < _ROUNDS // 2 else best.period
            start = self._best_of([one for one in candidates if one.period == period])
            times = start.times.copy()
            heat = _POLISHING_HEAT if turn % 2 and turn >= len(periods) else _FREE_HEAT
            if self._anneal(times, period, self._logicals(period), heat) < math.inf:
                candidates.append(_Candidate(times, period))
        self._learn(candidates[-1])
        return self._best_of(candidates)

    def _first_candidates(self) -> list[_Candidate]:
        """Valid ones of the shortest periods. Measuring all Z checks and then all X checks always is."""
        supports = self.puzzle.supports
        shortest = int(max(supports.row_weights.max() + 2, supports.column_weights.max()))
        longest = coloured_schedule(supports, self.puzzle.is_x).shape[1] + 2
        nothing = self.puzzle.logicals([], np.zeros(0))
        found: list[_Candidate] = []
        for period in range(shortest, max(longest, shortest) + _PERIODS):
            for _ in range(3):
                times = found[-1].times.copy() if found else self._staggered(period)
                if self._anneal(times, period, nothing, _FREE_HEAT, 4) < math.inf:
                    found.append(_Candidate(times, period))
                    break
            if len(found) == _PERIODS:
                break
        if not found:
            raise InputError("the search has found no schedule; leave it out, or try another seed")
        return found

    def _staggered(self, period: int) -> Array:
        """Random times, with the Z checks half a period after the X checks."""
        is_late = np.zeros(self._count, bool)
        is_late[self.puzzle.variables] = ~self.puzzle.is_x[self.puzzle.supports.entry_rows]
        return np.asarray(period + self._rng.integers(period - 2, size=self._count) + is_late * (period // 2))

    def _factors(self, period: int) -> tuple[float, float]:
        """A data qubit has about one fault's chance in each layer, and a hook that of one gate and a half."""
        return 2 * math.sqrt(0.6 * _P * period), 2 * math.sqrt(0.8 * _P)

    def _anneal(self, times: Array, period: int, logicals: Logicals, heat: float, effort: int = 1) -> float:
        from ._anneal_kernel import Noise, anneal

        checks = len(logicals.shape_starts) - 1
        work = len(logicals.shapes_of.members) * min(8 / checks, 1) + len(logicals.bare_chances)
        moves = int(min(effort * self._moves, 4 * _MOST_WEIGHING / (work + 1))) if heat else 0
        state = self._rng.integers(2**63, size=1).astype(np.uint64)
        return anneal(self.puzzle.rules, logicals, Noise(*self._factors(period)), times, period, moves, heat, state)

    def _logicals(self, period: int) -> Logicals:
        weights = np.array([len(qubits) for _, qubits in self._operators], float)
        return self.puzzle.logicals(list(self._operators.values()), self._factors(period)[0] ** weights)

    def _best_of(self, candidates: list[_Candidate]) -> _Candidate:
        by_period = {period: self._logicals(period) for period in {one.period for one in candidates}}
        return min(candidates, key=lambda one: self._anneal(one.times.copy(), one.period, by_period[one.period], 0.0))

    def _learn(self, candidate: _Candidate) -> bool:
        """Add the operators that the fewest of a schedule's hooks make up. Returns whether any was new."""
        known = len(self._operators)
        for is_x in (True, False):
            hooks = self.puzzle.hooks(candidate.times, is_x)
            checks = self.puzzle.supports.take_rows(self.puzzle.is_x != is_x)
            problem = DistanceProblem(checks=checks @ hooks.T, flips=self._flips[is_x] @ hooks.T)
            words = self._light(problem)
            fresh = 0
            for word in words[: 8 * _NEW_OPERATORS]:
                qubits = np.flatnonzero(hooks.take_rows(word).column_weights % 2)
                key = is_x, self.puzzle.leader_of(self._lightened(qubits, is_x))
                if key not in self._operators and fresh < _NEW_OPERATORS and len(self._operators) < _MOST_OPERATORS:
                    self._operators[key] = self.puzzle.shapes_of(*key)
                    fresh += 1
        return len(self._operators) > known

    def _light(self, problem: DistanceProblem) -> list[Array]:
        """The lightest words that turn up, and those one heavier; the lightest first."""
        rounds = int(min(max(_WANDERING_WORDS / (problem.columns**2 * (problem.columns / 64 + 2)), 20), 1500))
        seed = int(self._rng.integers(2**31))
        least = min(map(len, light_words(problem, None, rounds, seed)), default=0)
        return sorted(light_words(problem, least + 1, rounds, seed), key=len)

    def _lightened(self, qubits: Array, is_x: bool) -> Array:
        """Without any check that covers more than half of itself in the operator."""
        checks = self._own_checks[is_x]
        vector = np.zeros(checks.shape[1], np.int64)
        vector[qubits] = 1
        while (gains := 2 * (checks @ vector) - np.diff(checks.indptr)).max(initial=0) > 0:
            best = gains.argmax()
            vector[checks.indices[checks.indptr[best] : checks.indptr[best + 1]]] ^= 1
        return np.flatnonzero(vector)

    @cached_property
    def _own_checks(self) -> dict[bool, "csr_matrix"]:
        return {is_x: self.puzzle.supports.take_rows(self.puzzle.is_x == is_x).to_scipy() for is_x in (True, False)}

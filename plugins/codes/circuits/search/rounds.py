"""The search itself: anneal, find the logical operators that the result is weak against, and anneal again.

A schedule is judged by a union bound under `uniform-noise` at p = 0.001, over the operators found so far. It counts the
faults of the data qubits, which grow with the period, the hooks, and the time for which ancillas wait.

A *compact* schedule is one whose rounds hardly overlap. The bound is unfair to those, so they are searched apart.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from framework import Array, InputError
from framework.algebra import BinaryMatrix, DistanceProblem, light_words

from ..schedules import coloured_schedule
from .puzzle import Frame, Logicals, Puzzle, free_symmetries

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MOST_GATES = 6000
_MOST_CHECK_WEIGHT = 62
_P = 0.001
_ROUNDS = 24
_COMPACT_ROUNDS = 12
_PERIODS = 3  # that are tried, from the shortest that works
_TRIES = 3  # for each valid schedule
_MOST_STARTS = 200
_SINGLE_START_VARIABLES = 170
_LONG_CHAIN = 8
_CHAIN_SHARE = 0.8
_OVERLAP_COST = 0.5  # in the logarithm of the error rate, if a memory of d rounds were one period longer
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
    frame: Frame

    @property
    def key(self) -> bytes:
        return np.asarray(self.times - self.times.min()).tobytes()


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
    return Found(table, best.frame.period)


class _Search:
    def __init__(self, puzzle: Puzzle, logicals: BinaryMatrix, rng: np.random.Generator) -> None:
        self.puzzle = puzzle
        self._rng = rng
        n = puzzle.supports.shape[1]
        # An X operator is logical if it meets some logical Z oddly.
        self._flips = {True: logicals.take_columns(slice(n, None)), False: logicals.take_columns(slice(n))}
        self._operators: dict[tuple[bool, tuple[int, ...]], list[tuple[int, int]]] = {}
        self._distances: dict[bytes, float] = {}  # the shortest chain of hooks, by a candidate's key
        self._count = len(puzzle.rules.check_of)
        self._moves = min(max(_MOVES_FOR_A_VARIABLE * self._count, _FEWEST_MOVES), _MOST_MOVES)

    def run(self) -> _Candidate:
        candidates = self._first_candidates()
        compact = self._compact_candidates(candidates[0].frame.period)
        best = self._improved(candidates, _ROUNDS)
        if not compact:
            return best
        rival = self._improved(compact, _COMPACT_ROUNDS)
        return rival if self._is_better(rival, best) else best

    def _is_better(self, compact: _Candidate, other: _Candidate) -> bool:
        """The bound leaves out the layers that an overlap adds at the two ends of a memory.

        It also takes a hook's checks to fire in one round. Those of a compact schedule often don't, so that a long
        chain of hooks needs further faults. Bravyi's circuit has a chain of 8, yet makes fewer errors than an
        overlapping one with 10.
        """
        if self._distances[compact.key] >= max(_LONG_CHAIN, _CHAIN_SHARE * self._distances[other.key]):
            return True
        layers_saved = int(np.ptp(other.times) - np.ptp(compact.times))
        bounds = [self._bound(one, self._logicals(one.frame.period)) for one in (compact, other)]
        return bounds[0] - bounds[1] < _OVERLAP_COST * layers_saved / other.frame.period

    def _improved(self, candidates: list[_Candidate], rounds: int) -> _Candidate:
        """Each round anneals the best schedule of a frame: at first of each in turn, and then of the best one."""
        frames = list(dict.fromkeys(one.frame for one in candidates))
        self._learn(candidates[0])
        for turn in range(rounds):
            frame = frames[turn % len(frames)] if turn < rounds // 2 else self._best_of(candidates).frame
            start = self._best_of([one for one in candidates if one.frame == frame])
            times = start.times.copy()
            heat = _POLISHING_HEAT if turn % 2 and turn >= len(frames) else _FREE_HEAT
            self._anneal(times, frame, self._logicals(frame.period), heat)
            candidates.append(_Candidate(times, frame))
            self._learn(candidates[-1])
        # One whose own weak spots are not known yet looks better than it is.
        for _ in range(rounds):
            self._learn(self._best_of(candidates))
        return self._best_of([one for one in candidates if one.key in self._distances])

    def _first_candidates(self) -> list[_Candidate]:
        """Valid ones of the shortest periods. Measuring all Z checks and then all X checks always is."""
        supports = self.puzzle.supports
        shortest = int(max(supports.row_weights.max() + 2, supports.column_weights.max()))
        longest = coloured_schedule(supports, self.puzzle.is_x).shape[1] + 2
        found: list[_Candidate] = []
        for period in range(shortest, max(longest, shortest) + _PERIODS):
            frame = Frame(period, window=period + (period + 1) // 2)
            found += self._made_valid(frame, self._staggered)
            if found and found[-1].frame != frame:
                found.append(_Candidate(found[-1].times, frame))  # it stays valid in a longer period
            if found and period == found[0].frame.period + _PERIODS - 1:
                break
        if not found:
            raise InputError("the search has found no schedule; leave it out, or try another seed")
        return found

    def _compact_candidates(self, period: int) -> list[_Candidate]:
        """Those of the shortest window, if there are any. A search in a wide window seldom drifts there."""
        for window in range(period - 2, period + 1):
            if found := self._made_valid(Frame(period, window), self._scattered):
                return found
        return []

    def _made_valid(self, frame: Frame, draw: Callable[[Frame], Array]) -> list[_Candidate]:
        """With few variables, valid schedules lie far apart and are cheap to find, so many are drawn."""
        nothing = self.puzzle.logicals([], np.zeros(0))
        wanted = min(max(_SINGLE_START_VARIABLES**2 // self._count**2, 1), _MOST_STARTS)
        found = []
        for _ in range(_TRIES * wanted):
            times = draw(frame)
            if self._anneal(times, frame, nothing, _FREE_HEAT, 4 if wanted == 1 else 1) < math.inf:
                found.append(_Candidate(times, frame))
            if len(found) == wanted:
                break
        return found

    def _scattered(self, frame: Frame) -> Array:
        return np.asarray(self._rng.integers(frame.window, size=self._count))

    def _staggered(self, frame: Frame) -> Array:
        """Random times, with the Z checks half a period after the X checks."""
        is_late = np.zeros(self._count, bool)
        is_late[self.puzzle.variables] = ~self.puzzle.is_x[self.puzzle.supports.entry_rows]
        return np.asarray(1 + self._rng.integers(frame.period - 2, size=self._count) + is_late * (frame.period // 2))

    def _factors(self, period: int) -> tuple[float, float]:
        """A data qubit has about one fault's chance in each layer, and a hook that of one gate and a half."""
        return 2 * math.sqrt(0.6 * _P * period), 2 * math.sqrt(0.8 * _P)

    def _anneal(self, times: Array, frame: Frame, logicals: Logicals, heat: float, effort: int = 1) -> float:
        from ._anneal_kernel import Noise, anneal

        checks = len(logicals.shape_starts) - 1
        work = len(logicals.shapes_of.members) * min(8 / checks, 1) + len(logicals.bare_chances)
        moves = int(min(effort * self._moves, 4 * _MOST_WEIGHING / (work + 1))) if heat else 0
        state = self._rng.integers(2**63, size=1).astype(np.uint64)
        noise = Noise(*self._factors(frame.period))
        return anneal(self.puzzle.rules, logicals, noise, times, frame, moves, heat, state)

    def _logicals(self, period: int) -> Logicals:
        weights = np.array([len(qubits) for _, qubits in self._operators], float)
        return self.puzzle.logicals(list(self._operators.values()), self._factors(period)[0] ** weights)

    def _best_of(self, candidates: list[_Candidate]) -> _Candidate:
        by_period = {period: self._logicals(period) for period in {one.frame.period for one in candidates}}
        return min(candidates, key=lambda one: self._bound(one, by_period[one.frame.period]))

    def _bound(self, candidate: _Candidate, logicals: Logicals) -> float:
        """Its logarithm."""
        return self._anneal(candidate.times.copy(), candidate.frame, logicals, 0.0)

    def _learn(self, candidate: _Candidate) -> None:
        """Add the operators that the fewest of a schedule's hooks make up, and note how few those are."""
        if candidate.key in self._distances:
            return
        fewest = math.inf
        for is_x in (True, False):
            hooks = self.puzzle.hooks(candidate.times, is_x)
            checks = self.puzzle.supports.take_rows(self.puzzle.is_x != is_x)
            problem = DistanceProblem(checks=checks @ hooks.T, flips=self._flips[is_x] @ hooks.T)
            words = self._light(problem)
            fewest = min([fewest, *map(len, words[:1])])
            fresh = 0
            for word in words[: 8 * _NEW_OPERATORS]:
                qubits = np.flatnonzero(hooks.take_rows(word).column_weights % 2)
                key = is_x, self.puzzle.leader_of(self._lightened(qubits, is_x))
                if key not in self._operators and fresh < _NEW_OPERATORS and len(self._operators) < _MOST_OPERATORS:
                    self._operators[key] = self.puzzle.shapes_of(*key)
                    fresh += 1
        self._distances[candidate.key] = fewest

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

"""Raise lower bounds and lower upper ones, on several threads, until they meet or time runs out."""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from time import perf_counter

import attrs
import numpy as np

from ..._clock import paused_seconds
from ...protocols import Array
from .cycles import is_graph, shortest_cycle
from .problem import DistanceProblem
from .prover import Prover, Task
from .sets import Wanderer
from .symmetry import isomorphism, keeps, orbit_of_sets

_POLL_SECONDS = 0.05
_WANDERING_SHARE = 0.04  # of the work; in the first seconds it is more
_EARLY_WANDERING = 1.0  # seconds
_MOST_COUNTED = 2_000_000
_WORDS_FOR_A_TASK = 2**18
_MOST_LIFTED = 8
_WINDOW_ROUNDS = 2
_BRIEF_SECONDS = 1.0
_WORTH_TWINS = 0.1  # seconds


@attrs.frozen(kw_only=True, eq=False)
class Bounds:
    """No logical word weighs less than `low`, and the columns of the `witness` are one. `count` is of the lightest."""

    low: int
    witness: Array | None
    count: int | None = None


def light_words(problem: DistanceProblem, weight: int | None, rounds: int, seed: int) -> list[Array]:
    """Logical words of at most this weight, from so many random information sets. With None, ever lighter ones."""
    return Wanderer(problem, seed).run(rounds, weight or problem.columns, tightens=weight is None, most=2**15)


def prove(
    problems: Mapping[str, DistanceProblem],
    *,
    seconds: float = math.inf,
    workers: int = 1,
    count: bool = False,
    report: Callable[[Mapping[str, Bounds]], None] = lambda bounds: None,
) -> dict[str, Bounds]:
    """Bounds on each problem that has logical words. On Ctrl-C it returns what it has.

    Examples:
        >>> from framework.algebra import BinaryMatrix
        >>> (found,) = prove({"": DistanceProblem(checks=BinaryMatrix.of(["110", "011"]))}).values()
        >>> found.low, found.witness.tolist()
        (3, [0, 1, 2])
    """
    with ThreadPoolExecutor(workers) as pool:
        run = _Run(problems, seconds, pool, workers, report)
        with suppress(KeyboardInterrupt, _OutOfTime):
            run.close_in()
            if count:
                run.count()
        run.stop[0] = 1
    return run.bounds()


def brief_distance(problems: Mapping[str, DistanceProblem]) -> dict[str, int | None]:
    """For `framework info`: the bounds that a moment finds, and the distance `d` if they meet."""
    found = prove(problems, seconds=_BRIEF_SECONDS).values()
    low = min((one.low for one in found), default=None)
    high = min((len(one.witness) for one in found if one.witness is not None), default=None)
    return {"d": low if low == high else None, "d_lower_bound": low, "d_upper_bound": high}


class _OutOfTime(Exception):
    pass


def _now() -> float:
    return perf_counter() - paused_seconds()


@attrs.define(eq=False)
class _Side:
    """A problem, and smaller ones that help it.

    A merged one raises the lower bound, and comes with the places of the problem's columns. A window of a few rounds
    gives witnesses, and comes with the columns that it keeps.
    """

    main: Prover
    helpers: list[tuple[Prover, Array]]
    windows: list[tuple[Prover, Array]]
    twin_of: "tuple[_Side, Array] | None" = None
    count: int | None = None

    def gather(self) -> None:
        for helper, _ in self.helpers:
            self.main.raise_to(helper.low)
        if self.twin_of:
            twin, mapping = self.twin_of
            self.main.raise_to(twin.main.low)
            self.count = twin.count
            if twin.main.witness is not None:
                self.main.offer(mapping[twin.main.witness])

    def next_prover(self) -> Prover | None:
        """The smallest problem that may still move a bound."""
        helpers = [helper for helper, _ in self.helpers if helper.high > self.main.low]
        windows = [window for window, _ in self.windows if window.low < self.main.high and window.problem._has_logicals]
        able = (one for one in (*helpers, *windows, self.main) if one.can_prove)
        return next(able, None) if self.main.low < self.main.high and not self.twin_of else None


class _Run:
    def __init__(
        self,
        problems: Mapping[str, DistanceProblem],
        seconds: float,
        pool: ThreadPoolExecutor,
        workers: int,
        report: Callable[[Mapping[str, Bounds]], None],
    ) -> None:
        self._began = _now()
        self._deadline = self._began + seconds
        self._pool = pool
        self._workers = workers
        self._report = report
        self._wandered = 0.0
        self._has_sought_twins = False
        self._turn = 0
        self.stop = np.zeros(1, np.int64)
        self._sides = {name: self._side(one) for name, one in problems.items() if one._has_logicals}

    def _side(self, problem: DistanceProblem) -> _Side:
        merged = [] if is_graph(problem) else [problem._merged(merger) for merger in problem.mergers]
        helpers = [(Prover(smaller, self._is_late), places) for smaller, places in merged]
        helpers.sort(key=lambda pair: pair[0].problem.columns)
        kept = [problem._window(merger, _WINDOW_ROUNDS) for merger in problem.mergers[-1:] if merged]
        windows = [(Prover(problem._on(one), self._is_late), one) for one in kept if 0 < len(one) < problem.columns]
        return _Side(Prover(problem, self._is_late), helpers, windows)

    def _is_late(self) -> bool:
        return _now() > self._deadline

    def bounds(self) -> dict[str, Bounds]:
        for side in self._sides.values():
            side.gather()
        return {
            name: Bounds(low=one.main.low, witness=one.main.witness, count=one.count)
            for name, one in self._sides.items()
        }

    def close_in(self) -> None:
        for side in self._sides.values():
            for prover in (side.main, *(helper for helper, _ in side.helpers)):
                if is_graph(prover.problem) and (cycle := shortest_cycle(prover.problem, self._is_late)) is not None:
                    prover.raise_to(len(cycle))
                    self._offer(side, prover, [cycle])
            side.gather()
            self._wander(side)
        while waiting := [(side, one) for side in self._sides.values() if (one := side.next_prover())]:
            side, prover = min(waiting, key=lambda pair: pair[0].main.low)
            if _now() - self._began > _WORTH_TWINS and not self._has_sought_twins:
                self._seek_twins()
                continue
            # A window climbs from the bottom, where it learns what its levels cost.
            is_window = any(prover is window for window, _ in side.windows)
            weight = prover.low if is_window else max(prover.low, side.main.low)
            words = self._level(side, prover, weight, 1)
            self._offer(side, prover, words)
            if min(prover.high, side.main.high) > weight:
                prover.raise_to(weight + 1)
            self._report(self.bounds())

    def _seek_twins(self) -> None:
        """The X and the Z side of a code are often the same problem in another order."""
        self._has_sought_twins = True
        if len(self._sides) == 2:
            one, other = self._sides.values()
            mapping = isomorphism(one.main.matrices, other.main.matrices)
            if mapping is not None and keeps(one.main.problem, mapping, other.main.problem):
                one.main.raise_to(other.main.low)
                if other.main.witness is not None:
                    one.main.offer(np.argsort(mapping)[other.main.witness])
                other.twin_of = one, mapping

    def _offer(self, side: _Side, prover: Prover, words: Iterable[Array]) -> None:
        for word in sorted(words, key=len)[:_MOST_LIFTED]:
            prover.offer(word)
            for columns in (columns for window, columns in side.windows if window is prover):
                side.main.offer(columns[word])
            for places in (places for helper, places in side.helpers if helper is prover):
                for lifted in side.main.lifted(word, places) if len(word) < side.main.high else ():
                    side.main.offer(lifted)

    def _wander(self, side: _Side) -> None:
        """A merged problem is quicker to search, so it has most turns."""
        began = _now()
        self._turn += 1
        for helper, _ in side.helpers[:1] if side.main.low < side.main.high else ():
            self._offer(side, helper, helper.wander())
            if helper.high < side.main.high:  # other words that are as light may lift better
                self._offer(side, helper, helper.wander(int(min(side.main.high - 1, helper.high + self._turn % 2))))
        if side.main.low < side.main.high and (not side.helpers or self._turn % 4 == 0 or side.main.witness is None):
            self._offer(side, side.main, side.main.wander())
        self._wandered += _now() - began

    def _level(self, side: _Side, prover: Prover, weight: int, most: int) -> list[Array]:
        """All the words that a level finds; or with `most` of 1, it ends once any search has found one."""
        tasks = prover.level(weight)
        running: set[Future[tuple[list[Array] | None, float]]] = set()
        found: list[Array] = []
        seconds = 0.0
        while most > 1 or not (found or min(prover.high, side.main.high) <= weight):
            while len(running) < self._workers and (task := next(tasks, None)):
                running.add(self._pool.submit(_timed, task, self.stop, most))
            if not running:
                prover.record(seconds)
                return found
            done, running = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for words, own in (future.result() for future in done):
                assert words is not None
                found += words
                seconds += own
                if most > 1 and (len(words) == most or len(found) > _MOST_COUNTED):
                    raise _OutOfTime
            if self._is_late():
                raise _OutOfTime
            elapsed = _now() - self._began
            if most == 1 and done and self._wandered < _WANDERING_SHARE * elapsed + min(elapsed / 4, _EARLY_WANDERING):
                self._wander(side)
            self._report(self.bounds())
        self.stop[0] = 1
        wait(running)
        self.stop[0] = 0
        return found

    def count(self) -> None:
        for side in self._sides.values():
            prover = side.main
            if prover.low == prover.high and prover.can_prove and not side.twin_of:
                words = self._level(side, prover, prover.low, _WORDS_FOR_A_TASK)
                images = orbit_of_sets([word.tolist() for word in words], prover.symmetries, _MOST_COUNTED)
                side.count = None if images is None else len(images)


def _timed(task: Task, stop: Array, most: int) -> tuple[list[Array] | None, float]:
    began = _now()
    return task(stop, most), _now() - began

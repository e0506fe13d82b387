"""One point's account: which chunks are out, and the sums of those that came back, in chunk order."""

import math
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from ...protocols import Array
from ...results.point import Point, make_point
from ...results.store import UNFINISHED, Checkpoint
from ...results.totals import Tally, Totals
from .jobs import ABANDONED, DISCARDS, ERRORS, FIGURES, SECONDS, SHOTS, Job, Report, Task
from .stopping import StopRule

_TASK_SECONDS = 0.25
_TURN_SECONDS = 5.0
_TURN_PER_SETUP = 20
# While an error limit is in force, work is sent out to at most this multiple of the shots counted so far.
_LOOKAHEAD = 4
# A store keeps a checkpoint for each such growth in chunks, so that a shorter run can start from one.
_CHECKPOINT_GROWTH = 1.05


class Ledger:
    """Issues tasks and counts their reports. Reports may come in any order; the totals never depend on it."""

    def __init__(self, job: Job, rule: StopRule, seed: int, history: Iterable[Totals] = ()) -> None:
        self.job, self._rule, self._seed = job, rule, seed
        self.totals = self._resumed(history)
        self.stopped_by = rule.reason(self.totals)
        self.failure: str | None = None
        self.last_whole = self.totals
        self._issued = self.totals.chunks
        self._end = job.chunks.covering(rule.shots)
        self._early: dict[int, Report] = {}
        self._probe: Task | None = None
        self._shots_per_second = 0.0
        self._efficient_shots = 1
        self.turn_seconds = _TURN_SECONDS
        self._saved_shots = self.totals.shots
        self._kept_chunks = self.totals.chunks
        self._replaceable: int | None = None

    def _resumed(self, history: Iterable[Totals]) -> Totals:
        keys = [metric.info.digest for metric in self.job.metrics]
        for totals in history:
            if self._rule.passes_through(totals) and all(key in totals.tallies for key in keys):
                return attrs.evolve(totals, tallies={key: totals.tallies[key] for key in keys})
        return Totals()

    def allow(self, seconds: float) -> None:
        """Stop after this much more work, at the latest."""
        self._rule = attrs.evolve(self._rule, seconds=min(self._rule.seconds, self.totals.seconds + seconds))

    def next_task(self, *, alone: bool) -> Task | None:
        """The next task, or None if enough is out. `alone` promises its report before another is asked for."""
        if self.stopped_by or self._probe or self._issued >= self._end:
            return None
        first, rule, chunks = self._issued, self._rule, self.job.chunks
        seconds, errors = rule.seconds - self.totals.seconds, rule.errors - self.totals.errors
        task = Task(seed=self._seed, first=first, end=self._end, shots=rule.shots, errors=errors, seconds=seconds)
        if alone or not self._shots_per_second:
            # Only the worker can tell how many chunks fit in the time, so nothing follows until it has.
            self._probe = attrs.evolve(task, seconds=min(_TASK_SECONDS, seconds), cut_after=seconds)
            return self._probe
        self._issued = self._task_end(first)
        ahead = (chunks.start(first) - self.totals.shots) / self._shots_per_second
        return attrs.evolve(task, end=self._issued, cut_after=seconds - ahead) if self._issued > first else None

    def _task_end(self, first: int) -> int:
        chunks, totals = self.job.chunks, self.totals
        horizon = self._rule.expected_shots(totals)
        if self._rule.errors < math.inf:
            horizon = min(horizon, _LOOKAHEAD * totals.shots)
        needed = chunks.covering(max(math.ceil(horizon), totals.shots + self._efficient_shots))
        timely = max(math.ceil(self._shots_per_second * _TASK_SECONDS), self._efficient_shots)
        return max(first, min(chunks.covering(chunks.start(first) + timely), needed, self._end))

    def receive(self, task: Task, report: Report) -> None:
        if task is self._probe:
            self._probe, self._issued = None, task.first + len(report.table)
        if (seconds := report.table[:, SECONDS].sum()) > 0:
            self._shots_per_second = report.table[:, SHOTS].sum() / seconds
        self._efficient_shots = report.efficient_shots
        self.turn_seconds = max(self.turn_seconds, _TURN_PER_SETUP * report.setup_seconds)
        self._early[task.first] = report
        while not self.stopped_by and self.totals.chunks in self._early:
            self._count(self._early.pop(self.totals.chunks))
        if self.stopped_by:
            self._early.clear()

    def _count(self, report: Report) -> None:
        if len(report.table):
            # One addition for each chunk, in order, so that rounding is the same however chunks were grouped.
            running = np.cumsum(np.vstack([self._as_row(report), report.table]), axis=0)
            taken = self._rule.chunks_to_take(running[1:])
            before = self._as_totals(running, taken - 1, report) if taken > 1 else self.totals
            self.totals = self._as_totals(running, taken, report)
            self.last_whole = before if self.totals.partial else self.totals
            self.stopped_by = self._rule.reason(self.totals)
        if report.failure and not self.stopped_by:
            self.stopped_by, self.failure = "failed", report.failure
        elif report.cut and not self.stopped_by:
            self.stopped_by = "max_seconds"

    def _as_row(self, report: Report) -> list[float]:
        totals = self.totals
        row: list[float] = [totals.shots, totals.errors, totals.abandoned, totals.seconds, totals.discards]
        for position, name in report.figures:
            row += totals.tallies[self.job.metrics[position].info.digest].sums[name] if totals.shots else (0, 0)
        return row

    def _as_totals(self, running: Array, taken: int, report: Report) -> Totals:
        row, job = running[taken].tolist(), self.job
        shots, chunks = int(row[SHOTS]), self.totals.chunks + taken
        sums: list[dict[str, list[float]]] = [{} for _ in job.metrics]
        for index, (position, name) in enumerate(report.figures):
            sums[position][name] = row[FIGURES + 2 * index : FIGURES + 2 * index + 2]
        partial = shots < job.chunks.start(chunks)
        return Totals(
            chunks=chunks - partial,
            partial=partial,
            cut=partial and report.cut and taken == len(report.table),
            shots=shots,
            errors=int(row[ERRORS]),
            errors_before=int(running[taken - 1, ERRORS]),
            abandoned=int(row[ABANDONED]),
            seconds=row[SECONDS],
            tallies={
                metric.info.digest: Tally(statistic=statistic, shots=shots - int(row[DISCARDS]), sums=found)
                for metric, statistic, found in zip(job.metrics, job.statistics, sums, strict=True)
            },
        )

    @property
    def share_done(self) -> float:
        return 1.0 if self.stopped_by else min(self.totals.shots / self._rule.expected_shots(self.totals), 1.0)

    def checkpoints(self) -> Iterator[Checkpoint]:
        """What the store lacks."""
        totals, setting, stream = self.totals, self.job.setting, self.job.stream
        if totals.shots == self._saved_shots:
            return
        replaces = self._replaceable
        if totals.partial and self.last_whole.shots > self._saved_shots:
            yield Checkpoint(setting=setting, seed=self._seed, stream=stream, totals=self.last_whole)
        elif totals.partial:
            replaces = None  # a longer run continues from the last whole chunk
        stopped_by = self.stopped_by if self.stopped_by and not self.failure else UNFINISHED
        yield Checkpoint(
            setting=setting, seed=self._seed, stream=stream, totals=totals, stopped_by=stopped_by, replaces=replaces
        )
        self._saved_shots = self._replaceable = totals.shots
        if totals.chunks >= _CHECKPOINT_GROWTH * self._kept_chunks:
            self._kept_chunks, self._replaceable = totals.chunks, None

    def point(self) -> Point:
        return make_point(self.job.setting, [self._seed], self.totals, self.stopped_by or "interrupted", self.failure)

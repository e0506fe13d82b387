"""The chain from noise to tally, run over a task's chunks."""

import logging
from collections.abc import Mapping, Sequence
from time import perf_counter
from typing import Any

import numpy as np

from .._clock import paused_seconds
from ..errors import InputError, PluginError, one_line
from ..protocols import Estimate, Observation
from ..protocols.work import DECODED
from ..registry.building import Built
from ..registry.identity import files_of
from . import batches
from .bench import DecoderBench, OutOfTime
from .drawing import Drawn, Source
from .pacing import Pace, can_be_cut, weights_of_first
from .planning.jobs import ERRORS, FIGURES, SECONDS, Job, Report, Task
from .scoring import Scores, as_estimate, checked_scores

log = logging.getLogger("framework")

_GRACE_SECONDS = 0.1
_LARGE_BLOCK = 30 * 2**20
_warmed_up: set[tuple[type, type, str]] = set()


def _working_seconds() -> float:
    return perf_counter() - paused_seconds()


class Chain:
    """One point, with its decoder compiled on first use."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._decoder: Any = None
        self._culprit: Built = job.decoder
        self._figures: list[tuple[int, str]] = []
        self._metric_names = [metric.info.spec for metric in job.metrics]
        self._pace = Pace(None)
        self._shots_per_call = 1
        self._cut = False
        self.abandoned = False  # another thread sets it when the report is no longer wanted

    def run(self, task: Task) -> Report:
        table: list[list[float]] = []
        failure, setup_seconds, self._cut = None, 0.0, False
        try:
            if self._decoder is None:
                began = perf_counter()
                self._set_up(task)
                setup_seconds = perf_counter() - began
            (self._repeat if self._job.procedure else self._fill)(table, task)
        except (Exception, SystemExit) as error:
            log.debug("traceback of the failure", exc_info=True)
            culprit = f"{self._culprit.part.kind} {self._culprit.info.name}"
            where = f"with seed {task.seed} in chunk {task.first + len(table)}"
            failure = f"{culprit} failed {where}: {one_line(error)}"
        return Report(
            table=np.array(table, dtype=float).reshape(len(table), FIGURES + 2 * len(self._figures)),
            figures=tuple(self._figures),
            failure=failure,
            cut=self._cut,
            setup_seconds=setup_seconds,
            efficient_shots=self._shots_per_call,
        )

    def _blame(self, part: Built) -> None:
        self._culprit = part

    def _set_up(self, task: Task) -> None:
        job = self._job
        # Freeing one large block raises glibc's thresholds. It then reuses batch-sized blocks, where it
        # would return them to the system and fault their pages in again, at over half the running time.
        np.empty(_LARGE_BLOCK, np.uint8)
        for built in (job.code, job.channel, job.decoder, *job.metrics) if job.files else ():
            self._culprit = built
            for path, content in files_of(built.part).items():
                if job.files[path] != content:
                    raise InputError(f"{path} changed during the run")
        self._culprit = job.channel
        is_drawn = job.stream or not (job.sampler or job.procedure)
        if is_drawn and (stream := job.channel.part.random_stream()) != job.stream:
            raise InputError(f"its noise comes from {stream} on a worker and from {job.stream} here; install the same")
        self._culprit = job.decoder
        decoder = job.decoder.part.compile(job.code.part, job.channel.part)
        if not callable(getattr(decoder, "decode", None)):
            raise PluginError(f"compile returned {type(decoder).__name__}, which has no decode method")
        self._decoder, self._pace = decoder, Pace(decoder)
        kinds = (type(job.code.part), type(job.channel.part), job.decoder.info.digest)
        if kinds not in _warmed_up and not job.procedure:
            # One untimed shot keeps imports and the loading of kernels out of the working time.
            self._tally([Source(job, self._blame).draw(task.seed, task.first, 1)])
            _warmed_up.add(kinds)

    def _fill(self, table: list[list[float]], task: Task) -> None:
        chunk, errors, seconds = task.first, 0.0, 0.0
        deadline, join = _working_seconds() + task.cut_after + _GRACE_SECONDS, True
        source = Source(self._job, self._blame)
        while (
            chunk < task.end and errors < task.errors and seconds < task.seconds and not (self._cut or self.abandoned)
        ):
            began = _working_seconds()
            most = self._pace.most_rows(deadline - began)
            wanted = min(self._pace.joined_rows, most) if join else 1
            try:
                drawn = source.gather(task, chunk, wanted)
                rows = sum(one.rows for one in drawn)
                is_single = len(drawn) == drawn[0].chunks == 1
                if is_single and rows > most and batches.is_divisible(drawn[0].observation, rows):
                    done = self._tally_in_slices(drawn[0], deadline, [task.seed, chunk])
                else:
                    done = self._tally(drawn)
                    self._pace.record(rows, _working_seconds() - began)
            except Exception:
                if source.chunks_in_hand == 1:
                    raise
                join = False  # go over these chunks singly, to keep the good ones and name the bad one
                continue
            elapsed = _working_seconds() - began
            for row in done:
                row[SECONDS] = elapsed / len(done)
                errors += row[ERRORS]
            table += done
            chunk += len(done)
            seconds += elapsed
            self._shots_per_call = max(sum(one.shots for one in drawn) * self._pace.joined_rows // rows, 1)

    def _repeat(self, table: list[list[float]], task: Task) -> None:
        """A repeat that runs out of time is dropped, unless it is the point's first and the method needs one."""
        job, deadline, seconds = self._job, _working_seconds() + task.cut_after, 0.0
        assert job.procedure
        can_do_without = job.procedure.can_do_without
        while (chunk := task.first + len(table)) < task.end and seconds < task.seconds:
            began = _working_seconds()
            bench = DecoderBench(
                code=job.code.part,
                decoder=self._decoder,
                sees_truth=job.decoder.part.sees_truth,
                metrics=job.metrics,
                heeds_discards=job.heeds_discards,
                must_stop=lambda: self.abandoned or ((chunk > 0 or can_do_without) and _working_seconds() > deadline),
            )
            try:
                figures = {**job.procedure.run(bench, job.chunks.rng(task.seed, chunk)), DECODED: bench.decoded}
            except OutOfTime:
                self._cut = True
                return
            self._figures = [(bench.owners.get(name, 0), name) for name in figures]
            row = [1, bench.failures, 0, _working_seconds() - began, 0]
            table.append([*row, *(float(value) ** power for value in figures.values() for power in (1, 2))])
            seconds += row[SECONDS]

    def _tally(self, drawn: Sequence[Drawn]) -> list[list[float]]:
        estimate = self._decode([one.observation for one in drawn], sum(one.rows for one in drawn))
        table, end = [], 0
        for one in drawn:
            own = estimate if len(drawn) == 1 else batches.cut(estimate, slice(end, end + one.rows))
            for scores in self._score(one.observation, own, one.rows).split(one.chunks):
                table.append(scores.sums(one.shots // one.chunks, one.observation.weights, one.ratios))
            end += one.rows
        return table

    def _tally_in_slices(self, whole: Drawn, deadline: float, seed: list[int]) -> list[list[float]]:
        """One chunk in several calls. At the deadline it is cut short, or dropped if it is part of a listing."""
        shots, done, weights, sampler = whole.shots, 0, whole.observation.weights, self._job.sampler
        slices: list[Scores] = []
        while done < whole.rows:
            began = _working_seconds()
            if self.abandoned or (done and began > deadline and sampler and sampler.is_listing):
                self._cut = True
                return []
            if done and began > deadline and can_be_cut(weights, done):
                weights = None if weights is None else weights_of_first(weights, done, np.random.default_rng(seed))
                self._cut, shots = True, done if weights is None else int(weights.sum())
                break
            count = int(min(self._pace.most_rows(deadline - began), whole.rows - done))
            part = batches.cut(whole.observation, slice(done, done + count))
            slices.append(self._score(part, self._decode([part], count), count).copy())
            self._pace.record(count, _working_seconds() - began)
            done += count
        return [Scores.joined(slices).sums(shots, weights, None if whole.ratios is None else whole.ratios[:done])]

    def _decode(self, observations: Sequence[Observation], rows: int) -> Estimate:
        self._culprit = self._job.decoder
        genie = self._job.decoder.part.sees_truth
        shown = batches.join([(item.seen, item.truth) if genie else item.seen for item in observations])
        return as_estimate(self._decoder.decode(shown), rows)

    def _score(self, observation: Observation, estimate: Estimate, rows: int) -> Scores:
        job = self._job
        try:
            self._culprit = job.code
            outcome = job.code.part.judge(observation.truth, estimate)
        except PluginError:
            self._culprit = job.decoder  # the judge refuses a malformed estimate
            raise
        failed, figures, arrays = checked_scores(outcome.failed, rows), [], []
        for position, (metric, name) in enumerate(zip(job.metrics, self._metric_names, strict=True)):
            self._culprit = metric
            scores = metric.part.score_with(outcome, observation.seen)
            is_rate = job.statistics[position].kind == "rate"
            for key, values in scores.items() if isinstance(scores, Mapping) else [(None, scores)]:
                figures.append((position, name if key is None else f"{name}[{key}]"))
                arrays.append(values if values is failed else checked_scores(values, rows, rate=is_rate))
        if self._figures and figures != self._figures:
            raise PluginError("a metric's names changed from one batch to the next")
        self._figures = figures
        rejections = [flags for flags in (observation.discarded, outcome.estimate.discarded) if flags is not None]
        if rejections and job.sampler:
            self._culprit = job.decoder if observation.discarded is None else job.code
            raise InputError(
                "a rate after post-selection is no mixture of strata, so use the direct method, or splitting"
            )
        return Scores(failed, estimate.gave_up, arrays, np.logical_or.reduce(rejections) if rejections else None)

"""The chain from noise to tally, run over a task's chunks."""

import logging
from collections.abc import Mapping, Sequence
from time import perf_counter
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, PluginError, one_line
from ..protocols import Array, Estimate, Observation
from ..registry.building import Built
from ..registry.identity import files_of
from . import batches
from .jobs import ERRORS, FIGURES, SECONDS, Job, Report, Task

log = logging.getLogger("framework")

# Chunks are joined for a decoder only while one call stays about this short.
_CALL_SECONDS = 2.0
_FEWEST_ROWS = 16  # a vectorised decoder takes as long for one
_LARGE_BLOCK = 30 * 2**20
_warmed_up: set[tuple[type, type, str]] = set()


class Chain:
    """One point, with its decoder compiled on first use."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._decoder: Any = None
        self._culprit: Built = job.decoder
        self._figures: list[tuple[int, str]] = []
        self._rows_per_call = 1
        self._shots_per_call = 1

    def run(self, task: Task) -> Report:
        table: list[list[float]] = []
        failure, setup_seconds = None, 0.0
        try:
            if self._decoder is None:
                began = perf_counter()
                self._set_up(task)
                setup_seconds = perf_counter() - began
            self._fill(table, task)
        except (Exception, SystemExit) as error:
            log.debug("traceback of the failure", exc_info=True)
            culprit = f"{self._culprit.part.kind} {self._culprit.info.name}"
            where = f"with seed {task.seed} in chunk {task.first + len(table)}"
            failure = f"{culprit} failed {where}: {one_line(error)}"
        return Report(
            table=np.array(table, dtype=float).reshape(len(table), FIGURES + 2 * len(self._figures)),
            figures=tuple(self._figures),
            failure=failure,
            setup_seconds=setup_seconds,
            efficient_shots=self._shots_per_call,
        )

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
        self._culprit = job.decoder
        decoder = job.decoder.part.compile(job.code.part, job.channel.part)
        if not callable(getattr(decoder, "decode", None)):
            raise PluginError(f"compile returned {type(decoder).__name__}, which has no decode method")
        self._decoder = decoder
        self._rows_per_call = min(getattr(decoder, "batch_rows", 1), _FEWEST_ROWS)
        kinds = (type(job.code.part), type(job.channel.part), job.decoder.info.digest)
        if kinds not in _warmed_up:
            # One untimed shot keeps imports and the loading of kernels out of the working time.
            self._tally([self._observe(task.seed, task.first, 1)], [1])
            _warmed_up.add(kinds)

    def _fill(self, table: list[list[float]], task: Task) -> None:
        chunk, errors, seconds = task.first, 0.0, 0.0
        join = True
        while chunk < task.end and errors < task.errors and seconds < task.seconds:
            began = perf_counter()
            observations: list[Observation] = []
            sizes: list[int] = []
            try:
                rows = self._gather(task, chunk, self._rows_per_call if join else 1, observations, sizes)
                done = self._tally(observations, sizes)
            except Exception:
                if len(sizes) == 1:
                    raise
                join = False  # go over these chunks singly, to keep the good ones and name the bad one
                continue
            elapsed = perf_counter() - began
            for row in done:
                row[SECONDS] = elapsed / len(done)
                errors += row[ERRORS]
            table += done
            chunk += len(done)
            seconds += elapsed
            if rows >= self._rows_per_call:
                growth = min(max(int(_CALL_SECONDS / (elapsed + 1e-9)), 1), 4)
                wanted = min(getattr(self._decoder, "batch_rows", 1), rows * growth)
                self._rows_per_call, self._shots_per_call = wanted, max(sum(sizes) * wanted // rows, 1)

    def _gather(self, task: Task, chunk: int, wanted: int, observations: list[Observation], sizes: list[int]) -> int:
        """Sample chunks until they hold the rows wanted, and return how many rows that is."""
        chunks, rows = self._job.chunks, 0
        while rows < wanted and chunk < task.end:
            sizes.append(min(chunks.size(chunk), task.shots - chunks.start(chunk)))
            observations.append(self._observe(task.seed, chunk, sizes[-1]))
            rows += _rows(observations[-1], sizes[-1])
            chunk += 1
        return rows

    def _observe(self, seed: int, chunk: int, shots: int) -> Observation:
        job = self._job
        rng = job.chunks.rng(seed, chunk)
        self._culprit = job.code
        sent = job.code.part.emit(shots, rng)
        self._culprit = job.channel
        if job.stratum:
            places, letters, weights = job.stratum.faults(job.chunks.start(chunk), shots, rng)
            received = job.channel.part.with_faults(sent, places, letters)
        else:
            received = job.channel.part.apply(sent, rng)
        self._culprit = job.code
        observation = job.code.part.observe(sent, received)
        if not isinstance(observation, Observation):
            raise PluginError(f"observe returned {type(observation).__name__}, not an Observation")
        if observation.weights is not None and (total := observation.weights.sum()) != shots:
            self._culprit = job.channel
            raise PluginError(f"the rows stand for {total:g} shots, but {shots} were sent")
        return attrs.evolve(observation, weights=weights) if job.stratum else observation

    def _tally(self, observations: Sequence[Observation], sizes: Sequence[int]) -> list[list[float]]:
        counts = [_rows(observation, shots) for observation, shots in zip(observations, sizes, strict=True)]
        self._culprit = self._job.decoder
        genie = self._job.decoder.part.sees_truth
        shown = batches.join([(item.seen, item.truth) if genie else item.seen for item in observations])
        estimate = as_estimate(self._decoder.decode(shown), sum(counts))
        if len(observations) == 1:
            return [self._score(observations[0], estimate, sizes[0])]
        ends = np.cumsum(counts).tolist()
        return [
            self._score(observation, batches.cut(estimate, slice(end - count, end)), shots)
            for observation, shots, count, end in zip(observations, sizes, counts, ends, strict=True)
        ]

    def _score(self, observation: Observation, estimate: Estimate, shots: int) -> list[float]:
        job, weights, rows = self._job, observation.weights, _rows(observation, shots)
        try:
            self._culprit = job.code
            outcome = job.code.part.judge(observation.truth, estimate)
        except PluginError:
            self._culprit = job.decoder  # the judge refuses a malformed estimate
            raise
        failures = _sums(_checked(outcome.failed, rows), weights)
        repeats = None if job.stratum else weights  # a listing's weights are chances, not numbers of shots
        abandoned = 0.0 if estimate.gave_up is None else _sums(estimate.gave_up, repeats)[0]
        row, figures = [shots, (_sums(outcome.failed, None) if job.stratum else failures)[0], abandoned, 0.0], []
        for position, metric in enumerate(job.metrics):
            self._culprit = metric
            scores = metric.part.score(outcome)
            for key, values in scores.items() if isinstance(scores, Mapping) else [(None, scores)]:
                figures.append((position, metric.info.spec if key is None else f"{metric.info.spec}[{key}]"))
                if values is outcome.failed:
                    row += failures
                else:
                    row += _sums(_checked(values, rows, rate=job.statistics[position].kind == "rate"), weights)
        if self._figures and figures != self._figures:
            raise PluginError("a metric's names changed from one batch to the next")
        self._figures = figures
        return row


def as_estimate(answer: Any, rows: int) -> Estimate:
    """A decoder's answer, which may be a bare array, checked to have a row for each one given."""
    estimate = answer if isinstance(answer, Estimate) else Estimate(value=answer)
    if (found := batches.row_count(estimate.value)) != rows:
        what = f"{found} rows" if found else f"{type(estimate.value).__name__}, not an array,"
        raise PluginError(f"decode returned {what} for a batch of {rows}")
    flags = estimate.gave_up
    if flags is not None and not (isinstance(flags, np.ndarray) and flags.shape == (rows,) and flags.dtype == bool):
        raise PluginError(f"gave_up must be a boolean array of shape ({rows},)")
    return estimate


def _rows(observation: Observation, shots: int) -> int:
    return shots if observation.weights is None else len(observation.weights)


def _checked(scores: Any, rows: int, *, rate: bool = False) -> Array:
    if not isinstance(scores, np.ndarray) or scores.shape != (rows,) or scores.dtype.kind not in "biuf":
        found = f"shape {scores.shape} of {scores.dtype}" if isinstance(scores, np.ndarray) else type(scores).__name__
        raise PluginError(f"scores must be a real array of shape ({rows},), not {found}")
    if scores.dtype.kind == "f" and not np.isfinite(scores).all():
        raise PluginError("a score is NaN or infinite")
    if rate and scores.dtype != bool and not 0 <= scores.min() <= scores.max() <= 1:
        raise PluginError("a rate's scores must lie from 0 to 1; for others, return Statistic(kind='mean')")
    return scores


def _sums(scores: Array, weights: Array | None) -> list[float]:
    """The weighted sum of the scores and of their squares. Not by BLAS, whose rounding varies."""
    if scores.dtype == bool:
        total = float(np.count_nonzero(scores) if weights is None else weights[scores].sum())
        return [total, total]
    values = scores.astype(float, copy=False)
    weighted = values if weights is None else values * weights
    return [float(weighted.sum()), float((weighted * values).sum())]

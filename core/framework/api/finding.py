"""`framework run --find`: the search for the noise at which each curve meets a rate."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from ..analysis.counts import Count
from ..analysis.levels import NEAR, Gap, Level, flank, gaps_of, levels_in_words, levels_of, local_line
from ..analysis.readings import DECIBELS, level_of, loudness
from ..engine.planning.chunks import MAX_SHOTS
from ..engine.planning.jobs import Job
from ..engine.planning.planner import at_level
from ..errors import InputError
from ..protocols.work import Limits
from ..results.intervals import errors_for_precision
from ..results.point import Point
from ..results.points import Interrupted, Results, RunError

_FINAL_ERRORS = 200  # at each of the last two points
_SCOUTING_ERRORS = 16
_MOST_STEPS = 40
_LONGEST_FALL = math.log(30)  # of the rate in one step, so that no point costs far more than the last
_STRIDES = {True: 0.25, False: 0.7}  # in loudness, by whether the noise is in dB: about 1 dB, or a factor of 2
_WIDEST_BOUND_STEPS = 30

RunPoints = Callable[[Sequence[Job], Limits], Results]


class Search(Results):
    """The points of a search, with the `Level` that it `found` for each curve, and their `gaps`."""

    def __init__(self, points: Iterable[Point], found: Sequence[Level], gaps: Sequence[Gap]) -> None:
        super().__init__(points)
        self.found = found
        self.gaps = gaps

    def to_text(self, format: str = "table") -> str:
        """As a table, the levels and gaps; as `json`, those and the `points`; and otherwise the points alone."""
        if format == "json":
            parts: dict[str, Iterable[Level | Gap | Point]] = {"found": self.found, "gaps": self.gaps, "points": self}
            return json.dumps({name: [one.to_dict() for one in own] for name, own in parts.items()}) + "\n"
        return levels_in_words(self.found, self.gaps) if format == "table" else super().to_text(format)

    def _repr_html_(self) -> str:
        import html

        return f"<pre>{html.escape(self.to_text())}</pre>"


def search(jobs: Sequence[Job], rate: float, metric: str, limits: Limits, is_direct: bool, run: RunPoints) -> Search:
    """The jobs give the curves, and the levels at which their searches start."""
    curves: dict[str, list[Job]] = {}
    for job in jobs:
        if job.setting.noise_parameter is None:
            raise InputError(f"channel {job.channel.info.name} has no noise level to search; wrap it in `scaled`")
        curves.setdefault(job.curve, []).append(job)
    hunts = [_Hunt(own, rate, metric, limits, is_direct, run) for own in curves.values()]
    try:
        for hunt in hunts:
            hunt.run()
    except (Interrupted, RunError) as stop:
        stop.results = Results([point for hunt in hunts for point in hunt.points]) + stop.results
        raise
    found = [levels_of(hunt.points, rate, metric)[0] for hunt in hunts]
    bounds = [hunt.levels_of_bounds(level) for hunt, level in zip(hunts, found, strict=True)]
    return Search([point for hunt in hunts for point in hunt.points], found, gaps_of(found, bounds))


class _Hunt:
    """One curve. Cheap points walk down it to the rate, and then pairs of ever more precise ones close in."""

    def __init__(
        self, jobs: Sequence[Job], rate: float, metric: str, limits: Limits, is_direct: bool, run: RunPoints
    ) -> None:
        self._job = jobs[0]
        self._name = str(self._job.setting.noise_parameter)
        given = [job.channel.info.settings[self._name] for job in jobs]
        self._start = max((loudness(one, self._name) for one in given if one or self._name in DECIBELS), default=-3.0)
        self._rate = rate
        self._metric = metric
        self._limits = limits
        self._is_direct = is_direct
        self._run = run
        self._points: dict[float, Point] = {}

    @property
    def points(self) -> list[Point]:
        return [self._points[level] for level in sorted(self._points)]

    def run(self) -> None:
        position: float | None = self._start
        for _ in range(_MOST_STEPS):
            if position is None or not self._measure([position], _SCOUTING_ERRORS):
                break
            position = self._next_position()
        if self._estimate() is None:
            return
        final = self._limits.max_errors or _FINAL_ERRORS
        if self._limits.precision:
            final = errors_for_precision(self._limits.precision)
        for errors in (max(final // 5, 1), final, final, final):
            if not (estimate := self._estimate()):
                return
            centre, slope = estimate
            events = errors if self._is_direct else max(count.events for count in self._laid_out()[1])
            self._measure([centre + side * flank(events) / slope for side in (1, -1)], errors)
            if errors == final and self._is_flanked():
                return

    def _laid_out(self) -> tuple[list[float], list[Count]]:
        """From quiet to noisy."""
        levels = sorted(self._points, reverse=self._name in DECIBELS)
        counts = [Count.of(self._points[level], self._metric) for level in levels]
        return [loudness(level, self._name) for level in levels], counts

    def _is_flanked(self) -> bool:
        """Whether the last pair lies on both sides of the line's crossing."""
        line = local_line(*self._laid_out(), self._rate)
        last = [loudness(level, self._name) for level in list(self._points)[-2:]]
        return line is not None and min(last) <= line.reaching(self._rate).value <= max(last)

    def _bracket(self) -> tuple[int | None, int | None]:
        """The quietest point above the rate, and the next quieter one."""
        counts = self._laid_out()[1]
        above = next((index for index, count in enumerate(counts) if count.value > self._rate), None)
        below = len(counts) - 1 if above is None else above - 1
        return below if below >= 0 else None, above

    def _slope(self, one: int, other: int) -> float:
        """A point without errors counts as half an error."""
        positions, counts = self._laid_out()
        logs = [math.log(counts[index].value or 0.5 / counts[index].exposure) for index in (one, other)]
        return (logs[1] - logs[0]) / (positions[other] - positions[one])

    def _next_position(self) -> float | None:
        positions, counts = self._laid_out()
        below, above = self._bracket()
        stride = _STRIDES[self._name in DECIBELS]
        if above is None:
            return positions[-1] + stride
        fall = math.log(counts[above].value / self._rate)
        if below is None:
            slope = self._slope(0, 1) if len(counts) > 1 else 0
            wanted = min(fall + NEAR / 2, _LONGEST_FALL)
            return positions[0] - (min(wanted / slope, 2 * stride) if slope > 0 else stride)
        if fall < 2 * NEAR and counts[below].value > self._rate * math.exp(-2 * NEAR):
            return None
        share = fall / (self._slope(below, above) * (positions[above] - positions[below]))
        return positions[above] - min(max(share, 0.25), 0.75) * (positions[above] - positions[below])

    def _estimate(self) -> tuple[float, float] | None:
        """Where the curve meets the rate, and its slope there."""
        positions, counts = self._laid_out()
        if (line := local_line(positions, counts, self._rate)) and line.slope.low > 0:
            return line.reaching(self._rate).value, line.slope.value
        below, above = self._bracket()
        if below is None or above is None:
            return None
        slope = self._slope(below, above)
        if slope <= 0 or (not counts[below].value and counts[below].interval.high > self._rate):
            return None  # a limit of the user's has ended that point too soon
        centre = positions[above] - math.log(counts[above].value / self._rate) / slope
        if counts[below].value and counts[above].events < 4 * _SCOUTING_ERRORS:  # near neighbours show only noise
            slope = self._slope(max(below - 1, 0), min(above + 1, len(counts) - 1))
        return (centre, slope) if slope > 0 else None

    def _level(self, position: float) -> float:
        level = level_of(position, self._name)
        return round(level, 4) if self._name in DECIBELS else float(f"{level:.5g}")

    def _measure(self, positions: Sequence[float], errors: int) -> bool:
        """False if the channel has no such level."""
        try:
            jobs = {level: at_level(self._job, level) for level in map(self._level, positions)}
        except InputError:
            return False
        limits = self._limits
        if self._is_direct:
            # A point that has too few errors by then is well below the rate.
            shots = min(math.ceil(2.5 * errors * self._share_in_a_failure() / self._rate), limits.shots or MAX_SHOTS)
            limits = Limits(shots=shots, max_errors=errors, max_seconds=limits.max_seconds)
        elif errors == _SCOUTING_ERRORS:
            limits = Limits(precision=0.5, shots=limits.shots, max_seconds=limits.max_seconds)
        for level, point in zip(jobs, self._run(list(jobs.values()), limits), strict=True):
            self._points.pop(level, None)
            self._points[level] = point
        return True

    def _share_in_a_failure(self) -> float:
        """Such as the share of its bits that a failed block gets wrong."""
        failing = [point.metrics for point in self._points.values() if point.metrics[self._metric].value]
        shares = [own[self._metric].value / (own["block_error"].value or 1) for own in failing if "block_error" in own]
        return min(shares[-1], 1.0) if shares else 1.0

    def levels_of_bounds(self, found: Level) -> dict[str, float]:
        """By name, the level at which each of the curve's bounds meets the rate."""
        from scipy.optimize import brentq

        if found.value is None:
            return {}

        def excess(position: float, name: str) -> float:
            bounds = at_level(self._job, level_of(position, self._name)).setting.bounds
            value = next((one.value for one in bounds if (one.name, one.metric) == (name, self._metric)), None)
            if value is None:
                raise InputError(f"the bound {name} ends here")
            return math.log(max(value, 1e-300) / self._rate)

        levels = {}
        start = loudness(found.value.value, self._name)
        for name in dict.fromkeys(one.name for own in self.points for one in own.bounds if one.metric == self._metric):
            with suppress(InputError):  # the channel or the bound ends before it meets the rate
                step = -np.sign(excess(start, name)) * _STRIDES[self._name in DECIBELS]
                ends = (start + step * count for count in range(1, _WIDEST_BOUND_STEPS))
                if (end := next((one for one in ends if excess(one, name) * step >= 0), None)) is not None:
                    levels[name] = level_of(brentq(excess, end - step, end, args=(name,), xtol=1e-5), self._name)
        return levels

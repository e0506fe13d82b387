"""The noise at which a curve meets a rate, and the gaps between curves there."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ..protocols import Interval, Json
from ..results.point import Point
from ..results.table import aligned, footnoted, plain_interval
from .counts import Count, Line, converted, difference
from .crossings import Z, meeting_point
from .readings import DECIBELS, Reading, along, label_of, level_of, loudness, readings_of

NEAR = math.log(3)  # a curve is straight enough among the points whose rates are this near
_MISFIT = "the points near this rate scatter by more than chance, so the interval is widened"
_COARSE = "most of this interval is the gap between points; `run --find` puts points nearer"
_UNREACHED = "no points with errors lie on both sides of this rate"


@attrs.frozen(kw_only=True)
class Level:
    """The `value` of the noise `parameter` at which a curve meets a `rate`, or None. A `note` says what is amiss."""

    label: str
    parameter: str
    metric: str
    rate: float
    value: Interval | None
    note: str = ""

    def to_dict(self) -> dict[str, Json]:
        """As `--format json` prints it."""
        return attrs.asdict(self) | {"value": plain_interval(self.value)}


@attrs.frozen(kw_only=True)
class Gap:
    """How a curve's level lies `against` that of another curve or of a bound: in `dB`, or as a `ratio`."""

    label: str
    against: str
    unit: str
    value: Interval

    def to_dict(self) -> dict[str, Json]:
        """As `--format json` prints it."""
        return attrs.asdict(self) | {"value": plain_interval(self.value)}


def local_line(positions: Sequence[float], counts: Sequence[Count], rate: float) -> Line | None:
    """Through the points near a rate, if some lie on each side of it. The more precise they are, the nearer.

    A first line chooses the points of the second, so that none is chosen by its own luck.
    """
    gaps = np.log([max(count.value, 1e-300) / rate for count in counts])
    line = None
    for _ in range(2):
        most_events = max((count.events for count, gap in zip(counts, gaps, strict=True) if abs(gap) < NEAR), default=1)
        near = np.flatnonzero(np.abs(gaps) < min(NEAR, 2.5 * flank(most_events)))
        chosen = [positions[index] for index in near.tolist()], [counts[index] for index in near.tolist()]
        if not Line.can_fit(*chosen) or not gaps[near].min() <= 0 <= gaps[near].max():
            break
        line = Line(*chosen, logarithmic=True)
        gaps = np.log([max(line.at(position).value, 1e-300) / rate for position in positions])
    return line if line and line.slope.value > 0 else None


def flank(events: float) -> float:
    """How far from a rate, in its logarithm, two points of this precision are best put."""
    return min(max(6 / math.sqrt(max(events, 1)), 0.002), 0.7)


def levels_of(points: Sequence[Point], rate: float, metric: str) -> list[Level]:
    """One for each curve."""
    return [_level(group, rate, metric) for group in along(readings_of(points, metric), "noise")]


def _level(group: Sequence[Reading], rate: float, metric: str) -> Level:
    name = group[0].noise_name
    group = [one for one in group if name in DECIBELS or one.position("noise") > 0] or group
    blank = Level(label=label_of(group, without="noise"), parameter=name, metric=metric, rate=rate, value=None)
    if len(group) < 2:
        return attrs.evolve(blank, note=_UNREACHED)
    notes = sorted({note for one in group for note in one.notes})
    counts = [one.count for one in group]
    if line := local_line([loudness(one.position("noise"), name) for one in group], counts, rate):
        value = converted(line.reaching(rate), lambda loud: level_of(loud, name))
        return attrs.evolve(blank, value=value, note="; ".join(notes + ([] if line.fits else [_MISFIT])))
    rows = [(0, one.position("noise"), one.count.value, _error(one.count)) for one in group if one.count.value]
    met = meeting_point(np.array(rows), np.full(len(rows), rate), logarithmic=name not in DECIBELS) if rows else None
    if not met:
        return attrs.evolve(blank, note=_UNREACHED)
    return attrs.evolve(blank, value=met[0], note="; ".join(notes + ([_COARSE] if met[1] else [])))


def _error(count: Count) -> float:
    return (count.interval.high - count.interval.low) / (2 * Z)


def gaps_of(levels: Sequence[Level], bounds: Sequence[Mapping[str, float]] = ()) -> list[Gap]:
    """Each curve against the first that has its noise parameter, and against the levels of its own `bounds`."""
    gaps = []
    firsts: dict[str, Level] = {}
    for level, own in zip(levels, bounds or [{}] * len(levels), strict=True):
        if level.value is None:
            continue
        first = firsts.setdefault(level.parameter, level)
        others = {name: Interval(value, value, value) for name, value in own.items()}
        if first is not level and first.value:
            others = {first.label: first.value} | others
        for name, other in others.items():
            if level.parameter in DECIBELS:
                gaps.append(Gap(label=level.label, against=name, unit="dB", value=difference(level.value, other)))
            else:
                logs = (converted(one, lambda p: math.log(max(p, 1e-300))) for one in (level.value, other))
                ratio = converted(difference(*logs), lambda gap: math.exp(min(gap, 700)))
                gaps.append(Gap(label=level.label, against=name, unit="ratio", value=ratio))
    return gaps


def levels_in_words(levels: Sequence[Level], gaps: Sequence[Gap]) -> str:
    marks, notes = footnoted([[level.note] if level.note else [] for level in levels])
    rows = [["curve", f"found for {levels[0].metric} = {levels[0].rate:g} [95% interval]", ""]]
    for level, mark in zip(levels, marks, strict=True):
        rows.append([level.label, f"{level.parameter} = {_in_words(level.value)}" if level.value else "none", mark])
    compared = [
        [gap.label, gap.against, _in_words(gap.value) + (" dB" if gap.unit == "dB" else " times")] for gap in gaps
    ]
    return aligned(rows) + notes + ("\n" + aligned([["curve", "against", "gap"], *compared]) if gaps else "")


def _in_words(found: Interval) -> str:
    return "{:.4g} [{:.4g}, {:.4g}]".format(*attrs.astuple(found))

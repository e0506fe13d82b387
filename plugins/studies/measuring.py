"""The measurements that several studies make."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import attrs
import numpy as np

from framework import Array, ExitChart, Interval, Lab, Point

EXIT_AXES = {"xlabel": "inner a priori, outer extrinsic", "ylabel": "inner extrinsic, outer a priori"}
_MOST_STEPS = 8
_REPEATS, _STUDENT = 3, 4.303  # and the 97.5th percentile of t for that many
_EFFORTS = (0.25, 1, 3, 9)
_FIRMNESS = 1.3  # an interval is so many times wider when all four looks share the 5%
_Measured = TypeVar("_Measured")


def settled(lab: Lab, measure: Callable[[float], _Measured], is_clear: Callable[[_Measured], bool]) -> _Measured:
    """At the full size, `measure` again with more effort, a factor on its shots, until a verdict is clear."""
    for effort in lab.size((1,), _EFFORTS):
        found = measure(effort)
        if is_clear(found):
            break
    return found


def widened(found: Interval) -> Interval:
    return Interval(found.value, *(found.value + _FIRMNESS * (end - found.value) for end in (found.low, found.high)))


def is_clear_of(found: Interval | None, *edges: float) -> bool:
    """Whether a figure is firmly on one side of each edge."""
    return found is not None and not any(widened(found).low <= edge <= widened(found).high for edge in edges)


def are_apart(one: Interval, other: Interval) -> bool:
    return widened(one).high < widened(other).low or widened(other).high < widened(one).low


def passing(
    lab: Lab, rate: float, published: float, within: float, *, errors: float, growth: float, **options: Any
) -> tuple[Interval | None, list[Point]]:
    """The p at which a curve passes a block error rate, and the points that were run to find it.

    The shots go to the two ends of the allowance, which settle the verdict. If the curve passes outside them, the
    search walks on until it has found where.
    """

    def run(step: int, effort: float = 1) -> Point:
        p = round(published + (2 * step + 1) * within, 6)
        return lab.run(**options, p=p, shots=errors / rate, max_errors=errors, growth=effort * growth)[0]

    def is_clear(point: Point) -> bool:
        return is_clear_of(point.metrics["block_error"], rate)

    points = {step: settled(lab, partial(run, step), is_clear) for step in (-1, 0)}
    while len(points) < _MOST_STEPS:
        quiet, noisy = (points[end(points)].metrics["block_error"] for end in (min, max))
        if quiet.value > rate and published + (2 * min(points) - 1) * within > 0:
            points[min(points) - 1] = run(min(points) - 1)
        elif noisy.value <= rate:
            points[max(points) + 1] = run(max(points) + 1)
        else:
            break
    return lab.noise_at(list(points.values()), rate), list(points.values())


def narrowed(
    lab: Lab,
    points: list[Point],
    passes_at: Callable[[Sequence[Point]], Interval | None],
    published: float,
    within: float,
    *,
    growth: float,
    **options: Any,
) -> Interval | None:
    """The p at which a curve passes some rate, by `passes_at`.

    While that is too near an edge of the allowance to tell, the edge and the points in doubt get more shots. They
    take their places among the `points`.
    """
    parts = {kind: getattr(points[0], kind).spec for kind in ("code", "channel", "decoder")}
    for effort in lab.size((), _EFFORTS[1:]):
        found = passes_at(points)
        close = {round(edge, 6) for edge in (published - within, published + within) if not is_clear_of(found, edge)}
        if found is None or not close:
            break
        by_noise = {point.channel.settings["p"]: point for point in points}
        doubtful = sorted(close | {p for p in by_noise if found.low <= p <= found.high})
        again = lab.run(**parts | options, p=doubtful, growth=effort * growth)
        points[:] = (by_noise | dict(zip(doubtful, again, strict=True))).values()
    return passes_at(points)


def converted(found: Interval, function: Callable[[float], float]) -> Interval:
    """By a function that only rises or only falls."""
    ends = function(found.low), function(found.high)
    return Interval(function(found.value), min(ends), max(ends))


def combined(one: Interval, other: Interval, function: Callable[[float, float], float]) -> Interval:
    """By a function that only rises or only falls in each of two figures."""
    corners = [function(a, b) for a in (one.low, one.high) for b in (other.low, other.high)]
    return Interval(function(one.value, other.value), min(corners), max(corners))


def decibels(higher: float, lower: float) -> float:
    """The thesis's distance between two probabilities."""
    return (
        math.inf if lower <= 0 else -math.inf if higher <= 0 or lower == math.inf else 10 * math.log10(higher / lower)
    )


def hashing_limit(rate: float) -> float:
    """The depolarizing noise at which the hashing bound is this rate. An assisted code's is less its ebits."""
    from scipy.optimize import brentq
    from scipy.special import entr

    return float(brentq(lambda p: 1 - (entr(1 - p) + 3 * entr(p / 3)) / math.log(2) - rate, 0, 0.75))


def as_metric(points: Sequence[Point], source: str, target: str) -> list[Point]:
    """The same points with one metric alone, under another name, so that it can share a panel."""
    return [attrs.evolve(point, metrics={target: point.metrics[source]}) for point in points]


def after(points: Sequence[Point], metric: str, iterations: int) -> list[Point]:
    """The points as if the decoder had stopped there. Block errors are kept beside bit errors, to size their bursts."""
    names = {name: f"{name}_by_iteration[{iterations}]" for name in (metric, "block_error")}
    return [attrs.evolve(point, metrics={name: point.metrics[key] for name, key in names.items()}) for point in points]


class Charts:
    """One code's EXIT chart, measured with several seeds, so that its figures have intervals."""

    def __init__(self, lab: Lab, code: str, channel: str | None = None, *, p: Sequence[float], symbols: int) -> None:
        self._all = [lab.exit_chart(code, channel, p=p, symbols=symbols, seed=seed) for seed in range(_REPEATS)]
        self.first = self._all[0]

    def figure(self, of: Callable[[ExitChart], float | None]) -> Interval:
        values = np.array([of(chart) for chart in self._all], float)
        mean, half = float(values.mean()), _STUDENT * float(values.std(ddof=1)) / math.sqrt(_REPEATS)
        return Interval(mean, mean - half, mean + half)

    @property
    def threshold(self) -> Interval:
        return self.figure(lambda chart: chart.threshold)

    def draw(self, lab: Lab, title: str) -> None:
        axes = lab.panel(title)
        kept = axes.get_title()
        self.first.plot(ax=axes)
        axes.set_title(kept, fontsize=10)


def swapped(curve: Any) -> tuple[Array, Array]:
    """An outer EXIT curve as charts show it."""
    return curve.extrinsics, curve.priors


def sampling_factor(errors: int) -> float:
    """Three standard errors of a published rate that rests on this count."""
    return math.exp(3 / math.sqrt(errors))

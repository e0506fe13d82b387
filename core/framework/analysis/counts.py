"""Any measured rate as a Poisson count, and straight lines through such counts.

Points come from counting, from splitting and from strata. In this one form they can all be transformed, added and
fitted, and one with few errors or none keeps its proper weight.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import attrs
import numpy as np

from ..protocols import Array, Interval
from ..results.point import Point
from .crossings import Z

_MOST_EVENTS = 1e10  # stand for an exact value
_UNSEEN_EVENTS = 3.689  # the upper limit of a count of 0
_DIRECTIONS = 720
_BISECTIONS = 40
_NEWTON_STEPS = 100
_MISFIT_LEVEL = 0.01


@attrs.frozen
class Count:
    """A `value` that is as uncertain as a Poisson count of `value * exposure` events."""

    value: float
    exposure: float

    @classmethod
    def of(cls, point: Point, metric: str) -> "Count":
        kept = point.shots - point.discards
        if point.prior is None and metric == "block_error" and point.errors < kept:
            rate = point.errors / kept
            return cls(rate, kept / (1 - rate))
        return cls.like(point.metrics[metric])

    @classmethod
    def like(cls, found: Interval) -> "Count":
        if found.value <= 0:
            return cls(0.0, _UNSEEN_EVENTS / max(found.high, 1e-300))
        width = math.log(found.high / found.low) / 2 if found.low > 0 else math.log(found.high / found.value)
        return cls(found.value, Z**2 / max(width**2, Z**2 / _MOST_EVENTS) / found.value)

    @property
    def events(self) -> float:
        return self.value * self.exposure

    @property
    def interval(self) -> Interval:
        from scipy.special import gammaincinv

        low = gammaincinv(self.events, 0.025) if self.value else 0.0
        return Interval(
            self.value, float(low / self.exposure), float(gammaincinv(self.events + 1, 0.975) / self.exposure)
        )

    def mapped(self, function: Callable[[float], float]) -> "Count":
        """By a smooth rising function that is 0 at 0."""
        at = self.value or 1e-30
        lower = at * (1 - 1e-6)
        slope = (function(at) - function(lower)) / (at - lower)
        return Count(function(self.value), self.exposure * function(at) / (at * slope**2))

    def __add__(self, other: "Count") -> "Count":
        # Half an event more keeps the variance of a count of 0.
        padded = [(one.value + 0.5 / one.exposure, one.exposure) for one in (self, other)]
        exposure = sum(value for value, _ in padded) / sum(value / own for value, own in padded)
        return Count(self.value + other.value, exposure)


class Line:
    """The likeliest line through some counts, or with `logarithmic` through their logarithms.

    It needs events at two positions. An interval holds what the lines give whose likelihood is within the usual 95%
    of the best. If the counts scatter by more than chance, intervals are widened by as much.
    """

    def __init__(self, positions: Sequence[float], counts: Sequence[Count], *, logarithmic: bool) -> None:
        self._is_logarithmic = logarithmic
        self._events = np.array([count.events for count in counts])
        self._exposures = np.array([count.exposure for count in counts])
        self._centre = float(np.average(positions, weights=self._events))
        self._design = np.stack([np.ones(len(counts)), np.subtract(positions, self._centre)])
        self._best, self._information = self._fitted()
        self._least_deviance = float(self._deviance(self._best))
        self._freedom = len(counts) - 2

    @staticmethod
    def can_fit(positions: Sequence[float], counts: Sequence[Count]) -> bool:
        return len({position for position, count in zip(positions, counts, strict=True) if count.value}) >= 2

    @property
    def chi_squared(self) -> float | None:
        """For each degree of freedom, if there is one."""
        return self._least_deviance / self._freedom if self._freedom else None

    @property
    def fits(self) -> bool:
        from scipy.special import chdtrc

        return not self._freedom or chdtrc(self._freedom, self._least_deviance) > _MISFIT_LEVEL

    @property
    def slope(self) -> Interval:
        return self._range(lambda _, slope: slope)

    def at(self, position: float) -> Interval:
        heights = self._range(lambda height, slope: height + slope * (position - self._centre))
        return Interval(*np.exp(attrs.astuple(heights)).tolist()) if self._is_logarithmic else heights

    def reaching(self, value: float) -> Interval:
        """The position at which the line has this value. If it may be level, that may be anywhere on one side."""
        level = math.log(value) if self._is_logarithmic else value
        sign = math.copysign(1, self._best[1])
        with np.errstate(divide="ignore"):
            return self._range(lambda height, slope: self._centre + sign * (level - height) / (sign * slope).clip(0))

    def _range(self, function: Callable[[Array, Array], Array]) -> Interval:
        values = function(*np.vstack([self._best, self._outline]).T)
        return Interval(float(values[0]), float(values.min()), float(values.max()))

    def _means(self, lines: Array) -> Array:
        heights = lines @ self._design
        return np.asarray(self._exposures * (np.exp(heights.clip(-700, 300)) if self._is_logarithmic else heights))

    def _deviance(self, lines: Array) -> Array:
        from scipy.special import kl_div

        return np.asarray(2 * kl_div(self._events, self._means(lines)).sum(axis=-1)).clip(0)

    def _fitted(self) -> tuple[Array, Array]:
        """By Fisher's scoring, with steps that are halved until they help."""
        seen = self._events > 0
        values = self._events[seen] / self._exposures[seen]
        line = np.array([self._events.sum() / self._exposures.sum(), 0.0])
        if self._is_logarithmic:
            line = np.polyfit(self._design[1, seen], np.log(values), 1, w=np.sqrt(self._events[seen]))[::-1]
        for _ in range(_NEWTON_STEPS):
            means = np.maximum(self._means(line), 1e-9)
            gradients = self._design * (means if self._is_logarithmic else self._exposures)
            information = gradients / means @ gradients.T
            step = np.linalg.lstsq(information, gradients @ (self._events / means - 1))[0]
            trials = line + step * 0.5 ** np.arange(_BISECTIONS)[:, None]
            deviances = self._deviance(trials)
            if not deviances.min() < self._deviance(line) - 1e-10:
                break
            line = trials[deviances.argmin()]
        return line, information

    @cached_property
    def _outline(self) -> Array:
        """The lines at the edge of the likely region, which is convex. Shape (directions, 2)."""
        limit = self._least_deviance + Z**2 * (1 if self.fits else self._least_deviance / self._freedom)
        angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)
        sizes, axes = np.linalg.eigh(self._information)
        rays = np.column_stack([np.cos(angles), np.sin(angles)]) / np.sqrt(sizes.clip(1e-300)) @ axes.T
        low = np.zeros((_DIRECTIONS, 1))
        high = np.full_like(low, 1e3 * math.sqrt(limit))
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_inside = self._deviance(self._best + middle * rays)[:, None] <= limit
            low = np.where(is_inside, middle, low)
            high = np.where(is_inside, high, middle)
        return np.asarray(self._best + low * rays)


def difference(one: Interval, other: Interval) -> Interval:
    """Of two independent figures, after Zou and Donner, Construction of Confidence Limits about Effect Measures."""
    value = one.value - other.value
    below = math.hypot(one.value - one.low, other.high - other.value)
    above = math.hypot(one.high - one.value, other.value - other.low)
    return Interval(value, value - below, value + above)


def converted(found: Interval, function: Callable[[float], float]) -> Interval:
    """By a function that only rises or only falls."""
    ends = function(found.low), function(found.high)
    return Interval(function(found.value), min(ends), max(ends))

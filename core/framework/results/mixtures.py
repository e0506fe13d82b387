"""A point as a mixture of strata, each the errors of one weight."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from ..protocols import Array, Statistic
from .intervals import Interval, interval, rescaled
from .points import Point, make_point
from .totals import Setting, Totals

_NEGLIGIBLE_MASS = 1e-9


@attrs.frozen
class Layer:
    """A stratum's sums. It is sampled if `patterns` is 0, and otherwise a listing of that many."""

    totals: Totals
    patterns: int

    @classmethod
    def of(cls, setting: Setting, totals: Totals) -> "Layer":
        return cls(totals, setting.mixture["patterns"])

    @property
    def is_exact(self) -> bool:
        return self.totals.shots == self.patterns


class Limits(NamedTuple):
    """By weight: the value and the distances to its limits. Where `bounded`, the upper one is no more than a bound."""

    values: Array
    above: Array
    below: Array
    bounded: Array


def weight_chances(sites: int, chance: float) -> Array:
    from scipy.special import gammaln, xlog1py, xlogy

    weights = np.arange(sites + 1)
    counts = gammaln(sites + 1) - gammaln(weights + 1) - gammaln(sites - weights + 1)
    return np.asarray(np.exp(counts + xlogy(weights, chance) + xlog1py(sites - weights, -chance)))


def stratum_limits(sites: int, layers: Mapping[int, Layer], name: str | None, statistic: Statistic) -> Limits:
    """For the figure of this name, or for block errors. A rate that is not known may be anything up to 1."""
    limits = Limits(np.zeros(sites + 1), np.ones(sites + 1), np.zeros(sites + 1), np.ones(sites + 1, bool))
    for weight, layer in layers.items():
        tally = next((tally for tally in layer.totals.tallies.values() if (name or "block_error") in tally.sums), None)
        if layer.patterns and not layer.is_exact:
            continue
        shots, (total, squares) = (tally.shots, tally.sums[name or "block_error"]) if tally else (0, (0.0, 0.0))
        if tally is None or (layer.patterns and shots != layer.patterns):
            continue
        found = (
            Interval(*[total / shots] * 3)
            if layer.patterns
            else interval(Statistic(kind=statistic.kind), shots, total, squares)
        )
        limits.values[weight], limits.above[weight] = found.value, found.high - found.value
        limits.below[weight], limits.bounded[weight] = found.value - found.low, statistic.kind == "rate" and not total
    return limits


def combine(masses: Array, limits: Limits) -> tuple[Array, Array, Array]:
    """The mixture's value and the distances to its limits. Noise adds in squares, and mere bounds add in full."""
    parts = masses * limits.above
    above = np.hypot.reduce(parts * ~limits.bounded, axis=-1) + (parts * limits.bounded).sum(axis=-1)
    return (masses * limits.values).sum(axis=-1), above, np.hypot.reduce(masses * limits.below, axis=-1)


def mixed_point(
    setting: Setting, seeds: Sequence[int], layers: Mapping[int, Layer], stopped_by: str, failure: str | None = None
) -> Point:
    sites, metrics = setting.mixture["sites"], {}
    masses = weight_chances(sites, setting.mixture["chance"])
    statistics = {
        name: tally.statistic
        for layer in layers.values()
        for tally in layer.totals.tallies.values()
        for name in tally.sums
    }
    for name, statistic in statistics.items():
        limits = stratum_limits(sites, layers, name, statistic)
        if statistic.kind == "rate":
            value, above, below = map(float, combine(masses, limits))
            metrics[name] = rescaled(
                statistic, Interval(min(value, 1.0), max(min(value, 1.0) - below, 0.0), min(value + above, 1.0))
            )
            continue
        # A mean has no ceiling, so strata without shots leave it open unless they are negligible.
        value, above, below = map(float, combine(masses * ~limits.bounded, limits))
        metrics[name] = Interval(
            value, value - below, math.inf if masses @ limits.bounded > _NEGLIGIBLE_MASS else value + above
        )
    counts: dict[str, Any] = {
        name: sum(getattr(layer.totals, name) for layer in layers.values())
        for name in ("shots", "errors", "abandoned", "seconds")
    }
    return attrs.evolve(make_point(setting, seeds, Totals(**counts), stopped_by, failure), metrics=metrics)

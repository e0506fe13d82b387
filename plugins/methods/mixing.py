"""A point as a mixture of strata, each the errors of one weight."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from framework import Array, Interval
from framework.methods import Notes, Sample

_NEGLIGIBLE_MASS = 1e-9


class ByWeight(NamedTuple):
    """A figure and the distances to its limits. Where `bounded`, the upper one is no more than a bound."""

    values: Array
    above: Array
    below: Array
    bounded: Array


def weight_chances(sites: int, chance: float) -> Array:
    from scipy.special import gammaln, xlog1py, xlogy

    weights = np.arange(sites + 1)
    counts = gammaln(sites + 1) - gammaln(weights + 1) - gammaln(sites - weights + 1)
    return np.asarray(np.exp(counts + xlogy(weights, chance) + xlog1py(sites - weights, -chance)))


def masses_of(notes: Notes) -> Array:
    """A point's chance of each weight. A circuit's `events` are Poisson's, with this mean."""
    from scipy.special import gammaln, xlogy

    if "events" not in notes:
        return weight_chances(notes["sites"], notes["chance"])
    weights = np.arange(notes["sites"] + 1)
    return np.asarray(np.exp(xlogy(weights, notes["events"]) - notes["events"] - gammaln(weights + 1)))


def best_of_each_weight(samples: Iterable[Sample]) -> list[Sample]:
    """A whole listing replaces a random sample, and an unfinished one does not."""

    def merit(sample: Sample) -> int:
        return 1 if not sample.notes["patterns"] else 2 if sample.shots == sample.notes["patterns"] else 0

    return list({sample.notes["weight"]: sample for sample in sorted(samples, key=merit) if sample.shots}.values())


def by_weight(sites: int, strata: Iterable[Sample], name: str) -> ByWeight:
    """A rate that is not known may be anything up to 1."""
    found = ByWeight(np.zeros(sites + 1), np.ones(sites + 1), np.zeros(sites + 1), np.ones(sites + 1, bool))
    for stratum in strata:
        weight, patterns, figure = stratum.notes["weight"], stratum.notes["patterns"], stratum.figures.get(name)
        if figure is None or weight > sites or patterns not in (0, figure.shots):
            continue
        interval = Interval(*[figure.total / figure.shots] * 3) if patterns else figure.interval
        found.values[weight], found.above[weight] = interval.value, interval.high - interval.value
        found.below[weight] = interval.value - interval.low
        found.bounded[weight] = figure.statistic.kind == "rate" and not figure.total
    return found


def combine(masses: Array, strata: ByWeight) -> tuple[Array, Array, Array]:
    """The mixture's value and the distances to its limits. Noise adds in squares, and mere bounds add in full."""
    parts = masses * np.where(masses > 0, strata.above, 0)  # a mean of one shot has no upper limit
    noise = np.hypot.reduce(np.where(strata.bounded, 0, parts), axis=-1)
    above = noise + np.where(strata.bounded, parts, 0).sum(axis=-1)
    return (masses * strata.values).sum(axis=-1), above, np.hypot.reduce(masses * strata.below, axis=-1)


def mixed_figures(notes: Notes, strata: Sequence[Sample]) -> dict[str, Interval]:
    """A fault of this point may be `drift` times likelier or rarer than in the strata, and the limits allow for it."""
    sites, masses, figures = notes["sites"], masses_of(notes), {}
    slack = masses * np.expm1(np.arange(sites + 1) * math.log(notes.get("drift", 1)))
    kinds = {name: figure.statistic.kind for stratum in strata for name, figure in stratum.figures.items()}
    for name, kind in kinds.items():
        found = by_weight(sites, strata, name)
        if kind == "rate":
            value, above, below = map(float, combine(masses, found))
            above, below = above + float(slack @ (found.values + found.above)), below + float(slack @ found.values)
            figures[name] = Interval(min(value, 1.0), max(min(value, 1.0) - below, 0.0), min(value + above, 1.0))
        else:  # a mean has no ceiling, so strata without shots leave it open unless they are negligible
            value, above, below = map(float, combine(masses * ~found.bounded, found))
            is_open = masses @ found.bounded > _NEGLIGIBLE_MASS
            figures[name] = Interval(value, value - below, math.inf if is_open else value + above)
    return figures

"""A circuit's faults as Poisson events, so that strata can count them although their chances differ."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from framework import Array, InputError
from framework.methods import Case, FaultSites, Notes

from .strata import Events

_MOST_SLACK, _TYPICAL_FAILURE = 0.03, 8  # what sharing strata may add to an interval, for a failure of so many faults


def _rates(case: Case) -> tuple[Array, list[str]]:
    """A fault happens if its events are odd in number."""
    try:
        source = case.channel.noise_source(case.code)
    except InputError as error:
        raise InputError(f"channel {case.names['channel']}: {error}") from None
    if isinstance(source, FaultSites) and source.chances.shape[1] > 1:
        raise InputError("heralded errors are no independent faults; use the direct method, or splitting")
    if not isinstance(source, FaultSites) or (source.chances >= 0.5).any():
        raise InputError("a circuit's strata need every error's chance below 0.5; use the direct method")
    return -np.log1p(-2 * source.chances[:, 0]) / 2, list(source.warnings)


def _drift(rates: Array, others: Array) -> float:
    """The largest factor by which a fault's share of the events differs."""
    if len(rates) != len(others):
        return math.inf
    return math.exp(np.abs(np.log(rates / others * (others.sum() / rates.sum()))).max()) if len(rates) else 1.0


def circuit_curves(cases: Sequence[Case]) -> Iterator[tuple[list[Case], list[Notes], Events]]:
    """The points of one curve, in groups whose faults have nearly the same shares."""
    found = {case: _rates(case) for case in cases}
    waiting = sorted(cases, key=lambda case: found[case][0].sum())
    while waiting:
        rates = found[waiting[0]][0]
        drifts = {case: _drift(found[case][0], rates) for case in waiting}
        means = {case: float(found[case][0].sum()) for case in waiting}
        group = [case for case in waiting if math.log(drifts[case]) * (means[case] + _TYPICAL_FAILURE) <= _MOST_SLACK]
        most = int(means[group[-1]] + 12 * math.sqrt(means[group[-1]])) + 60
        notes: list[Notes] = [
            {"sites": most, "events": means[case], "drift": drifts[case], "warnings": found[case][1]} for case in group
        ]
        shares = tuple((rates / rates.sum()).tolist()) if len(rates) else (1.0,)
        yield group, notes, Events(sites=0, shares=shares, channel=group[0].channel)
        waiting = [case for case in waiting if case not in group]

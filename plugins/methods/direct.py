"""Plain sampling."""

import logging
from collections.abc import Sequence

from framework import InputError, Method, plugin
from framework.methods import Campaign, Case, Limits, Sample, Work

log = logging.getLogger("framework")


@plugin
class Direct(Method):
    """Draw each point's noise from its channel, and count."""

    def plan(self, cases: Sequence[Case], limits: Limits, prior: float | None) -> Sequence[Campaign]:
        if prior is not None:
            raise InputError("a prior is for the stratified and exact methods; in the direct one it is the channel")
        curves: dict[object, list[Case]] = {}
        for case in cases:
            curves.setdefault(case.curve if limits.target else case, []).append(case)
        return [_Descent(curve, limits) for curve in curves.values()]


class _Descent(Campaign):
    """Points from noisy to quiet, down to the first one below the target."""

    def __init__(self, cases: list[Case], limits: Limits) -> None:
        self.cases, self._limits = cases, limits
        self._waiting = sorted(cases, key=_noise) if len(cases) > 1 else [*cases]

    def next_round(self, done: Sequence[Sample]) -> Sequence[Work]:
        target = self._limits.target or 0
        if self._waiting and any(one.stopped_by != "failed" and _rate(one) < target for one in done):
            log.info("skipped %d points that are quieter than one below the target", len(self._waiting))
            return []
        return [Work(case=self._waiting.pop(), limits=self._limits)] if self._waiting else []


def _rate(sample: Sample) -> float:
    kept = max((figure.shots for figure in sample.figures.values()), default=sample.shots)
    return sample.errors / kept if kept else 1.0


def _noise(case: Case) -> float:
    level = float(getattr(case.channel, str(case.channel.noise_parameter)))
    return level if case.channel.larger_is_noisier else -level

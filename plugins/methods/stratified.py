"""Stratified sampling and exact enumeration, by the number of faults."""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from framework import InputError, Interval, Method, plugin
from framework.methods import Campaign, Case, Limits, Notes, Sample

from .allocation import Budget, StratifiedCurve
from .events import circuit_curves
from .mixing import best_of_each_weight, mixed_figures
from .strata import Stratum

_MOST_PATTERNS = 2**28
_DEFAULT_PRECISION, _DEFAULT_SECONDS = 0.05, 10.0


class _ByWeight(Method):
    _exact: ClassVar[bool]

    def plan(self, cases: Sequence[Case], limits: Limits, prior: float | None) -> Sequence[Campaign]:
        if limits.target:
            raise InputError("a target is for the direct method; the others reach every point at once")
        curves: dict[tuple[object, tuple[float, ...]], dict[Case, Notes]] = {}
        circuits: dict[str, list[Case]] = {}
        for case in cases:
            if "circuit" in case.code.offers and not self._exact:
                circuits.setdefault(case.curve, []).append(case)
                continue
            chances, own_prior = _fault_chances(case), self._exact and prior is None
            self._check(case, shares := _shares(chances))
            notes = {"sites": int(case.code.n), "chance": min(sum(chances), 1.0)}
            curves.setdefault((case if own_prior else case.curve, shares), {})[case] = notes
        groups: list[tuple[list[Case], list[Notes], Stratum]] = [
            (list(curve), list(curve.values()), Stratum(sites=next(iter(curve)).code.n, shares=shares))
            for (_, shares), curve in curves.items()
        ]
        groups += [group for curve in circuits.values() for group in circuit_curves(curve)]
        return [
            StratifiedCurve(*group, prior=prior, budget=self._budget(limits), exact=self._exact) for group in groups
        ]

    def _check(self, case: Case, shares: tuple[float, ...]) -> None:
        """Raise `InputError` if the method cannot serve this case."""

    def _budget(self, limits: Limits) -> Budget:
        if not self._exact and limits == Limits():
            limits = Limits(precision=_DEFAULT_PRECISION, max_seconds=_DEFAULT_SECONDS)
        return Budget(
            shots=limits.shots or math.inf,
            errors=limits.max_errors or math.inf,
            precision=limits.precision or 0,
            seconds=limits.max_seconds or math.inf,
        )

    @classmethod
    def counted(cls, samples: Sequence[Sample]) -> Sequence[Sample]:
        return best_of_each_weight(samples)

    @classmethod
    def estimate(cls, notes: Notes, samples: Sequence[Sample]) -> Mapping[str, Interval]:
        return mixed_figures(notes, samples)

    @classmethod
    def doubts(cls, notes: Notes, samples: Sequence[Sample]) -> Sequence[str]:
        return list(notes.get("warnings", ()))


@plugin
class Stratified(_ByWeight):
    """Sample the errors of each weight apart, and mix them for every point of a curve at once."""

    _exact = False


@plugin
class Exact(_ByWeight):
    """Decode every error of a small code, for rates with no sampling error."""

    _exact = True

    def _check(self, case: Case, shares: tuple[float, ...]) -> None:
        if not case.code.treats_messages_alike(case.decoder):
            raise InputError(
                f"the errors of decoder {case.names['decoder']} may depend on the message, so use the stratified method"
            )
        if (1 + int(np.count_nonzero(shares))) ** case.code.n > _MOST_PATTERNS:
            raise InputError(f"code {case.names['code']} has more errors than the limit of 2^28; use stratified")


def _fault_chances(case: Case) -> list[float]:
    try:
        return [float(chance) for chance in case.channel.fault_chances(case.code)]
    except InputError as error:
        raise InputError(f"channel {case.names['channel']}: {error}") from None


def _shares(chances: Sequence[float]) -> tuple[float, ...]:
    """Of the letters, rounded so that a channel's shares are the same at every p."""
    return tuple(float(f"{chance / sum(chances):.13g}") if sum(chances) else 1 / len(chances) for chance in chances)

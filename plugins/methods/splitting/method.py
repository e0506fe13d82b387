"""`--method splitting`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from framework import Channel, InputError, Interval, Method, param, plugin
from framework.methods import Bench, Campaign, Case, Failing, Limits, Mixture, NormalSamples, Notes, Sample, Work

from .lightest import search
from .population import Population
from .repeats import FEWEST_REPEATS, Descent, doubts_of, figures_of, rate_of
from .spaces import Space

_DEFAULT = Limits(precision=0.1, max_seconds=300.0)
_MOST_GROWTH = 2
_MOST_NUMBERS = 2**26


@plugin
class Splitting(Method):
    """Start where direct sampling works, and follow the failures down in noise with Markov chains."""

    revision = 2
    heeds_discards = True
    chains: int = param(1024, help="in each repeat", low=16, high=2**16)
    moves: int = param(24, help="of each chain at each level", low=1, high=10**6)
    start: float = param(0.005, help="the error rate at which direct sampling hands over", low=1e-7, high=0.5)

    def plan(self, cases: Sequence[Case], limits: Limits, prior: float | None) -> Sequence[Campaign]:
        if limits.target or limits.max_errors:
            raise InputError("it counts no errors; stop it by precision, max_seconds or shots")
        return [_Repeats(case, self, _DEFAULT if limits == Limits() else limits, prior) for case in cases]

    @classmethod
    def estimate(cls, notes: Notes, samples: Sequence[Sample]) -> Mapping[str, Interval]:
        return figures_of(samples[0]) if samples else {"block_error": Interval(0.0, 0.0, 1.0)}

    @classmethod
    def doubts(cls, notes: Notes, samples: Sequence[Sample]) -> Sequence[str]:
        if not samples:
            return ["splitting had too few repeats, since the time ran out in the first; allow more, or fewer chains"]
        return [*notes["warnings"], *doubts_of(samples[0])]

    def light_failures(self, bench: Bench, channel: Channel, rng: np.random.Generator) -> Failing | None:
        chains = Population(bench, Space.of(bench.code, channel, rng), rng)
        return search(bench, chains, self.moves, rng) if chains.start(self.chains, self.start) else None


class _Repeats(Campaign):
    """One point. Each has a descent of its own, so that its decoder is the one that a direct run would use."""

    def __init__(self, case: Case, method: Splitting, limits: Limits, prior: float | None) -> None:
        try:
            source = case.channel.noise_source(case.code)
        except InputError as error:
            raise InputError(f"channel {case.names['channel']}: {error}") from None
        if isinstance(source, NormalSamples) and source.size * method.chains > _MOST_NUMBERS:
            raise InputError(f"chains times samples is above the limit of {_MOST_NUMBERS:,}; ask for fewer chains")
        settings: dict[str, Any] = {"chains": method.chains, "moves": method.moves, "start": method.start}
        along = case.channel.noise_parameter
        identity = [method.revision, settings, along and getattr(case.channel, along)]
        notes = {"warnings": list(getattr(source, "warnings", ()))}
        self.cases = [case]
        self.mixture = Mixture(base=case, notes=[notes], prior=prior, shared_as=identity)
        self._descent = Descent(channel=case.channel, **settings)
        self._limits = limits

    def next_round(self, done: Sequence[Sample]) -> Sequence[Work]:
        repeats = FEWEST_REPEATS if not done else self._wanted(done[0])
        limits = Limits(shots=repeats, max_seconds=self._limits.max_seconds)
        return [Work(case=self.cases[0], limits=limits, procedure=self._descent)] if repeats else []

    def _wanted(self, sample: Sample) -> int:
        """The repeats to go on to, or 0."""
        if not sample.shots:
            self.stopped_by = "max_seconds"
            return 0
        rate = rate_of(sample)
        precision = self._limits.precision
        by_shots = (self._limits.shots or math.inf) / (sample.decoded or 1)
        by_precision = math.inf
        if precision and rate.value:
            by_precision = (math.log(rate.value / rate.low) / math.log1p(precision)) ** 2
        reached = {
            "max_seconds": sample.stopped_by == "max_seconds",
            "no failures": not rate.value,
            "precision": by_precision <= 1,
            "shots": by_shots <= 1,
        }
        if reason := next((reason for reason, met in reached.items() if met), ""):
            self.stopped_by = reason
            return 0
        return max(math.ceil(sample.shots * min(by_shots, by_precision, _MOST_GROWTH)), sample.shots + 4)

"""A method of another package: draw from a noisier depolarizing channel, and weigh each shot back."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

import framework
from framework.families.stabilizer import PauliErrors, PauliFrames
from framework.methods import Campaign, Case, Draw, Limits, Mixture, Notes, Sample, Sampler, Work


@attrs.frozen
class Noisier(Sampler[PauliFrames, PauliErrors]):
    true: float
    drawn: float

    @property
    def notes(self) -> Notes:
        return {"drawn": self.drawn}

    def draw(
        self, channel: framework.Channel, sent: PauliFrames, shots: range, rng: np.random.Generator
    ) -> Draw[PauliErrors]:
        received = framework.make_channel(channel, p=self.drawn).apply(sent, rng)
        x, z = np.hsplit(np.asarray(received.errors), 2)
        hit = (x | z).sum(axis=1, dtype=int)
        ratios = (self.true / self.drawn) ** hit * ((1 - self.true) / (1 - self.drawn)) ** (x.shape[1] - hit)
        return Draw(received=received, ratios=ratios)


class OneRound(Campaign):
    def __init__(self, work: Work) -> None:
        self.cases, self.mixture, self._work = [work.case], Mixture(base=work.case, notes=[{}]), work

    def next_round(self, done: Sequence[Sample]) -> Sequence[Work]:
        if not done:
            return [self._work]
        self.stopped_by = done[0].stopped_by
        return []


@framework.plugin
class Importance(framework.Method):
    """Importance sampling from a noisier depolarizing channel."""

    p: float = framework.param(0.1, help="of the channel that is drawn from", low=1e-9, high=0.75)

    def plan(self, cases: Sequence[Case], limits: Limits, prior: float | None) -> Sequence[Campaign]:
        if prior is not None or any(case.names["channel"] != "depolarizing" for case in cases):
            raise framework.InputError("it serves the depolarizing channel, with no prior")
        return [OneRound(Work(case=case, limits=limits, sampler=Noisier(case.channel.p, self.p))) for case in cases]

    @classmethod
    def estimate(cls, notes: Notes, samples: Sequence[Sample]) -> Mapping[str, framework.Interval]:
        return {name: figure.interval for name, figure in samples[0].figures.items()}


@framework.hookimpl
def framework_methods() -> dict[str, type]:
    return {"importance": Importance}

"""Estimators: which work to do, and how its counts become points."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from ..errors import InputError
from .batches import Array
from .channel import Channel
from .part import Part
from .statistics import Interval
from .work import Bench, Case, Limits, Notes, Sample, Work


@attrs.frozen(kw_only=True, eq=False)
class Mixture:
    """Says that a campaign's points are all estimated from its samples, and not each counted on its own.

    Attributes:
        base: The case that its work runs, so the one whose channel the decoder is set up for.
        prior: If given, it replaces the value of that channel's noise parameter.
        notes: For each case of the campaign, the JSON values that `Method.estimate` needs.
        shared_as: JSON values. Methods that give the same share their samples in a store. By default none does.
    """

    base: Case
    notes: Sequence[Notes]
    prior: float | None = None
    shared_as: Sequence[Any] | None = None


@attrs.frozen(kw_only=True, eq=False)
class Failing:
    """A batch. `faults` lists each row's faults or noisy samples, or has None where the decoder succeeds."""

    sent: Any
    received: Any
    faults: Sequence[Array | None]


class Campaign(ABC):
    """The work for some cases, round by round. Campaigns run side by side.

    Attributes:
        cases: The points that it reports.
        mixture: Required if its work has samplers or procedures.
        stopped_by: For a mixture's points, why it asked for no more.
    """

    cases: Sequence[Case]
    mixture: Mixture | None = None
    stopped_by: str = "shots"

    @abstractmethod
    def next_round(self, done: Sequence[Sample]) -> Sequence[Work]:
        """More work, or none to end. `done` answers the last round's work in order, and is empty at first."""


class Method(Part):
    """An estimator. It says which work it wants, and turns the counts into figures. It never sees a worker.

    Attributes:
        heeds_discards: Whether its procedures allow for `Verdicts.discarded`, so that it can serve post-selection.

    Examples:
        This one gives up on a point that shows no error in its first hundred shots.

        >>> import framework
        >>> from framework.methods import Campaign, Limits, Work
        >>> class Glance(Campaign):
        ...     def __init__(self, case, limits):
        ...         self.cases, self.steps = [case], [Limits(shots=100), limits]
        ...
        ...     def next_round(self, done):
        ...         going = self.steps and (not done or done[0].errors)
        ...         return [Work(case=self.cases[0], limits=self.steps.pop(0))] if going else []
        >>> @framework.plugin
        ... class Impatient(framework.Method):
        ...     def plan(self, cases, limits, prior):
        ...         return [Glance(case, limits) for case in cases]
        >>> curve = framework.run(code="steane", decoder="grand", p=[0, 0.3], method=Impatient(), shots=500, seed=1)
        >>> [point.shots for point in curve]
        [100, 500]
    """

    kind = "method"
    heeds_discards: ClassVar[bool] = False

    @abstractmethod
    def plan(self, cases: Sequence[Case], limits: Limits, prior: float | None) -> Sequence[Campaign]:
        """Share the cases out among campaigns. Raise `InputError` for a case or an option that it cannot serve."""

    @classmethod
    def counted(cls, samples: Sequence[Sample]) -> Sequence[Sample]:
        """Those of a mixture's samples that its points rest on. By default, all."""
        return samples

    @classmethod
    def estimate(cls, notes: Notes, samples: Sequence[Sample]) -> Mapping[str, Interval]:
        """A mixture's figures at one point, for each shot, from that point's notes and the counted samples.

        A store calls it too, with the samples of all seeds pooled, so it may use nothing else.
        """
        raise NotImplementedError("a method whose campaigns have a mixture must define estimate")

    @classmethod
    def doubts(cls, notes: Notes, samples: Sequence[Sample]) -> Sequence[str]:
        """Why a point's `estimate` may mislead. Each line is shown with it."""
        return ()

    def light_failures(self, bench: Bench, channel: Channel, rng: np.random.Generator) -> Failing | None:
        """One search, for `framework failures`."""
        raise InputError("it cannot search for failures")

"""How well a chirp stands for a vector."""

from typing import Any

from framework import Array, Code, Metric, Statistic, plugin
from framework.families.chirps import ChirpOutcome


@plugin
class Distortion(Metric):
    """The mean squared chordal distance from a vector to the chirp chosen."""

    needs = frozenset({"chirps"})

    def score(self, outcome: ChirpOutcome) -> Array:
        return outcome.distortion

    def statistic(self, code: Code) -> Statistic:
        return Statistic(kind="mean")


@plugin
class Miss(Metric):
    """The share of vectors for which an exhaustive search finds a closer chirp."""

    needs = frozenset({"chirps"})

    def score(self, outcome: ChirpOutcome) -> Array:
        return outcome.missed

    def statistic(self, code: Any) -> Statistic:
        code.check_searchable()
        return Statistic(kind="rate")

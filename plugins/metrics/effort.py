"""How hard the decoder worked."""

import numpy as np

from framework import Array, Code, Metric, Outcome, Statistic, plugin

_UNITS = ("work", "iterations", "guesses", "nodes")
_STEPS = sorted({0, *(int(2 ** (eighths / 8)) for eighths in range(8 * 36))})


class _Mean(Metric):
    def statistic(self, code: Code) -> Statistic:
        return Statistic(kind="mean")


@plugin
class Abandoned(Metric):
    """The share of shots on which the decoder gave up."""

    def score(self, outcome: Outcome) -> Array:
        gave_up = outcome.estimate.gave_up
        return np.zeros_like(outcome.wrong) if gave_up is None else gave_up


@plugin
class Guesses(_Mean):
    """The mean number of guesses, over all of a shot's searches."""

    needs = frozenset({"guesses"})

    def score(self, outcome: Outcome) -> Array:
        return np.asarray(outcome.estimate.details["guesses"])


@plugin
class GuessesPerQubit(_Mean):
    """The mean number of guesses for each logical qubit."""

    needs = frozenset({"guesses", "qubits"})

    def score(self, outcome: Outcome) -> Array:
        return np.asarray(outcome.estimate.details["guesses"] / outcome.code.k)


@plugin
class Iterations(_Mean):
    """The mean number of iterations. Where X and Z errors are decoded apart, a shot counts the greater."""

    needs = frozenset({"iterations"})

    def score(self, outcome: Outcome) -> Array:
        return np.asarray(outcome.estimate.details["iterations"])


@plugin
class Nodes(_Mean):
    """The mean number of nodes that a tree search visits."""

    needs = frozenset({"nodes"})

    def score(self, outcome: Outcome) -> Array:
        return np.asarray(outcome.estimate.details["nodes"])


@plugin
class EquivalentIterations(Iterations):
    """Iterations, each weighted by the share of the frame that it decoded. It is `iterations` by the thesis's name."""


@plugin
class WorkQuantiles(Metric):
    """The median and the 99.9th percentile of a shot's work, rounded up by at most 9%.

    The unit is the decoder's own: iterations, summed over an ensemble's members, or matchings, guesses or nodes.
    """

    needs = frozenset({"work"})

    def statistic(self, code: Code) -> Statistic:
        return Statistic(quantiles=(0.5, 0.999))

    def score(self, outcome: Outcome) -> dict[str, Array]:
        details = outcome.estimate.details
        work = np.asarray(details[next((unit for unit in _UNITS if unit in details), "work")])
        most, none = work.max(initial=0), np.zeros(len(work), bool)
        return {str(step): work > step if step < most else none for step in _STEPS}

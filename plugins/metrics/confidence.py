"""How well a decoder knows its own chances."""

import numpy as np

from framework import Array, Code, Metric, Outcome, Statistic, plugin

_LEVELS = ("90%", "99%", "99.9%", "99.99%")


@plugin
class PredictedError(Metric):
    """The mean chance that the decoder gives its own answer of being wrong. If calibrated, it is the error rate."""

    needs = frozenset({"confidence"})

    def score(self, outcome: Outcome) -> Array:
        return np.asarray(outcome.estimate.details["doubt"])

    def statistic(self, code: Code) -> Statistic:
        return Statistic(kind="mean")


@plugin
class Calibration(Metric):
    """For answers given about 90%, 99%, 99.9% and 99.99%: the errors that the decoder predicts, and those it makes.

    Both are shares of all shots. A level takes the doubts within a factor of sqrt(10) of its own.
    """

    needs = frozenset({"confidence"})

    def score(self, outcome: Outcome) -> dict[str, Array]:
        doubts, scores = np.asarray(outcome.estimate.details["doubt"]), dict[str, Array]()
        for digits, level in enumerate(_LEVELS, 1):
            is_near = (10 ** (-digits - 0.5) <= doubts) & (doubts < 10 ** (0.5 - digits))
            scores |= {f"{level} predicted": doubts * is_near, f"{level} wrong": outcome.wrong & is_near}
        return scores

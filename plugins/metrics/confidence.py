"""How well a decoder knows its own chances."""

import numpy as np

from framework import Array, Code, Metric, Outcome, Statistic, param, plugin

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


@plugin
class Postselection(Metric):
    """The whole curve of post-selection: at each cut, the share of shots discarded, and the error rate of the rest.

    The cut g keeps the shots whose odds of being wrong are at most exp(-g), as the decoder has them.
    """

    needs = frozenset({"confidence"})
    step: float = param(1.5, help="between two cuts", low=0.01, high=100)
    cuts: int = param(12, help="after the first, which keeps every shot", low=1, high=1000)

    def score(self, outcome: Outcome) -> dict[str, Array]:
        doubts = np.asarray(outcome.estimate.details["doubt"])
        scores = {"none discarded": np.zeros(len(doubts), bool), "none error": outcome.failed}
        for cut in self.step * np.arange(1, self.cuts + 1):
            is_discarded = doubts > (1 - doubts) * np.exp(-cut)
            scores[f"{cut:g} discarded"] = is_discarded
            scores[f"{cut:g} error"] = outcome.failed & ~is_discarded
        return scores

    def statistic(self, code: Code) -> Statistic:
        return Statistic(cuts=True)

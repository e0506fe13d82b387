"""What sending again achieves, and what it costs."""

import numpy as np

from framework import Array, Code, Metric, Outcome, Statistic, plugin


def _is_right(outcome: Outcome) -> Array:
    """Shape (rows, rounds)."""
    details = outcome.estimate.details
    is_sent = np.column_stack([(answers == outcome.truth).all(axis=1) for answers in details["by_round"]])
    return np.asarray(is_sent & ~details["rejected"])


@plugin
class ResidualError(Metric):
    """The block error rate that is left after each round."""

    needs = frozenset({"by-round"})

    def score(self, outcome: Outcome) -> dict[str, Array]:
        return {str(turn): ~is_right for turn, is_right in enumerate(_is_right(outcome).T, 1)}


@plugin
class Throughput(Metric):
    """The message bits that arrive right, over all the bits or channel uses that are sent, as the code's n counts them.

    The sender stops once the receiver accepts. If the receiver has no check, it stops at the first right answer.
    """

    needs = frozenset({"by-round"})

    def score(self, outcome: Outcome) -> dict[str, Array]:
        is_right = _is_right(outcome)
        details = outcome.estimate.details
        has_a_check = (details["accepted"] | details["rejected"])[:, :1]
        stops = np.where(has_a_check, details["accepted"], is_right)
        stops[:, -1] = True
        last = stops.argmax(axis=1)
        arrives = is_right[np.arange(len(last)), last]
        return {"gain": arrives, "cost": last + 1, "sum": last + 1 + arrives}

    def statistic(self, code: Code) -> Statistic:
        return Statistic(kind="mean", ratio=code.k / code.n)

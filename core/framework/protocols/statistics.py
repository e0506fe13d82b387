"""Figures and their uncertainty."""

from collections.abc import Sequence
from typing import Literal

import attrs


def _frozen(levels: Sequence[float]) -> Sequence[float]:
    return tuple(levels)


@attrs.frozen(kw_only=True)
class Statistic:
    """How scores become a figure with an interval.

    Attributes:
        kind: A `rate` has scores from 0 to 1, and a Clopper-Pearson interval. A `mean` has any, and Student's.
        root: A rate Q is reported as 1 - (1 - Q)^(1/root): that of one of `root` rounds or qubits.
        parities: With `root`, the number of observables that flip, so that a second flip undoes the first.
        quantiles: Levels such as 0.5. The metric then has a rate for each of some rising whole numbers, named by them:
            the share of shots that exceed it. Results show these quantiles in their place.
        cuts: The metric has the scores `X discarded` and `X error` for each of some cuts X. The second is then
            reported as a rate among the shots that the first leaves.
        ratio: If not 0, the metric has the scores `gain`, `cost` and their `sum`, where no gain exceeds its cost. It
            reports one figure: this number times the total gain over the total cost.
    """

    kind: Literal["rate", "mean"] = "rate"
    root: int = 1
    parities: int = 0
    quantiles: Sequence[float] = attrs.field(default=(), converter=_frozen)
    cuts: bool = False
    ratio: float = 0.0


@attrs.frozen
class Interval:
    """A measured `value` with its 95% limits, `low` and `high`."""

    value: float
    low: float
    high: float

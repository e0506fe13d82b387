"""Figures and their uncertainty."""

from typing import Literal

import attrs


@attrs.frozen(kw_only=True)
class Statistic:
    """How scores become a figure with an interval.

    Attributes:
        kind: A `rate` has scores from 0 to 1, and a Clopper-Pearson interval. A `mean` has any, and Student's.
        root: A rate Q is reported as 1 - (1 - Q)^(1/root): that of one of `root` rounds or qubits.
        parities: With `root`, the number of observables that flip, so that a second flip undoes the first.
    """

    kind: Literal["rate", "mean"] = "rate"
    root: int = 1
    parities: int = 0


@attrs.frozen
class Interval:
    """A measured `value` with its 95% limits, `low` and `high`."""

    value: float
    low: float
    high: float

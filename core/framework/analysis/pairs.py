"""The ratio of two decoders' error rates, from the shots that only one of them gets wrong."""

import math
from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from ..protocols import Interval, Json
from ..results.table import aligned, plain_interval

Winner = Literal["first", "second", "alike", "undecided"]
_STAKES = np.geomspace(0.004, 0.9, 16)
_LOG_EVIDENCE = math.log(20)
_LARGEST_LOG_RATIO = 30.0
_BISECTIONS = 50


@attrs.frozen(kw_only=True)
class Comparison:
    """Two decoders at one code and noise.

    Attributes:
        label: The code and the channel.
        first, second: The decoders.
        shots: That each has decoded, or None if their numbers differ.
        errors: Of the first, and of the second.
        only_first, only_second: The shots that this one alone gets wrong, or None if the shots are not paired.
        ratio: The first one's error rate over the second's.
        better: The one with fewer errors; `alike` if the ratio is surely within the tolerance; or `undecided`.
        stopped_by: `decided`, the limit that came first, or `stored`.
        notes: What could make it mislead.
    """

    label: str
    first: str
    second: str
    shots: int | None
    errors: tuple[int, int]
    only_first: int | None
    only_second: int | None
    ratio: Interval
    better: Winner
    stopped_by: str
    notes: Sequence[str] = ()

    def to_dict(self) -> dict[str, Json]:
        """As `--format json` prints it. A limit that is infinite is None."""
        return attrs.asdict(self) | {"ratio": plain_interval(self.ratio)}

    def __str__(self) -> str:
        shots = "" if self.shots is None else f"   shots {self.shots:,}"
        alone = ["" if count is None else f"{count:,}" for count in (self.only_first, self.only_second)]
        rows = zip(("decoder", self.first, self.second), ("errors", *(f"{one:,}" for one in self.errors)), strict=True)
        table = aligned([[*row, own] for row, own in zip(rows, ("alone" if any(alone) else "", *alone), strict=True)])
        verdicts = {"first": f"{self.first} is better", "second": f"{self.second} is better"}
        ratio = "ratio {:.4g} [{:.4g}, {:.4g}]".format(*attrs.astuple(self.ratio))
        verdict = f"{ratio}: {verdicts.get(self.better, self.better)}"
        notes = "".join(f"\nnote: {note}" for note in self.notes)
        return f"{self.label}{shots}   stopped by {self.stopped_by}\n{table}{verdict}{notes}"


def winner(ratio: Interval, within: float) -> Winner:
    if ratio.high < 1 or ratio.low > 1:
        return "first" if ratio.high < 1 else "second"
    return "alike" if ratio.low * (1 + within) >= 1 and ratio.high <= 1 + within else "undecided"


def running_ratio(only_first: int, only_second: int, both: int) -> Interval:
    """An interval that holds the true ratio at all times in 95% of runs, so that a run may stop whenever it likes.

    If the ratio is R, then (first fails) - R (second fails) has the mean 0, and betting on it is a fair game. R is
    ruled out once a spread of such bets has multiplied its money by 20, which a fair game does once in 20 (Ville).
    After Waudby-Smith and Ramdas, Estimating Means of Bounded Random Variables by Betting.
    """
    counts = np.array([only_first, only_second, both])

    def is_ruled_out(log_ratio: float) -> bool:
        ratio = math.exp(log_ratio)
        gains = np.array([1, -ratio, 1 - ratio])
        stakes = np.concatenate([_STAKES / ratio, -_STAKES])  # no shot can take all the money
        logs = np.log1p(stakes[:, None] * gains) @ counts
        return bool(np.logaddexp.reduce(logs) - math.log(len(logs)) >= _LOG_EVIDENCE)

    value = _quotient(only_first + both, only_second + both)
    centre = min(max(math.log(value) if value else -math.inf, -_LARGEST_LOG_RATIO), _LARGEST_LOG_RATIO)

    def limit(far: float) -> float:
        if not is_ruled_out(far):
            return 0.0 if far < 0 else math.inf
        near = centre
        for _ in range(_BISECTIONS):
            middle = (near + far) / 2
            near, far = (near, middle) if is_ruled_out(middle) else (middle, far)
        return math.exp(far)

    return Interval(value, limit(-_LARGEST_LOG_RATIO), limit(_LARGEST_LOG_RATIO))


def fixed_ratio(only_first: float, only_second: float, both: float, scale: float = 1) -> Interval:
    """For a number of shots that was fixed beforehand: the R at which that mean is within 1.96 of its own spread.

    Without shots in common, it is the score interval of two Poisson counts. `scale` is the second's shots over the
    first's.
    """
    first = only_first + both
    second = only_second + both
    if not first or not second:
        bound = 1.96**2 / max(first, second, 1e-300)
        return Interval(
            _quotient(first, second) * scale, scale / bound if first else 0, math.inf if first else bound * scale
        )
    # (first - R second)² = z² R (only_first + only_second) has two roots whose product is the value's square.
    value = first / second
    half = 1.96**2 * (only_first + only_second) / (2 * first * second)
    factor = 1 + half + math.sqrt(half * (2 + half))
    return Interval(scale * value, scale * value / factor, scale * value * factor)


def _quotient(first: float, second: float) -> float:
    return first / second if second else math.inf if first else 1.0

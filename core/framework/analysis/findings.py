"""A published value or claim beside ours, with a computed verdict."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import attrs
import numpy as np

from ..results.intervals import Interval
from ..results.points import Point
from ..results.table import aligned

Verdict = Literal["agrees", "disagrees", "undecided"]
_WIDEST_INFORMATIVE = 30  # an interval whose ends are further apart than this factor cannot confirm a value


@attrs.frozen(kw_only=True)
class Finding:
    """`undecided` means too few shots to tell. `explanation` is what is known of a disagreement."""

    claim: str
    published: str
    ours: str
    verdict: Verdict
    explanation: str = ""

    @property
    def is_unexplained(self) -> bool:
        return self.verdict == "disagrees" and not self.explanation


def as_interval(value: Interval | float) -> Interval:
    return value if isinstance(value, Interval) else Interval(float(value), float(value), float(value))


def _shown(found: Interval) -> str:
    return f"{found.value:.4g}" + f" [{found.low:.3g}, {found.high:.3g}]" * (found.low < found.high)


def value_finding(claim: str, published: float, ours: Interval | float | None, within: float, factor: float) -> Finding:
    """It agrees if our interval meets the published value, give or take `within` or a `factor`."""
    allowance = f" ± {within:g}" if within else f" within {factor:g}x" if factor > 1 else ""
    if ours is None:
        return Finding(claim=claim, published=f"{published:g}{allowance}", ours="not reached", verdict="undecided")
    found = as_interval(ours)
    meets = found.low <= published * factor + within and found.high >= published / factor - within
    vague = not math.isfinite(found.high - found.low) or (factor > 1 and found.high > _WIDEST_INFORMATIVE * found.low)
    verdict: Verdict = "disagrees" if not meets else "undecided" if vague else "agrees"
    return Finding(claim=claim, published=f"{published:g}{allowance}", ours=_shown(found), verdict=verdict)


def order_finding(claim: str, lower: Interval | float, higher: Interval | float) -> Finding:
    one, other = as_interval(lower), as_interval(higher)
    verdict: Verdict = "agrees" if one.high < other.low else "disagrees" if one.low >= other.high else "undecided"
    return Finding(claim=claim, published="less", ours=f"{_shown(one)} against {_shown(other)}", verdict=verdict)


def likeness_finding(claim: str, one: Interval | float, other: Interval | float, factor: float) -> Finding:
    """It agrees if the two intervals come within a factor of each other."""
    first, second = as_interval(one), as_interval(other)
    meets = first.low <= second.high * factor and second.low <= first.high * factor
    vague = any(found.high > _WIDEST_INFORMATIVE * found.low for found in (first, second))
    verdict: Verdict = "disagrees" if not meets else "undecided" if vague else "agrees"
    ours = f"{_shown(first)} against {_shown(second)}"
    return Finding(claim=claim, published=f"alike, within {factor:g}x", ours=ours, verdict=verdict)


def noise_at(points: Sequence[Point], rate: float, metric: str) -> Interval | None:
    """Where a curve passes a rate, by interpolation in the logarithm. Beside a point with no errors, the whole step."""
    rows = sorted(
        (point.channel.settings[str(point.noise_parameter)], *attrs.astuple(point.metrics[metric])) for point in points
    )
    noise, *curves = np.array(rows).T
    if not len(changes := np.flatnonzero(np.diff(curves[0] > rate))):
        return None
    step = slice(changes[-1], changes[-1] + 2)
    (start, end), ends = noise[step].tolist(), np.array(curves)[:, step]
    if not ends.all():
        return Interval((start + end) / 2, start, end)
    before, after = np.log(ends / rate).T
    crossings = (start + (end - start) * before / (before - after)).tolist()
    return Interval(crossings[0], min(crossings), max(crossings))


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Reproduction:
    """What a study found, and its matplotlib figure."""

    name: str
    full: bool
    findings: Sequence[Finding]
    figure: Any

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "full": self.full, "findings": [attrs.asdict(finding) for finding in self.findings]}

    def __repr__(self) -> str:
        notes = list(dict.fromkeys(finding.explanation for finding in self.findings if finding.explanation))
        rows = [
            [
                one.verdict + (f" ({notes.index(one.explanation) + 1})" if one.explanation else ""),
                one.claim,
                one.published,
                one.ours,
            ]
            for one in self.findings
        ]
        footnotes = "".join(f"\n({index}) {note}" for index, note in enumerate(notes, 1))
        return (aligned([["verdict", "claim", "published", "ours"], *rows]) + footnotes).rstrip()

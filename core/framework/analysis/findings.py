"""A published value or claim beside ours, with a computed verdict."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, get_args

import attrs
import numpy as np

from ..protocols import Array, Interval, Json
from ..results.point import Point
from ..results.table import aligned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Verdict = Literal["agrees", "disagrees", "undecided"]
Kind = Literal["value", "ordering", "own"]
_KIND_WORDS = {"value": "printed values", "ordering": "stated orderings", "own": "our own checks"}
_ROUNDING = 1e-12


@attrs.frozen
class Explanation:
    """The known cause of a disagreement, which holds while our value is from `low` to `high`.

    Where two figures are compared, that value is the first over the second.
    """

    text: str
    low: float
    high: float


@attrs.frozen(kw_only=True)
class Finding:
    """A study's verdict on one claim.

    `undecided` means too few shots to tell. `explanation` is what is known of a disagreement.

    `kind` says whether it is a printed `value`, an `ordering` that the paper states, or a check of our `own`.
    """

    claim: str
    published: str
    ours: str
    verdict: Verdict
    explanation: str = ""
    kind: Kind = "value"

    @property
    def is_unexplained(self) -> bool:
        """Whether it disagrees for no known reason, which fails the study."""
        return self.verdict == "disagrees" and not self.explanation


def as_interval(value: Interval | float) -> Interval:
    return value if isinstance(value, Interval) else Interval(float(value), float(value), float(value))


def ratio_of(one: Interval | float, other: Interval | float) -> Interval:
    """Of figures that are not negative. Its limits are the furthest that theirs allow."""
    top, bottom = as_interval(one), as_interval(other)
    pairs = (top.value, bottom.value), (top.low, bottom.high), (top.high, bottom.low)
    return Interval(*(a / b if b > 0 else math.inf for a, b in pairs))


def explained(finding: Finding, ours: Interval, explanation: Explanation | str) -> Finding:
    """An explanation never changes a verdict. One that gives no range covers any disagreement."""
    if finding.verdict != "disagrees" or isinstance(explanation, str):
        return attrs.evolve(finding, explanation=str(explanation) * (finding.verdict == "disagrees"))
    if ours.high < explanation.low or ours.low > explanation.high:
        return finding
    return attrs.evolve(finding, explanation=f"{explanation.text} Covers {explanation.low:g} to {explanation.high:g}.")


def _shown(found: Interval) -> str:
    return f"{found.value:.4g}" + f" [{found.low:.4g}, {found.high:.4g}]" * (found.low < found.high)


def _verdict(found: Interval, low: float, high: float) -> Verdict:
    """Fewer shots widen the interval, and so can only make a claim undecided."""
    low, high = low - _ROUNDING * abs(low), high + _ROUNDING * abs(high)
    if low <= found.low and found.high <= high:
        return "agrees"
    return "disagrees" if found.high < low or found.low > high else "undecided"


def value_finding(claim: str, published: float, ours: Interval | float | None, within: float, factor: float) -> Finding:
    """The allowance is the published value, give or take `within` or a `factor`."""
    allowance = f" ± {within:.2g}" if within else f" within {factor:g}x" if factor > 1 else ""
    if ours is None:
        return Finding(claim=claim, published=f"{published:.5g}{allowance}", ours="not reached", verdict="undecided")
    found = as_interval(ours)
    verdict = _verdict(found, published / factor - within, published * factor + within)
    return Finding(claim=claim, published=f"{published:.5g}{allowance}", ours=_shown(found), verdict=verdict)


def order_finding(claim: str, lower: Interval | float, higher: Interval | float) -> Finding:
    one, other = as_interval(lower), as_interval(higher)
    verdict: Verdict = "agrees" if one.high < other.low else "disagrees" if one.low >= other.high else "undecided"
    ours = f"{_shown(one)} against {_shown(other)}"
    return Finding(claim=claim, published="less", ours=ours, verdict=verdict, kind="ordering")


def likeness_finding(claim: str, one: Interval | float, other: Interval | float, factor: float) -> Finding:
    """The allowance is a factor on their ratio."""
    verdict = _verdict(ratio_of(one, other), 1 / factor, factor)
    ours = f"{_shown(as_interval(one))} against {_shown(as_interval(other))}"
    return Finding(claim=claim, published=f"alike, within {factor:g}x", ours=ours, verdict=verdict, kind="ordering")


def noise_at(points: Sequence[Point], rate: float, metric: str) -> Interval | None:
    """Where a curve passes a rate, by interpolation in the logarithm. The limits are where its own limits do."""
    ordered = sorted(points, key=lambda point: point.channel.settings[str(point.noise_parameter)])
    if ordered[0].metrics[metric].value > ordered[-1].metrics[metric].value:
        ordered.reverse()  # from quiet to noisy
    noise = np.array([point.channel.settings[str(point.noise_parameter)] for point in ordered], float)
    values, lows, highs = np.array([attrs.astuple(point.metrics[metric]) for point in ordered]).T
    if not values[0] <= rate < values[-1]:
        return None
    for index in np.flatnonzero(values == 0):
        # With no errors, the limit takes a failed shot to be wholly wrong. The next point shows how wrong one is.
        seen = ordered[index + int(np.argmax(values[index:] > 0))].metrics
        highs[index] *= min(seen[metric].value / (seen.get("block_error", seen[metric]).value or 1), 1)
    beyond = math.copysign(math.inf, noise[-1] - noise[0])

    def passing(curve: Array, step: int, share_if_unseen: float) -> float:
        if not 0 <= step < len(curve) - 1:
            return -beyond if step < 0 else beyond
        share = (
            math.log(rate / curve[step]) / math.log(curve[step + 1] / curve[step]) if values[step] else share_if_unseen
        )
        return float(noise[step] + share * (noise[step + 1] - noise[step]))

    value, earliest = (passing(curve, _last_below(curve, rate), share) for curve, share in ((values, 0.5), (highs, 0)))
    ends = value, earliest, passing(lows, _last_below(lows, rate), 1)
    return Interval(value, min(ends), max(ends))


def _last_below(curve: Array, rate: float) -> int:
    return int(np.flatnonzero(curve <= rate).max(initial=-1))


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Reproduction:
    """What a study found, and its matplotlib figure."""

    name: str
    full: bool
    findings: Sequence[Finding]
    figure: "Figure"

    def to_dict(self) -> dict[str, Json]:
        """The findings and their totals, as `--format json` prints them."""
        findings = [attrs.asdict(finding) for finding in self.findings]
        return {"name": self.name, "full": self.full, "findings": findings, "totals": self.totals}

    @property
    def totals(self) -> dict[str, dict[str, int]]:
        """For each kind of finding, how many have each verdict."""
        counts = Counter((finding.kind, finding.verdict) for finding in self.findings)
        return {kind: {verdict: counts[kind, verdict] for verdict in get_args(Verdict)} for kind in get_args(Kind)}

    def __repr__(self) -> str:
        notes = list(dict.fromkeys(finding.explanation for finding in self.findings if finding.explanation))
        rows = [
            [
                one.verdict + (f" ({notes.index(one.explanation) + 1})" if one.explanation else ""),
                one.kind,
                one.claim,
                one.published,
                one.ours,
            ]
            for one in self.findings
        ]
        footnotes = "".join(f"\n({index}) {note}" for index, note in enumerate(notes, 1))
        totals = [[_KIND_WORDS[kind], *map(str, counts.values())] for kind, counts in self.totals.items()]
        tables = [["verdict", "kind", "claim", "published", "ours"], *rows], [["", *get_args(Verdict)], *totals]
        return ("\n".join(map(aligned, tables)) + footnotes).rstrip()

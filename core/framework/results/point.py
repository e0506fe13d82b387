"""One point, as the user gets it."""

import math
from collections.abc import Mapping, Sequence

import attrs

from ..protocols import Bound, Interval, Json
from ..registry.identity import PartInfo
from .intervals import interval, ratio_interval, shown
from .totals import Setting, Totals

_WIDEST_SUPPORT = 10  # one error in a direct run gives 5.6


@attrs.frozen(kw_only=True)
class Point:
    """The counts and figures for one code, channel and decoder.

    `errors` counts block errors, which include the `abandoned` shots. `seconds` is working time summed
    over workers, without set-up. A point read from a store may pool several `seeds`. `shots` includes the
    `discards` of post-selection, which `errors` and the metrics leave out.

    If `prior` is set, as by every method but `direct`, the decoder was set up for that channel, the counts are
    those of all strata or chains, and only `metrics` holds rates.
    `warnings` are the decoder's or the method's, on what makes these numbers easy to misread.
    """

    code: PartInfo
    channel: PartInfo
    decoder: PartInfo
    method: str
    noise_parameter: str | None
    bounds: Sequence[Bound]
    seeds: Sequence[int]
    shots: int
    errors: int
    abandoned: int
    seconds: float
    stopped_by: str
    metrics: Mapping[str, Interval]
    failure: str | None = None
    prior: str | None = None
    warnings: Sequence[str] = ()
    discards: int = 0
    _failed: Mapping[str, str] = attrs.field(factory=dict, eq=False, repr=False)  # as in `Setting`

    @property
    def seed(self) -> int | None:
        """The seed, or None if several are pooled."""
        return self.seeds[0] if len(self.seeds) == 1 else None

    @property
    def noise_axis(self) -> str | None:
        """What its curve runs along: the channel's noise parameter, or a `p` in a circuit's name or metadata."""
        if self.noise_parameter:
            return f"channel.{self.noise_parameter}"
        stated = (name for name in ("p", "noise", "error_rate") if name in self.code.described)
        return next((f"code.{name}" for name in stated if isinstance(self.code.params[name], int | float)), None)

    @property
    def cuts(self) -> dict[str, tuple[Interval, Interval]]:
        """From a metric such as `postselection`: by cut, the share discarded and the error rate of the rest."""
        heads = (name.removesuffix(" discarded]") for name in self.metrics if name.endswith(" discarded]"))
        pairs = {head: (self.metrics[f"{head} discarded]"], self.metrics.get(f"{head} error]")) for head in heads}
        return {head.rpartition("[")[2]: (share, rate) for head, (share, rate) in pairs.items() if rate}

    @property
    def unsupported(self) -> list[str]:
        """The metrics whose upper limit is over ten times their value, which is then no estimate to quote."""
        return [name for name, found in self.metrics.items() if 0 < _WIDEST_SUPPORT * found.value < found.high]

    def to_dict(self) -> dict[str, Json]:
        """The point as `--format json` prints it."""
        return {
            "code": self.code.to_dict(),
            "channel": self.channel.to_dict(),
            "decoder": self.decoder.to_dict(),
            "method": self.method,
            "prior": self.prior,
            "seed": self.seed,
            "seeds": list(self.seeds),
            "shots": self.shots,
            "errors": self.errors,
            "abandoned": self.abandoned,
            "discards": self.discards,
            "seconds": self.seconds,
            "stopped_by": self.stopped_by,
            "metrics": {
                name: {key: number if math.isfinite(number) else None for key, number in attrs.asdict(found).items()}
                for name, found in self.metrics.items()
            },
            "bounds": [attrs.asdict(bound) for bound in self.bounds],
            "failure": self.failure,
            "unsupported": self.unsupported,
            "warnings": list(self.warnings),
        }


def make_point(
    setting: Setting, seeds: Sequence[int], totals: Totals, stopped_by: str, failure: str | None = None
) -> Point:
    tallies = {name: tally for tally in totals.tallies.values() for name in tally.sums}
    figures = {name: interval(tally.statistic, tally.shots, *tally.sums[name]) for name, tally in tallies.items()}
    for name, tally in tallies.items():
        if tally.statistic.cuts and name.endswith(" error]"):
            kept = tally.shots - round(tally.sums[name.removesuffix("error]") + "discarded]"][0])
            figures[name] = interval(tally.statistic, kept, *tally.sums[name])
        if tally.statistic.ratio and name.endswith("[gain]"):
            own = name.removesuffix("[gain]")
            parts = [f"{own}[{part}]" for part in ("gain", "cost", "sum")]
            figures = {key: figure for key, figure in figures.items() if key not in parts}
            figures[own] = ratio_interval(tally.statistic.ratio, tally.shots, [tally.sums[part] for part in parts])
    return Point(
        **attrs.asdict(setting, recurse=False, filter=lambda field, _: field.name not in ("mixture", "concluded")),
        prior=setting.mixture.get("prior"),
        seeds=tuple(seeds),
        shots=totals.shots,
        errors=totals.errors,
        abandoned=totals.abandoned,
        discards=totals.discards,
        seconds=totals.seconds,
        stopped_by=stopped_by,
        failure=failure,
        metrics=shown({name: tally.statistic for name, tally in tallies.items()}, figures),
    )

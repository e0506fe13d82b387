"""Results as the user gets them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

import attrs

from ..errors import FrameworkError
from ..protocols import Bound
from ..registry.identity import PartInfo
from .intervals import Interval, interval
from .totals import Setting, Totals

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDEST_SUPPORT = 10  # one error in a direct run gives 5.6


@attrs.frozen(kw_only=True)
class Point:
    """The counts and figures for one code, channel and decoder.

    `errors` counts block errors, which include the `abandoned` shots. `seconds` is working time summed
    over workers, without set-up. A point read from a store may pool several `seeds`.

    Unless the method is direct, the counts are those of all strata, only `metrics` holds rates, and the decoder
    was set up for the channel `prior`. `warnings` are the decoder's, on what makes these numbers easy to misread.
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

    @property
    def seed(self) -> int | None:
        """The seed, or None if several are pooled."""
        return self.seeds[0] if len(self.seeds) == 1 else None

    @property
    def unsupported(self) -> list[str]:
        """The metrics whose upper limit is over ten times their value, which is then no estimate to quote."""
        return [name for name, found in self.metrics.items() if 0 < _WIDEST_SUPPORT * found.value < found.high]

    def to_dict(self) -> dict[str, Any]:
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
    return Point(
        **attrs.asdict(setting, recurse=False, filter=lambda field, _: field.name != "mixture"),
        prior=setting.mixture.get("prior"),
        seeds=tuple(seeds),
        shots=totals.shots,
        errors=totals.errors,
        abandoned=totals.abandoned,
        seconds=totals.seconds,
        stopped_by=stopped_by,
        failure=failure,
        metrics={
            name: interval(tally.statistic, tally.shots, *sums)
            for tally in totals.tallies.values()
            for name, sums in tally.sums.items()
        },
    )


class Results(Sequence[Point]):
    """A sequence of points that prints as a table, exports, and plots itself."""

    def __init__(self, points: Iterable[Point] = ()) -> None:
        self._points = tuple(points)

    @overload
    def __getitem__(self, index: int) -> Point: ...
    @overload
    def __getitem__(self, index: slice) -> "Results": ...
    def __getitem__(self, index: int | slice) -> "Point | Results":
        return Results(self._points[index]) if isinstance(index, slice) else self._points[index]

    def __len__(self) -> int:
        return len(self._points)

    def __add__(self, other: Iterable[Point]) -> "Results":
        return Results([*self, *other])

    def __repr__(self) -> str:
        return self.to_text().rstrip("\n")

    def _repr_html_(self) -> str:
        from .table import html_table

        return html_table(self)

    def to_text(self, format: str = "table") -> str:
        """The points as `table`, `json`, `csv` or `sinter`."""
        from .export import render

        return render(self, format)

    def plot(
        self,
        output: str | PathLike[str] | None = None,
        *,
        metric: str = "block_error",
        x: str | None = None,
        bounds: bool | str | Sequence[str] = False,
        title: str | None = None,
        ax: "Axes | None" = None,
        labels: Sequence[str] | Mapping[str, str] | None = None,
    ) -> "Figure":
        """Draw the curves, and save them if `output` names a PNG, SVG or PDF file.

        `x` is a parameter such as `channel.p` or `code.n`; by default it follows from what varies.
        `bounds` overlays all the bounds that the parts offer, or those named. `labels` names the curves in the
        legend: all in order, or some by their present label or by the spec of their code or decoder.
        """
        from .plot import plot

        return plot(self, output, metric=metric, x=x, bounds=bounds, title=title, labels=labels, ax=ax)


class RunError(FrameworkError):
    """Some of a run failed. `results` holds everything that was measured."""

    def __init__(self, message: str, results: Results | None = None) -> None:
        super().__init__(message)
        self.results = results or Results()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `results` holds everything that was measured."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results

"""Results as the user gets them."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, overload

from ..errors import FrameworkError
from .point import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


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
        """The points as `table`, `json`, `csv`, `sinter`, `latex` or `pgfplots`."""
        from .export import render

        return render(self, format)

    def to_pandas(self) -> "DataFrame":
        """A row for each point, with the columns of the format `csv`. It needs the extra `pandas`."""
        from .export import records

        try:
            from pandas import DataFrame
        except ImportError:
            raise FrameworkError("to_pandas needs pandas; install ecc-framework[pandas]") from None
        header, rows = records(self)
        seeds = [{"seed": point.seed} if point.seed is not None else {} for point in self]
        return DataFrame([row | seed for row, seed in zip(rows, seeds, strict=True)], columns=header)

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
        group: str | Sequence[str] = (),
        bands: bool = True,
        width: str | float | None = None,
    ) -> "Figure":
        """Draw the curves, and save them if `output` names a PNG, SVG or PDF file.

        `x` is a parameter such as `channel.p` or `code.n`; by default it follows from what varies.
        `bounds` overlays all the bounds that the parts offer, or those named. `labels` names the curves in the
        legend: all in order, or some by their present label or by the spec of their code or decoder.

        `group` names the parameters that tell curves apart; by default all do that vary and do not follow `x`.
        `bands` shows the intervals. `width` is in inches, or a journal's `column` or `page`.
        """
        from .plot import Looks, plot

        looks = Looks(bounds=bounds, title=title, labels=labels, bands=bands, width=width)
        return plot(self, output, metric, x, [group] if isinstance(group, str) else group, looks, ax)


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

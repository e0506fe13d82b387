"""Running a study: a plugin that reproduces published results."""

import textwrap
from collections.abc import Mapping, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..analysis.charts import ExitChart
from ..analysis.findings import (
    Explanation,
    Finding,
    Kind,
    Reproduction,
    as_interval,
    explained,
    likeness_finding,
    noise_at,
    order_finding,
    ratio_of,
    value_finding,
)
from ..engine.execution.machine import Crew
from ..errors import InputError
from ..parameters import parameters_of
from ..protocols import Array, Code, Interval, Study
from ..registry.building import blame, recipe
from ..results.curves import Curve, choose_axis
from ..results.plot import draw_curves
from ..results.point import Point
from ..results.points import Results
from ..results.style import check_plot_file, finish, line_style, new_figure, save_figure
from .exit import exit_chart
from .options import gather_options
from .parts import make_code
from .running import execute

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_T = TypeVar("_T")
_FULL_SCALE = 100
_SMOKE_SHOTS = 1
_SMOKE_SECONDS = 0.01
_SMOKE_SYMBOLS = 1000
_SMOKE_LENGTH = 360
_COLUMNS, _TITLE_WIDTH = 3, 62


class Lab:
    """What a study works with: runs that share a store and workers, panels of one figure, and verdicts.

    A claim agrees if our interval lies inside its allowance, disagrees if it lies outside, and is undecided otherwise.
    `kind` says whose claim it is. `unless` explains a known disagreement: it is shown only if the verdict is one and
    our value is in its range, and never changes the verdict.
    """

    def __init__(self, panels: int, full: bool, options: dict[str, Any], *, smoke: bool = False) -> None:
        self.full = full
        self._options = options
        self._smoke = smoke
        self._crew = Crew(shared=True)
        self._short_codes: dict[str, Code] = {}
        self.findings: list[Finding] = []
        columns = 2 if panels == 4 else min(panels, _COLUMNS)
        self._grid = -(-panels // columns), columns
        self.figure = new_figure(5.6 * columns, 5.0 * self._grid[0])

    def size(self, quick: _T, full: _T) -> _T:
        """The first value in a quick run, and the second with `--full`."""
        return full if self.full else quick

    def run(
        self, *, shots: float, max_errors: float | None = None, growth: float | None = None, **options: Any
    ) -> Results:
        """`framework.run` at the quick size. The full size has `growth` times the shots and errors.

        By default it has 100 times the shots, and ends at ten times the errors that the quick size could count.
        A run with another `method` gets no limit on errors unless it gives one.
        """
        counted = max_errors or (shots if options.get("method", "direct") == "direct" else 0)
        errors = self.size(max_errors, round((growth or 10) * counted) or None)
        shots = round(shots * self.size(1, growth or _FULL_SCALE))
        options |= self._options | {"shots": shots, "max_errors": errors}
        if self._smoke:
            if isinstance(options.get("code"), str) and not options.get("sweep"):
                options["code"] = self._short_code(options["code"])
            options |= {"shots": min(shots, _SMOKE_SHOTS), "max_errors": None, "precision": None}
            options |= {} if options.get("method", "direct") == "direct" else {"max_seconds": _SMOKE_SECONDS}
        extras = {name: options.pop(name) for name in ("executor", "progress") if name in options}
        return execute(gather_options(options.pop("study", None), options), crew=self._crew, **extras)

    def _short_code(self, spec: str) -> Code:
        """For a smoke run, whose time would otherwise go into building the same long codes again and again."""
        if spec not in self._short_codes:
            code: Code = make_code(spec)
            length = parameters_of(code.__class__).get("length")
            is_long = length and getattr(code, length.attribute) > _SMOKE_LENGTH
            self._short_codes[spec] = code.with_values(length=_SMOKE_LENGTH) if is_long else code
        return self._short_codes[spec]

    def exit_chart(
        self,
        code: str,
        channel: str | None = None,
        *,
        p: float | Sequence[float],
        symbols: int,
        seed: int = 0,
        fit: bool = False,
    ) -> ExitChart:
        """`framework.exit_chart`, on short frames and few symbols in a smoke run."""
        if self._smoke:
            return exit_chart(make_code(code, length=_SMOKE_LENGTH), channel, p=p, symbols=_SMOKE_SYMBOLS, seed=seed)
        return exit_chart(code, channel, p=p, symbols=symbols, seed=seed, fit=fit)

    def panel(self, title: str | None = None) -> "Axes":
        """The figure's next empty panel, to draw on with matplotlib."""
        axes: Axes = self.figure.add_subplot(*self._grid, len(self.figure.axes) + 1)
        axes.set_title(textwrap.fill(title or "", _TITLE_WIDTH), fontsize=10)
        return axes

    def draw(self, title: str, points: Sequence[Point] | Mapping[str, Sequence[Point]], **options: Any) -> "Axes":
        """A panel of points, with the options of `Results.plot`; or of labelled curves, with `metric` and `x`."""
        axes = self.panel(title)
        if not isinstance(points, Mapping):
            Results(points).plot(ax=axes, title=axes.get_title(), **options)
            return axes
        axis = choose_axis([point for curve in points.values() for point in curve], options.get("x"))
        curves = [Curve.along(axis, members, {"": label}) for label, members in points.items()]
        draw_curves(axes, curves, options.get("metric", "block_error"), axis)
        return axes

    def lines(
        self,
        title: str,
        lines: Mapping[str, tuple[Sequence[float | str] | Array, Sequence[float] | Array]],
        **settings: Any,
    ) -> "Axes":
        """A panel of (x, y) pairs by their labels. The `settings` go to matplotlib's `Axes.set`."""
        axes = self.panel(title)
        for index, (label, (x, y)) in enumerate(lines.items()):
            axes.plot(
                x, y, label=label, markersize=4, markevery=max(len(x) // 8, 1), linewidth=1.2, **line_style(index)
            )
        axes.set(**settings)
        finish(axes)
        return axes

    def mark(self, x: ArrayLike, y: ArrayLike) -> None:
        """Show published values on the last panel."""
        axes = self.figure.axes[-1]
        axes.plot(*np.broadcast_arrays(x, y), "k*", markersize=11, markerfacecolor="none", zorder=5, label="published")
        finish(axes)

    def compare(
        self,
        claim: str,
        published: float,
        ours: Interval | float | None,
        *,
        within: float = 0,
        factor: float = 1,
        unless: Explanation | str = "",
        kind: Kind = "value",
    ) -> None:
        """A published number, with an allowance for how it was printed or read off."""
        self._record(value_finding(claim, published, ours, within, factor), as_interval(ours or 0), unless, kind)

    def less(
        self,
        claim: str,
        lower: Interval | float,
        higher: Interval | float,
        *,
        unless: Explanation | str = "",
        kind: Kind = "ordering",
    ) -> None:
        """A claim that one figure is below another."""
        self._record(order_finding(claim, lower, higher), ratio_of(lower, higher), unless, kind)

    def alike(
        self,
        claim: str,
        one: Interval | float,
        other: Interval | float,
        *,
        factor: float,
        unless: Explanation | str = "",
        kind: Kind = "ordering",
    ) -> None:
        """A claim in words, that two rates are about the same."""
        self._record(likeness_finding(claim, one, other, factor), ratio_of(one, other), unless, kind)

    def noise_at(self, points: Sequence[Point], rate: float, metric: str = "block_error") -> Interval | None:
        """The noise at which a curve passes `rate`, if it does. The rate's logarithm is interpolated linearly."""
        return noise_at(points, rate, metric)

    def _record(self, finding: Finding, ours: Interval, explanation: Explanation | str, kind: Kind) -> None:
        if self._smoke:
            finding = attrs.evolve(finding, ours="not measured in a smoke run", verdict="undecided")
        self.findings.append(attrs.evolve(explained(finding, ours, explanation), kind=kind))


def reproduce(
    study: str | Study,
    *,
    full: bool = False,
    smoke: bool = False,
    store: str | PathLike[str] | None = None,
    plot: str | PathLike[str] | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Reproduction:
    """Run a study. With a `store`, it resumes. With `smoke`, every step runs briefly and decides nothing."""
    if smoke and full:
        raise InputError("a study runs either in full or as a smoke run")
    built = recipe("study", study).build()
    if plot is not None:
        check_plot_file(Path(plot))
    options = {"store": store, "seed": seed, "workers": workers, "scheduler": scheduler}
    lab = Lab(built.part.panels, full, options, smoke=smoke)
    with blame(f"study {built.info.name}"), closing(lab._crew):
        built.part.run(lab)
    if plot is not None:
        save_figure(lab.figure, plot)
    return Reproduction(name=built.info.name, full=full, findings=lab.findings, figure=lab.figure)

"""All that `framework fit` finds, as a table, as JSON and as a figure."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING

import attrs
import numpy as np

from ..errors import InputError, suggestion
from ..protocols import Json
from ..results.plot import axis_in_words
from ..results.style import finish, inches, legend_height, line_style, literal, new_figure, save_figure, sized
from ..results.table import aligned, footnoted
from .fits import FIT_KINDS, Fit
from .levels import Gap, Level, levels_in_words
from .readings import DECIBELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SYMBOLS = {"suppression": "\N{GREEK CAPITAL LETTER LAMDA}", "slope": "slope", "per_round": "per round"}
_STEPS = 60


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Fits:
    """What some points support. Each of the first four members lists each `Fit` of its kind.

    With a rate to find, `found` has the `Level` of each curve, and `gaps` each one's `Gap` to the first.
    """

    per_round: Sequence[Fit]
    suppression: Sequence[Fit]
    slope: Sequence[Fit]
    footprint: Sequence[Fit]
    found: Sequence[Level] = ()
    gaps: Sequence[Gap] = ()

    def to_dict(self) -> dict[str, Json]:
        """As `--format json` prints it."""
        return {name: [one.to_dict() for one in own] for name, own in attrs.asdict(self, recurse=False).items()}

    def __repr__(self) -> str:
        fits: list[Fit] = [fit for kind in FIT_KINDS for fit in getattr(self, kind)]
        marks, notes = footnoted([fit.notes for fit in fits])
        shared, labels = _told_apart([fit.label for fit in fits])
        rows = [["fit", "of", "value [95% interval]", "what", ""]]
        for fit, label, mark in zip(fits, labels, marks, strict=True):
            rows.append(
                [fit.kind, label, fit.in_words() + (", extrapolated" if fit.extrapolated else ""), fit.basis, mark]
            )
        tables = [(f"{shared}\n" if shared else "") + aligned(rows) + notes] if fits else []
        tables += [levels_in_words(self.found, self.gaps)] if self.found else []
        return "\n".join(tables).rstrip()

    def plot(
        self,
        output: str | PathLike[str] | None = None,
        *,
        kind: str | None = None,
        bands: bool = True,
        width: str | float | None = None,
    ) -> "Figure":
        """Draw the points and lines of one `kind` of fit, or a panel for each kind. An extrapolation is dotted."""
        if kind is not None and kind not in FIT_KINDS:
            raise InputError(f"unknown fit {kind!r}; {suggestion(kind, FIT_KINDS)}")
        kinds = [kind] if kind else ["per_round", "footprint" if self.footprint else "suppression", "slope"]
        panels = [drawn for one in kinds if (drawn := [fit for fit in getattr(self, one) if fit._trace])]
        if not panels:
            raise InputError(f"the points support no {kind or 'fit'} to draw; `framework fit` lists those that they do")
        total = inches(width) or 4.6 * len(panels)
        is_stacked = total < 3 * len(panels)
        across = total if is_stacked else total / len(panels)
        heights = [0.75 * across + legend_height(_legend_of(fits)[1], across) for fits in panels]
        with sized(width):
            figure = new_figure(total, sum(heights) if is_stacked else max(heights))
            shape = (len(panels), 1) if is_stacked else (1, len(panels))
            for axes, fits in zip(figure.subplots(*shape, squeeze=False).ravel(), panels, strict=True):
                _draw(axes, fits, bands, across)
            if output is not None:
                save_figure(figure, output, is_exact=width is not None)
        return figure


def _told_apart(labels: Sequence[str]) -> tuple[str, list[str]]:
    """What all labels share, and the rest of each. A label is three specs."""
    words = [
        [(place, word) for place, spec in enumerate(label.split(", ")) for word in _words(spec)] for label in labels
    ]
    shared = [word for word in (words[0] if words else []) if all(word in own for own in words)]
    rests = [" ".join(word for place, word in own if (place, word) not in shared) for own in words]
    return " ".join(word for _, word in shared), rests


def _words(spec: str) -> list[str]:
    name, _, values = spec.partition(":")
    return [name, *filter(None, values.split(","))]


def _legend_of(fits: Sequence[Fit]) -> tuple[str, list[str]]:
    shared, labels = _told_apart([fit.label for fit in fits])
    values = [f"{_SYMBOLS[fit.kind]} {fit.value.value:.3g}" if fit.kind in _SYMBOLS else fit.in_words() for fit in fits]
    return shared, [f"{label}: {value}".removeprefix(": ") for label, value in zip(labels, values, strict=True)]


def _draw(axes: "Axes", fits: Sequence[Fit], bands: bool, width: float) -> None:
    from matplotlib.ticker import MaxNLocator

    for index, (fit, label) in enumerate(zip(fits, _legend_of(fits)[1], strict=True)):
        trace = fit._trace
        assert trace
        style = line_style(index, 0)
        seen = [(x, *attrs.astuple(rate)) for x, rate in zip(trace.positions, trace.rates, strict=True) if rate.value]
        x, value, low, high = np.array(seen).T
        axes.errorbar(x, value, [value - low, high - value], fmt="none", color=style["color"], linewidth=1)
        axes.plot(x, value, **style | {"linestyle": ""}, markersize=4, label=label)
        is_logarithmic = fit.kind == "slope" and trace.axis not in DECIBELS
        grid = (np.geomspace if is_logarithmic else np.linspace)(*trace.span, _STEPS)
        line, lower, upper = np.array([attrs.astuple(trace.curve(position)) for position in grid]).T
        is_measured = (min(trace.positions) <= grid) & (grid <= max(trace.positions))
        axes.plot(grid[is_measured], line[is_measured], color=style["color"], linewidth=1.2)
        axes.plot(grid, line, color=style["color"], linewidth=1.2, linestyle=":")
        if bands:
            axes.fill_between(grid, lower, upper, where=lower > 0, color=style["color"], alpha=0.2, linewidth=0)
        axes.set(xlabel=axis_in_words(trace.axis), ylabel=literal(trace.unit.replace(" for each", "\nfor each")))
        axes.set(xscale="log" if is_logarithmic else "linear", yscale="log")
    if fits[0].kind != "slope":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(fit.extrapolated for fit in fits):
        axes.plot([], [], color="0.3", linestyle=":", label="extrapolated")
    finish(axes, width)

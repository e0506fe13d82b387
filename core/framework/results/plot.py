"""Figures fit for a paper."""

import re
import textwrap
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, suggestion
from ..formats.output import check_writable, whole_file
from ..registry.specs import format_value
from .curves import Curve, choose_axis, is_number, split_curves
from .points import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
# Okabe and Ito's colour-blind-safe palette, without its yellow, which is faint on white.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^PX*<"
_DASHES = ("-", "--", "-.", (0, (3, 1, 1, 1, 1, 1)))
_UNSUPPORTED: dict[str, Any] = {"marker": "$?$", "markersize": 6, "markeredgewidth": 0.3, "linestyle": ""}
_DECIBELS = {"snr": "SNR (dB)", "ebn0": "$E_b/N_0$ (dB)"}
_METRIC_WORDS = {"block_error": "block error rate", "guesses": "mean guesses", "iterations": "mean iterations"}
_CURVES_IN_INNER_LEGEND = 6
_LONGEST_LABEL, _LEGEND_WIDTH = 160, 44
# TrueType fonts, which publishers ask for, and text that stays text.
_FILE_SETTINGS: Any = {"pdf.fonttype": 42, "svg.fonttype": "none"}


def check_plot_file(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot plot to {path}; the name must end in {', '.join(_SUFFIXES)}")
    check_writable(path)


def new_figure(width: float = 5.6, height: float = 4.0) -> "Figure":
    """A figure that needs no screen and leaves pyplot's state alone, yet shows in a notebook."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")

    def as_png() -> bytes:
        import io

        figure.savefig(image := io.BytesIO(), format="png", dpi=110)
        return image.getvalue()

    figure._repr_png_ = as_png  # type: ignore[attr-defined]
    return figure


def save_figure(figure: "Figure", output: str | PathLike[str]) -> None:
    import matplotlib

    path = Path(output)
    check_plot_file(path)
    with matplotlib.rc_context(_FILE_SETTINGS), whole_file(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=200, bbox_inches="tight")


def plot(
    points: Sequence[Point],
    output: str | PathLike[str] | None,
    *,
    metric: str,
    x: str | None,
    bounds: bool | str | Sequence[str],
    title: str | None,
    ax: "Axes | None",
) -> "Figure":
    measured = [point for point in points if metric in point.metrics]
    if not measured:
        known = {name for point in points for name in point.metrics}
        raise InputError(f"no point has the metric {metric!r}; {suggestion(metric, known)}")
    axis = choose_axis(measured, x)
    curves, shared = split_curves(measured, axis)
    bound_names = _bound_names(measured, metric, bounds)
    outside = len(curves) > _CURVES_IN_INNER_LEGEND
    axes = ax or new_figure(8.0 if outside else 5.6).add_subplot()
    numeric = all(is_number(position) for curve in curves for position in curve.positions)
    _set_scales(axes, curves, metric, axis, numeric)
    handles = {}
    for curve, style in zip(curves, _styles(curves), strict=True):
        line = _draw_curve(axes, curve, metric, style, numeric)
        if len(curves) > 1:
            handles[line] = curve.label
    handles |= _draw_bounds(axes, curves, metric, bound_names) if numeric else {}
    if any(point.metrics[metric].value == 0 for point in measured) and axes.get_yscale() == "log":
        handles[axes.plot([], [], "v", color="0.3", markerfacecolor="none")[0]] = "no errors: 95% upper limit"
    if any(metric in point.unsupported for point in measured):
        handles[axes.plot([], [], **_UNSUPPORTED, color="0.3")[0]] = "not supported by its interval"
    if handles:
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)} if outside else {}
        axes.legend(list(handles), list(map(_wrapped, handles.values())), fontsize=7.5, framealpha=0.85, **place)
    axes.set_title(textwrap.fill(", ".join(map(literal, shared)), 70) if title is None else title, fontsize=10)
    axes.grid(which="major", color="0.85", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    axes.set_axisbelow(True)
    figure: Any = axes.figure
    if output is not None:
        save_figure(figure, output)
    return figure  # type: ignore[no-any-return]


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return (text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "...").replace("$", r"\$")


def _wrapped(label: str) -> str:
    """A legend's entry, broken after commas."""
    lines = [""]
    for piece in re.findall(r"[^,]+,?", literal(label)):
        if lines[-1] and len(lines[-1] + piece) > _LEGEND_WIDTH:
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.strip() for line in lines)


def _set_scales(axes: "Axes", curves: Sequence[Curve], metric: str, axis: str, numeric: bool) -> None:
    from matplotlib.ticker import MaxNLocator

    name = axis.removeprefix("channel.")
    axes.set_xlabel(_DECIBELS.get(name, literal(name.replace(".", " "))))
    words = metric.replace("_", " ") + (" rate" if metric.endswith("_error") else "")
    axes.set_ylabel(literal(_METRIC_WORDS.get(metric, words)))
    positions = [position for curve in curves for position in curve.positions]
    if numeric and name not in _DECIBELS and min(positions) > 0 and max(positions) >= 10 * min(positions):
        axes.set_xscale("log")
    elif numeric and all(isinstance(position, int) for position in positions):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figures = [point.metrics[metric] for curve in curves for point in curve.points]
    heights = [figure.value or figure.high for figure in figures]
    if min(heights) > 0 and (metric.endswith("_error") or max(heights) >= 10 * min(heights)):
        axes.set_yscale("log")


def _styles(curves: Sequence[Curve]) -> list[dict[str, Any]]:
    """Where two parts vary, colour follows the first and dashes the rest. Markers serve black-and-white print."""
    firsts = [next(iter(curve.parts.values()), "") for curve in curves]
    rests = [tuple(curve.parts.values())[1:] for curve in curves]
    hues, dashes = list(dict.fromkeys(firsts)), list(dict.fromkeys(rests))
    styles = []
    for index, (first, rest) in enumerate(zip(firsts, rests, strict=True)):
        hue = hues.index(first) if len(dashes) <= len(_DASHES) else index
        dash = dashes.index(rest) if 1 < len(dashes) <= len(_DASHES) else hue // len(COLORS)
        styles.append(
            {
                "color": COLORS[hue % len(COLORS)],
                "marker": _MARKERS[hue % len(_MARKERS)],
                "linestyle": _DASHES[dash % len(_DASHES)],
            }
        )
    return styles


def _draw_curve(axes: "Axes", curve: Curve, metric: str, style: dict[str, Any], numeric: bool) -> Any:
    x = np.array(curve.positions if numeric else [literal(format_value(position)) for position in curve.positions])
    figures = [point.metrics[metric] for point in curve.points]
    value, low, high = np.array([(figure.value, figure.low, figure.high) for figure in figures]).T
    unseen = (value == 0) & (axes.get_yscale() == "log")
    doubtful, color = np.array([metric in point.unsupported for point in curve.points]), style["color"]
    shown = np.where(unseen | doubtful, np.nan, value)
    if doubtful.any():
        axes.plot(x[doubtful], value[doubtful], **_UNSUPPORTED, color=color)
        tops = np.where(np.isfinite(high), high, value)[doubtful]
        axes.vlines(x[doubtful], value[doubtful], tops, color=color, linestyle=":", linewidth=0.9)
    (line,) = axes.plot(x, shown, markersize=4, linewidth=1.3 if numeric else 0, **style)
    if numeric:
        axes.fill_between(x, low, high, where=~np.isnan(shown), color=color, alpha=0.2, linewidth=0)
    # A band needs neighbours, so a point without any gets a bar.
    seen = np.pad(~np.isnan(shown), 1)
    lone = seen[1:-1] & ~(numeric & (seen[:-2] | seen[2:]))
    if lone.any():
        spread = [(value - low)[lone], (high - value)[lone]]
        axes.errorbar(x[lone], value[lone], yerr=spread, fmt="none", color=color, capsize=3, linewidth=1)
    if unseen.any():
        axes.plot(x[unseen], high[unseen], "v", color=color, markerfacecolor="none")
    return line


def _bound_names(points: Sequence[Point], metric: str, wanted: bool | str | Sequence[str]) -> list[str]:
    offered = list(dict.fromkeys(bound.name for point in points for bound in point.bounds if bound.metric == metric))
    if isinstance(wanted, bool):
        return offered if wanted else []
    names = [wanted] if isinstance(wanted, str) else list(wanted)
    for name in names:
        if name not in offered:
            raise InputError(f"no part offers a bound {name!r} on {metric}; {suggestion(name, offered)}")
    return names


def _draw_bounds(axes: "Axes", curves: Sequence[Curve], metric: str, names: Sequence[str]) -> dict[Any, str]:
    handles = {}
    for index, name in enumerate(names):
        dots: dict[str, Any] = {"linestyle": (0, (1 + 4 * index, 2)), "linewidth": 1}
        colors: dict[tuple[tuple[float, float], ...], set[str]] = {}
        for curve, style in zip(curves, _styles(curves), strict=True):
            line = tuple(
                (position, bound.value)
                for position, point in zip(curve.positions, curve.points, strict=True)
                for bound in point.bounds
                if (bound.name, bound.metric) == (name, metric)
            )
            colors.setdefault(line, set()).add(style["color"])
        for line, users in colors.items():
            if line:
                color = users.pop() if len(users) == 1 else "0.3"
                axes.plot(*zip(*line, strict=True), color=color, marker="_" if len(line) == 1 else "", **dots)
        handles[axes.plot([], [], color="0.3", **dots)[0]] = name
    return handles

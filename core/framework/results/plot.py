"""Curves of points, drawn for a paper."""

import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ..errors import InputError, suggestion
from ..protocols import Array
from ..registry.specs import format_value
from .curves import Curve, cut_curves, is_number, is_split, measured_curves
from .point import Point
from .style import (
    DASHES,
    USUAL_WIDTH,
    LineStyle,
    finish,
    inches,
    legend_height,
    line_style,
    literal,
    new_figure,
    save_figure,
    sized,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_UNSUPPORTED: LineStyle = {"marker": "$?$", "markersize": 6, "markeredgewidth": 0.3, "linestyle": ""}
_LIMIT: LineStyle = {"marker": "v", "markerfacecolor": "none", "linestyle": ""}
_NO_ERRORS: LineStyle = {"marker": 7, "markersize": 5, "linestyle": ""}
_DIRECT: LineStyle = {"marker": "o", "markersize": 4, "linestyle": ""}
_SPLIT: LineStyle = {"marker": "D", "markersize": 6, "markerfacecolor": "none", "linestyle": ""}
_AXIS_WORDS = {
    "snr": "SNR (dB)",
    "ebn0": "$E_b/N_0$ (dB)",
    "d": "distance",
    "rounds": "rounds",
    "discarded": "share of shots discarded",
}
_LINEAR = ("snr", "ebn0", "d", "discarded")
_SMOOTH_STEPS = 200
_METRIC_WORDS = {"block_error": "block error rate", "guesses": "mean guesses", "iterations": "mean iterations"}
_MOST_HUES = 20


@attrs.frozen(kw_only=True)
class Looks:
    """As `Results.plot` describes them."""

    bounds: bool | str | Sequence[str]
    title: str | None
    labels: Sequence[str] | Mapping[str, str] | None
    bands: bool
    width: str | float | None


def plot(
    points: Sequence[Point],
    output: str | PathLike[str] | None,
    metric: str,
    x: str | None,
    group: Sequence[str],
    looks: Looks,
    ax: "Axes | None",
) -> "Figure":
    if any(point.cuts and f"{metric}[none error]" in point.metrics for point in points):
        curves, axis, shared = cut_curves([point for point in points if point.cuts])
        metric = "block_error"
    else:
        curves, axis, shared = measured_curves(points, metric, x, group)
    curves = _renamed(curves, looks.labels) if looks.labels else curves
    bound_names = _bound_names([point for curve in curves for point in curve.points], metric, looks.bounds)
    width = inches(looks.width) or USUAL_WIDTH
    height = min(0.72 * width, 4.0) + legend_height([curve.label for curve in curves], width)
    with sized(looks.width):
        axes = ax or new_figure(width, height).add_subplot()
        draw_curves(axes, curves, metric, axis, bound_names, bands=looks.bands, width=width)
        title = textwrap.fill(", ".join(map(literal, shared)), round(12.5 * width))
        axes.set_title(title if looks.title is None else _as_typed(looks.title), fontsize="medium")
        figure: Any = axes.figure
        if output is not None:
            save_figure(figure, output, is_exact=looks.width is not None)
    return figure  # type: ignore[no-any-return]


def _as_typed(title: str) -> str:
    """Mathematics between dollar signs is set as such. Any other dollar sign stands for itself."""
    from matplotlib.mathtext import MathTextParser

    try:
        for line in title.splitlines():
            MathTextParser("path").parse(line)
    except ValueError:
        return title.replace("$", r"\$")
    return title


def draw_curves(
    axes: "Axes",
    curves: Sequence[Curve],
    metric: str,
    axis: str,
    bounds: Sequence[str] = (),
    *,
    bands: bool = True,
    width: float = USUAL_WIDTH,
) -> None:
    numeric = all(is_number(position) for curve in curves for position in curve.positions)
    _set_scales(axes, curves, metric, axis, numeric)
    keys: dict[str, LineStyle] = {}
    for curve, style in zip(curves, _styles(curves), strict=True):
        keys |= _draw_curve(axes, curve, metric, style, numeric, bands)
    if numeric:
        _draw_bounds(axes, curves, metric, bounds)
    for label, look in keys.items():
        axes.plot([], [], **look, color="0.3", label=label)
    finish(axes, width)


def _renamed(curves: Sequence[Curve], labels: Sequence[str] | Mapping[str, str]) -> list[Curve]:
    """By position, or by a curve's own label or the spec of one of its parts."""
    if not isinstance(labels, Mapping):
        labels = [labels] if isinstance(labels, str) else labels
        if len(labels) != len(curves):
            listed = "; ".join(curve.label for curve in curves)
            raise InputError(f"give a label for each of the {len(curves)} curves, in this order: {listed}")
        return [attrs.evolve(curve, name=label) for curve, label in zip(curves, labels, strict=True)]
    names = [[curve.label, curve.points[0].code.spec, curve.points[0].decoder.spec] for curve in curves]
    for key in set(labels).difference(*names):
        raise InputError(f"no curve is named {key!r}; {suggestion(key, {name for own in names for name in own})}")
    chosen = [", ".join(labels[name] for name in dict.fromkeys(own) if name in labels) for own in names]
    return [attrs.evolve(curve, name=name) for curve, name in zip(curves, chosen, strict=True)]


def axis_in_words(axis: str, point: Point | None = None, as_text: Callable[[str], str] = literal) -> str:
    is_noise = point is not None and axis == point.noise_axis
    name = axis.partition(".")[2] if is_noise else axis.removeprefix("channel.")
    return _AXIS_WORDS.get(name.replace("code.", ""), as_text(" ".join(dict.fromkeys(name.split(".")))))


def metric_in_words(metric: str) -> str:
    return _METRIC_WORDS.get(metric, metric.replace("_", " ") + (" rate" if metric.endswith("_error") else ""))


def is_logarithmic(curves: Sequence[Curve], metric: str, axis: str) -> tuple[bool, bool]:
    """Whether the horizontal axis should be, and whether the vertical one should."""
    positions = [position for curve in curves for position in curve.positions]
    is_plain = axis.rpartition(".")[2] in _LINEAR or not all(map(is_number, positions))
    figures = [point.metrics[metric] for curve in curves for point in curve.points]
    heights = [figure.value or figure.high for figure in figures]
    is_rate = bool(re.search(r"_error(_per_|_by_|$)", metric))
    return (
        not is_plain and 0 < 10 * min(positions) <= max(positions),
        min(heights) > 0 and (is_rate or max(heights) >= 10 * min(heights)),
    )


def _set_scales(axes: "Axes", curves: Sequence[Curve], metric: str, axis: str, numeric: bool) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    axes.set(xlabel=axis_in_words(axis, curves[0].points[0]), ylabel=literal(metric_in_words(metric)))
    positions = [position for curve in curves for position in curve.positions]
    log_x, log_y = is_logarithmic(curves, metric, axis)
    if log_x:
        axes.set_xscale("log")
        # matplotlib would label more of the minor ticks than fit.
        labelled = "25" if max(positions) < 100 * min(positions) else ""
        axes.xaxis.set_minor_formatter(FuncFormatter(lambda x, _: f"{x:g}" if f"{x:.0e}"[0] in labelled else ""))
        if labelled:
            axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    elif numeric and all(isinstance(position, int) for position in positions):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif numeric and max(map(abs, positions)) < 0.03:  # these labels are long
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if log_y:
        axes.set_yscale("log")


def _styles(curves: Sequence[Curve]) -> list[LineStyle]:
    """Where two parts vary, colour and marker follow the first, and dashes the rest."""
    pairs = [(next(iter(curve.parts.values()), ""), tuple(curve.parts.values())[1:]) for curve in curves]
    hues, dashes = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
    if len(set(pairs)) < len(pairs) or len(hues) > _MOST_HUES or not 1 < len(dashes) <= len(DASHES):
        return [line_style(index) for index in range(len(curves))]
    return [line_style(hues.index(first), dashes.index(rest)) for first, rest in pairs]


def _draw_curve(
    axes: "Axes", curve: Curve, metric: str, style: LineStyle, numeric: bool, bands: bool
) -> dict[str, LineStyle]:
    """Returns the marks that it used, for the legend."""
    x = np.array(curve.positions if numeric else [literal(format_value(position)) for position in curve.positions])
    figures = [point.metrics[metric] for point in curve.points]
    value, low, high = np.array([(figure.value, figure.low, figure.high) for figure in figures]).T
    unseen = (value == 0) & (axes.get_yscale() == "log")
    doubtful, color = np.array([metric in point.unsupported for point in curve.points]), style["color"]
    shown = np.where(unseen | doubtful, np.nan, value)
    split = np.array([is_split(point) for point in curve.points])
    main = _narrowest(x, np.where(np.isnan(shown), np.inf, high - low)) if split.any() else np.ones(len(x), bool)
    looks: LineStyle = style | ({"marker": ""} if split.any() else {})
    axes.plot(x[main], shown[main], markersize=4, linewidth=1.3 if numeric else 0, label=curve.label, **looks)
    if numeric and bands:
        axes.fill_between(
            x[main], low[main], high[main], where=~np.isnan(shown[main]), color=color, alpha=0.2, linewidth=0
        )
    # A band needs neighbours, so a point without any gets a bar.
    seen, lone = np.pad(~np.isnan(shown[main]), 1), ~np.isnan(shown)
    lone[main] = seen[1:-1] & ~(numeric & (seen[:-2] | seen[2:]))
    if lone.any() and bands:
        spread = [(value - low)[lone], (high - value)[lone]]
        axes.errorbar(x[lone], value[lone], yerr=spread, fmt="none", color=color, capsize=3, linewidth=1)
    marks: dict[str, LineStyle] = {}
    for name, chosen, look in (("direct sampling", ~split, _DIRECT), ("splitting", split, _SPLIT)):
        if split.any() and chosen.any():
            marks[name] = look
            axes.plot(x[chosen], shown[chosen], **look, color=color)
    if doubtful.any():
        marks["not supported by its interval"] = _UNSUPPORTED
        axes.plot(x[doubtful], value[doubtful], **_UNSUPPORTED, color=color)
        tops = np.where(np.isfinite(high), high, value)[doubtful]
        axes.vlines(x[doubtful], value[doubtful], tops, color=color, linestyle=":", linewidth=0.9)
    # A limit above the curve's lowest measurement says nothing, and would pass for a rise.
    telling = unseen & (high < np.fmin.reduce(np.append(shown, np.inf)))
    if telling.any():
        marks["no errors: 95% upper limit"] = _LIMIT
        axes.plot(x[telling], high[telling], **_LIMIT, color=color)
    if (idle := unseen & ~telling).any():
        marks[f"{'no errors' if 'error' in metric else 'zero'} (on the axis)"] = _NO_ERRORS
        edge = axes.get_xaxis_transform()
        axes.plot(x[idle], np.zeros(idle.sum()), **_NO_ERRORS, color=color, transform=edge, scaley=False)
    return marks


def _narrowest(positions: Array, widths: Array) -> Array:
    """A mask with one point at each position."""
    order = np.argsort(widths, kind="stable")
    return np.isin(np.arange(len(order)), order[np.unique(positions[order], return_index=True)[1]])


def _bound_names(points: Sequence[Point], metric: str, wanted: bool | str | Sequence[str]) -> list[str]:
    offered = list(dict.fromkeys(bound.name for point in points for bound in point.bounds if bound.metric == metric))
    if isinstance(wanted, bool):
        return offered if wanted else []
    names = [wanted] if isinstance(wanted, str) else list(wanted)
    for name in names:
        if name not in offered:
            raise InputError(f"no part offers a bound {name!r} on {metric}; {suggestion(name, offered)}")
    return names


def _draw_bounds(axes: "Axes", curves: Sequence[Curve], metric: str, names: Sequence[str]) -> None:
    for index, name in enumerate(names):
        dots: LineStyle = {"linestyle": (0, (1 + 4 * index, 2)), "linewidth": 1}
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
                x, y = _smoothed(np.array(sorted(dict(line).items())), axes.get_xscale() == "log")
                axes.plot(x, y, color=color, marker="_" if len(line) == 1 else "", **dots)
        axes.plot([], [], color="0.3", label=name, **dots)
    if names and axes.get_yscale() == "log":  # a bound may fall far below all that was measured
        lowest = min(one.metrics[metric].low or one.metrics[metric].high for own in curves for one in own.points)
        bottom, top = axes.get_ylim()
        if bottom < lowest / 100:
            highest = max(np.nanmax(line.get_ydata(), initial=0) for line in axes.lines)
            axes.set_ylim(lowest / 100, min(top, 2 * highest))


def _smoothed(line: Array, log_x: bool) -> tuple[Array, Array]:
    """A store has a bound only at its points. Between them, a cubic that keeps their order follows its logarithm."""
    from scipy.interpolate import PchipInterpolator

    positions, values = line.T
    if len(positions) < 3 or values.min() <= 0:
        return positions, values
    x = np.log(positions) if log_x else positions
    fine = np.union1d(x, np.linspace(x[0], x[-1], _SMOOTH_STEPS))
    return np.exp(fine) if log_x else fine, np.exp(PchipInterpolator(x, np.log(values))(fine))

"""Thresholds by finite-size scaling, and the pseudo-threshold of one code."""

import math
from collections.abc import Sequence
from os import PathLike
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, suggestion
from ..protocols import Array, Interval, Json
from ..registry.specs import format_spec, format_value
from ..results.curves import coordinates, is_number
from ..results.point import Point
from ..results.style import finish, line_style, literal, new_figure, save_figure
from ..results.table import aligned
from .crossings import Z, meeting_point, sign_change, spread
from .scaling import Fit, drift_in_words, extrapolated, fit

_WINDOW, _FEWEST_LEVELS = 0.2, 4  # the fit takes noise within this share of the crossing, or else the nearest levels
_FEWEST_SIZES, _LEAST_GROWTH = 4, 2.5  # that the drift is fitted from
_WORST_CHI_SQUARED = 4.0


@attrs.frozen(kw_only=True, eq=False)
class Threshold:
    """The noise at which a family's curves cross.

    `value` is None if the curves do not cross, and `note` then says what they do.

    Unless a threshold is `extrapolated` to large codes, it is only where the given sizes cross, and `note` says so.
    """

    label: str
    kind: str  # "threshold" or "pseudo-threshold"
    parameter: str
    value: Interval | None
    note: str = ""
    extrapolated: bool = False
    exponent: Interval | None = None
    chi_squared: float | None = None  # for each degree of freedom
    data: Array = attrs.field(repr=False)  # rows of size, noise, rate and its standard error

    def to_dict(self) -> dict[str, Json]:
        """The threshold as `--format json` prints it."""
        return attrs.asdict(self, filter=lambda field, _: field.name != "data")

    def __str__(self) -> str:
        def figure(found: Interval) -> str:
            return f"{found.value:.5g} [{found.low:.5g}, {found.high:.5g}]"

        name = "crossing" if self.exponent and not self.extrapolated else self.kind
        rows = [[name, f"{self.parameter} = {figure(self.value)}" if self.value else f"none: {self.note}"]]
        if self.exponent:
            rows += [
                ["exponent", figure(self.exponent)],
                ["chi-squared per degree of freedom", f"{self.chi_squared:.3g}"],
            ]
        return f"{self.label}\n{aligned(rows)}" + f"note: {self.note}\n" * bool(self.value and self.note)


def find_thresholds(points: Sequence[Point], metric: str) -> list[Threshold]:
    """One for each code name, channel and decoder."""
    measured = [point for point in points if metric in point.metrics]
    if not measured:
        known = {name for point in points for name in point.metrics}
        raise InputError(f"no point has the metric {metric!r}; {suggestion(metric, known)}")
    along_noise = [point for point in measured if point.noise_axis]
    if not along_noise:
        raise InputError(
            "no point has a noise level to fit along; name circuit files as in d=5,p=0.001.stim, or add noise to "
            "noiseless ones with a channel such as uniform-noise"
        )
    groups: dict[tuple[str, ...], list[Point]] = {}
    splitting = _splitting_descriptions(along_noise)
    for point in along_noise:
        fixed = {key: value for key, value in point.channel.params.items() if key != point.noise_parameter}
        family = {key: point.code.params[key] for key in point.code.described if key in splitting}
        inner = {key.partition(".")[0] for key in point.code.params if "." in key}
        family |= {key: point.code.params[key] for key in sorted(inner) if key in point.code.params}
        specs = format_spec(point.code.name, family), format_spec(point.channel.name, fixed), point.decoder.spec
        groups.setdefault((*specs, point.method), []).append(point)
    return [_analyse(", ".join(key[:3]), group, metric) for key, group in groups.items()]


def _distance(point: Point) -> Any:
    settings = point.code.settings
    names = ["d", "distance", *(key for key in settings if key.endswith((".d", ".distance")))]
    return next((settings[name] for name in names if name in settings), None)


def _splitting_descriptions(points: Sequence[Point]) -> set[str]:
    """What names say of circuits that puts them in different families: all but the noise, and what follows the size."""
    values: dict[tuple[str, Any, Any], set[str]] = {}
    words = set()
    for point in points:
        size, noise = _distance(point) or point.code.n, coordinates(point)[str(point.noise_axis)]
        for key in point.code.described:
            values.setdefault((key, format_value(size), noise), set()).add(format_value(point.code.params[key]))
            words.update([key] * isinstance(point.code.params[key], str))
    return words | {key for (key, *_), found in values.items() if len(found) > 1}


def _analyse(label: str, points: Sequence[Point], metric: str) -> Threshold:
    parameter = str(points[0].noise_axis).partition(".")[2]
    by_distance = all(is_number(_distance(point)) for point in points)
    rows = [
        (
            _distance(point) if by_distance else point.code.n,
            coordinates(point)[str(point.noise_axis)],
            found.value,
            (found.high - found.low) / (2 * Z),
        )
        for point in points
        for found in [point.metrics[metric]]
    ]
    order = np.lexsort(np.array(rows, float).T[1::-1])
    data = np.array(rows, float)[order]
    if len({row[:2] for row in rows}) < len(rows):
        raise InputError(f"{label}: several codes have one size; keep one family of codes in a store")
    if data[0, 0] == data[-1, 0]:
        unencoded = [
            next((b.value for b in point.bounds if b.metric == metric and b.name in ("unencoded", "uncoded")), None)
            for point in points
        ]
        if None in unencoded and parameter != "p":
            raise InputError(f"{label}: one code needs an unencoded rate to compare with, and has none for {metric}")
        baseline = data[:, 1] if None in unencoded else np.array(unencoded, float)[order]
        return _pseudo_threshold(
            Threshold(label=label, kind="pseudo-threshold", parameter=parameter, value=None, data=data), baseline
        )
    return _scaling_fit(Threshold(label=label, kind="threshold", parameter=parameter, value=None, data=data))


def _pseudo_threshold(blank: Threshold, baseline: Array) -> Threshold:
    usable = (blank.data[:, 2] > 0) & (baseline > 0)
    found = meeting_point(blank.data[usable], baseline[usable], logarithmic=blank.parameter not in ("snr", "ebn0"))
    if not found:
        return attrs.evolve(blank, note="the curve does not cross the unencoded rate in this range of noise")
    value, is_coarse = found
    finer = f"--{blank.parameter} {value.low:.3g},{value.value:.3g},{value.high:.3g}"
    note = f"most of this interval is the gap between grid points; to narrow it, also run {finer}"
    return attrs.evolve(blank, value=value, note=note * is_coarse)


def _scaling_fit(blank: Threshold) -> Threshold:
    data = blank.data
    small, large = (data[data[:, 0] == size] for size in (data[0, 0], data[-1, 0]))
    large = large[(small[0, 1] <= large[:, 1]) & (large[:, 1] <= small[-1, 1])]
    gaps = large[:, 2] - np.interp(large[:, 1], small[:, 1], small[:, 2])
    if not (ends := sign_change(gaps, np.hypot(large[:, 3], np.interp(large[:, 1], small[:, 1], small[:, 3])))):
        return attrs.evolve(blank, note="the curves do not cross, beyond their intervals, in this range of noise")
    (low, high), (before, after) = large[ends, 1], gaps[list(ends)]
    start = low + (high - low) * before / (before - after)
    reach = np.sort(np.abs(np.unique(data[:, 1]) - start))[:_FEWEST_LEVELS][-1]
    data = data[np.abs(data[:, 1] - start) <= max(_WINDOW * abs(start), reach)]
    if len(data) < 6:
        return attrs.evolve(blank, note=f"the curves cross near {start:.3g}, but a fit needs six points around there")
    sizes = np.unique(data[:, 0])
    named, obstacle = ", ".join(f"{size:g}" for size in sizes), ""
    if len(sizes) >= _FEWEST_SIZES and sizes[-1] >= _LEAST_GROWTH * sizes[0] and len(data) >= 3 * len(sizes):
        value, found = extrapolated(data, start)
        if found.chi_squared <= _WORST_CHI_SQUARED:
            note = f"extrapolated from sizes {named}: {drift_in_words(data, start)}; larger sizes narrow the interval"
            return _fitted(blank, data, found, value=value, note=note, extrapolated=True)
        obstacle = "no smooth drift fits them, as when odd and even sizes are mixed; "
    found, step = fit(data, start), sizes[-1] - sizes[-2]
    count = max(math.ceil((_LEAST_GROWTH * sizes[0] - sizes[-1]) / (2 * step)), _FEWEST_SIZES - len(sizes), 2)
    more = ", ".join(f"{size:g}" for size in sizes[-1] + 2 * step * np.arange(1, count + 1)[[count // 2 - 1, -1]])
    note = (
        f"this is only where sizes {named} cross, and not the threshold: {drift_in_words(data, start)}; {obstacle}"
        f"to fit the drift, run at least {_FEWEST_SIZES} sizes that span a factor of {_LEAST_GROWTH}, such as these "
        f"and {more}"
    )
    return _fitted(blank, data, found, value=found.interval, note=note, extrapolated=False)


def _fitted(blank: Threshold, data: Array, found: Fit, **fields: Any) -> Threshold:
    exponent = spread(found.exponent[0], found.exponent[1:])
    return attrs.evolve(blank, exponent=exponent, chi_squared=found.chi_squared, data=data, **fields)


def plot_thresholds(thresholds: Sequence[Threshold], output: str | PathLike[str], metric: str) -> None:
    """A row for each: the curves, and beside them their collapse."""
    columns = 1 + any(found.exponent for found in thresholds)
    figure = new_figure(4.4 * columns, 4.0 * len(thresholds))
    for found, panels in zip(thresholds, figure.subplots(len(thresholds), columns, squeeze=False), strict=True):
        for index, size in enumerate(np.unique(found.data[:, 0])):
            _, noise, rates, errors = found.data[found.data[:, 0] == size].T
            style = line_style(index) | {"markersize": 3.5, "linewidth": 1}
            panels[0].errorbar(noise, rates, Z * errors, **style).lines[0].set_label(f"size {size:g}")
            if found.value and found.exponent:
                panels[1].errorbar(
                    (noise - found.value.value) * size ** (1 / found.exponent.value),
                    rates,
                    Z * errors,
                    **style | {"linestyle": ""},
                )
                panels[1].set_xlabel(f"({literal(found.parameter)} - threshold) size$^{{1/\\nu}}$")
        if found.value:
            panels[0].axvspan(found.value.low, found.value.high, color="0.7")
        panels[0].set(xlabel=literal(found.parameter), ylabel=literal(metric.replace("_", " ")))
        panels[0].set_title(literal(found.label), fontsize=9)
        finish(panels[0])
    save_figure(figure, output)

"""Thresholds by finite-size scaling, and the pseudo-threshold of one code."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, suggestion
from ..protocols import Array
from ..registry.specs import format_spec
from ..results.curves import is_number
from ..results.intervals import Interval
from ..results.plot import COLORS, literal, new_figure, save_figure
from ..results.points import Point
from ..results.table import aligned

_RESAMPLES = 400
_WINDOW, _FEWEST_LEVELS = 0.2, 4  # the fit takes noise within this share of the crossing, or else the nearest levels
_Z = 1.96


@attrs.frozen(kw_only=True, eq=False)
class Threshold:
    """`value` is None if the curves do not cross, and `note` then says what they do.

    The interval is a bootstrap of the sampling noise. It does not cover the drift of the crossing with size.
    """

    label: str
    kind: str  # "threshold" or "pseudo-threshold"
    parameter: str
    value: Interval | None
    note: str = ""
    exponent: Interval | None = None
    chi_squared: float | None = None  # for each degree of freedom
    data: Array = attrs.field(repr=False)  # rows of size, noise, rate and its standard error

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self, filter=lambda field, _: field.name != "data")

    def __str__(self) -> str:
        def figure(found: Interval) -> str:
            return f"{found.value:.5g} [{found.low:.5g}, {found.high:.5g}]"

        rows = [[self.kind, f"{self.parameter} = {figure(self.value)}" if self.value else f"none: {self.note}"]]
        if self.exponent:
            rows += [
                ["exponent", figure(self.exponent)],
                ["chi-squared per degree of freedom", f"{self.chi_squared:.3g}"],
            ]
        return f"{self.label}\n{aligned(rows)}"


def find_thresholds(points: Sequence[Point], metric: str) -> list[Threshold]:
    """One for each code name, channel and decoder."""
    groups: dict[tuple[str, ...], list[Point]] = {}
    for point in points:
        if metric in point.metrics and point.noise_parameter:
            fixed = {key: value for key, value in point.channel.params.items() if key != point.noise_parameter}
            key = point.code.name, format_spec(point.channel.name, fixed), point.decoder.spec, point.method
            groups.setdefault(key, []).append(point)
    if not groups:
        known = {name for point in points for name in point.metrics}
        raise InputError(f"no curve along a noise parameter has the metric {metric!r}; {suggestion(metric, known)}")
    return [_analyse(", ".join(key[:3]), group, metric) for key, group in groups.items()]


def _analyse(label: str, points: Sequence[Point], metric: str) -> Threshold:
    parameter, by_distance = (
        str(points[0].noise_parameter),
        all(is_number(point.code.settings.get("d")) for point in points),
    )
    rows = [
        (
            point.code.settings["d"] if by_distance else point.code.n,
            point.channel.settings[parameter],
            found.value,
            (found.high - found.low) / (2 * _Z),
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


def _resampled(data: Array) -> Array:
    return np.asarray(data[:, 2] + data[:, 3] * np.random.default_rng(0).standard_normal((_RESAMPLES, len(data))))


def _spread(value: float, resampled: Any) -> Interval:
    low, high = np.percentile(resampled, [2.5, 97.5])
    return Interval(float(value), float(min(low, value)), float(max(high, value)))


def _crossing(gaps: Array, errors: Array) -> tuple[int, int] | None:
    """The neighbouring levels between which a gap that is beyond its noise changes sign."""
    clear = np.flatnonzero(np.abs(gaps) > _Z * errors)
    changes = np.flatnonzero(np.diff(np.sign(gaps[clear])))
    return (clear[changes[0]], clear[changes[0] + 1]) if len(changes) else None


def _pseudo_threshold(blank: Threshold, baseline: Array) -> Threshold:
    usable = (blank.data[:, 2] > 0) & (baseline > 0)
    data, baseline = blank.data[usable], baseline[usable]
    if not (ends := _crossing(data[:, 2] - baseline, data[:, 3])):
        return attrs.evolve(blank, note="the curve does not cross the unencoded rate in this range of noise")
    span, logarithmic = slice(ends[0], ends[1] + 1), blank.parameter not in ("snr", "ebn0")
    positions = np.log(data[span, 1]) if logarithmic else data[span, 1]
    gaps = np.log(np.vstack([data[:, 2], _resampled(data)]).clip(1e-300) / baseline)[:, span]
    slopes, offsets = np.polyfit(positions, gaps.T, 1)
    roots = np.exp(-offsets / slopes) if logarithmic else -offsets / slopes
    return attrs.evolve(blank, value=_spread(roots[0], roots[1:]))


def _scaling_fit(blank: Threshold) -> Threshold:
    """rate = A + B x + C x², with x = (noise - threshold) size^(1 / exponent)."""
    from scipy.optimize import least_squares

    data = blank.data
    small, large = (data[data[:, 0] == size] for size in (data[0, 0], data[-1, 0]))
    large = large[(small[0, 1] <= large[:, 1]) & (large[:, 1] <= small[-1, 1])]
    gaps = large[:, 2] - np.interp(large[:, 1], small[:, 1], small[:, 2])
    if not (ends := _crossing(gaps, np.hypot(large[:, 3], np.interp(large[:, 1], small[:, 1], small[:, 3])))):
        return attrs.evolve(blank, note="the curves do not cross, beyond their intervals, in this range of noise")
    (low, high), (before, after) = large[ends, 1], gaps[list(ends)]
    start = low + (high - low) * before / (before - after)
    reach = np.sort(np.abs(np.unique(data[:, 1]) - start))[:_FEWEST_LEVELS][-1]
    data = data[np.abs(data[:, 1] - start) <= max(_WINDOW * abs(start), reach)]
    if len(data) < 6:
        return attrs.evolve(blank, note=f"the curves cross near {start:.3g}, but a fit needs six points around there")
    sizes, noise, rates, errors = data.T
    errors = np.maximum(errors, 1e-9 * rates.max())

    def misfits(guess: Array, observed: Array) -> Array:
        design = np.vander((noise - guess[0]) * (sizes / sizes.max()) ** guess[1] / reach, 3) / errors[:, None]
        return np.asarray(design @ np.linalg.lstsq(design, observed / errors)[0] - observed / errors)

    bounds = [noise.min(), 0.02], [noise.max(), 5]
    best = least_squares(misfits, [start, 0.7], bounds=bounds, x_scale=[reach, 1], args=(rates,))
    again = np.array(
        [least_squares(misfits, best.x, bounds=bounds, x_scale=[reach, 1], args=(one,)).x for one in _resampled(data)]
    )
    return attrs.evolve(
        blank,
        value=_spread(best.x[0], again[:, 0]),
        exponent=_spread(1 / best.x[1], 1 / again[:, 1]),
        chi_squared=float(2 * best.cost / (len(data) - 5)),
        data=data,
    )


def plot_thresholds(thresholds: Sequence[Threshold], output: str | PathLike[str], metric: str) -> None:
    """A row for each: the curves, and beside them their collapse."""
    columns = 1 + any(found.exponent for found in thresholds)
    figure = new_figure(4.4 * columns, 3.6 * len(thresholds))
    for found, panels in zip(thresholds, figure.subplots(len(thresholds), columns, squeeze=False), strict=True):
        for index, size in enumerate(np.unique(found.data[:, 0])):
            _, noise, rates, errors = found.data[found.data[:, 0] == size].T
            style = {"color": COLORS[index % len(COLORS)], "markersize": 3.5, "linewidth": 1, "label": f"size {size:g}"}
            panels[0].errorbar(noise, rates, _Z * errors, fmt="o-", **style)
            if found.value and found.exponent:
                panels[1].errorbar(
                    (noise - found.value.value) * size ** (1 / found.exponent.value),
                    rates,
                    _Z * errors,
                    fmt="o",
                    **style,
                )
                panels[1].set_xlabel(f"({literal(found.parameter)} - threshold) size$^{{1/\\nu}}$")
        if found.value:
            panels[0].axvspan(found.value.low, found.value.high, color="0.7")
        panels[0].set(xlabel=literal(found.parameter), ylabel=literal(metric.replace("_", " ")))
        panels[0].set_title(literal(found.label), fontsize=9)
        panels[0].legend(fontsize=8)
    save_figure(figure, output)

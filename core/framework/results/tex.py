"""Points for a paper in LaTeX: as a table, and as a pgfplots figure."""

import math
import re
from collections.abc import Sequence

from ..errors import InputError
from ..protocols import Interval
from ..registry.specs import format_value
from .curves import is_number, measured_curves
from .plot import axis_in_words, is_logarithmic, metric_in_words
from .point import Point
from .table import UNSUPPORTED, layout

_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "\n": " ",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{GREEK SMALL LETTER RHO}": r"$\rho$",
    "\N{GREEK SMALL LETTER ETA}": r"$\eta$",
}
_WORKING_COLUMNS = ("seconds", "stopped by")
_SCIENTIFIC = re.compile(r"(-?\d\.\d+)e([-+]\d+)")


def escaped(text: str) -> str:
    return "".join(_SPECIAL.get(character, character) for character in text)


def latex_table(points: Sequence[Point]) -> str:
    """A tabular for the package booktabs. What all points share is a comment above it."""
    if not points:
        return "% no points\n"
    caption, table, notes = layout(points)
    kept = [index for index, name in enumerate(table[0]) if name not in _WORKING_COLUMNS]
    is_figure = [name.endswith("[95% interval]") for name in table[0]]
    header, *rows = (
        " & ".join(_with_powers(row[index]) if is_figure[index] else escaped(row[index]) for index in kept) + r" \\"
        for row in table
    )
    lines = [f"% {' '.join(caption.split())}", r"\begin{tabular}{" + "l" * len(kept) + "}", r"\toprule", header]
    lines += [r"\midrule", *rows, r"\bottomrule"]
    lines += [
        rf"\multicolumn{{{len(kept)}}}{{p{{0.9\linewidth}}}}{{\footnotesize {escaped(note)}}} \\" for note in notes
    ]
    return "\n".join([*lines, r"\end{tabular}"]) + "\n"


def _with_powers(cell: str) -> str:
    return _SCIENTIFIC.sub(lambda number: rf"${number[1]} \times 10^{{{int(number[2])}}}$", escaped(cell))


def pgfplots(
    points: Sequence[Point], metric: str = "block_error", x: str | None = None, group: Sequence[str] = ()
) -> str:
    """A tikzpicture with a plot for each curve, whose bars are the intervals."""
    curves, axis, shared = measured_curves(points, metric, x, group)
    if not all(is_number(position) for curve in curves for position in curve.positions):
        raise InputError(f"{axis} is no number; choose the horizontal axis with --x")
    log_x, log_y = is_logarithmic(curves, metric, axis)
    settings = [
        f"xlabel={{{axis_in_words(axis, curves[0].points[0], escaped)}}}",
        f"ylabel={{{escaped(metric_in_words(metric))}}}",
        f"xmode={'log' if log_x else 'normal'}",
        f"ymode={'log' if log_y else 'normal'}",
        "grid=major",
        "legend style={at={(0.5,-0.2)}, anchor=north}",
    ]
    lines = [
        f"% {' '.join(', '.join(shared).split())}",
        r"\begin{tikzpicture}",
        rf"\begin{{axis}}[{', '.join(settings)}]",
    ]
    for curve in curves:
        lines += [
            f"% {' '.join(note.split())}" for note in dict.fromkeys(w for one in curve.points for w in one.warnings)
        ]
        lines.append(r"\addplot+[error bars/.cd, y dir=both, y explicit] coordinates {")
        for position, point in zip(curve.positions, curve.points, strict=True):
            lines.append(_coordinate(format_value(position), point.metrics[metric], metric in point.unsupported, log_y))
        lines += ["};", *([rf"\addlegendentry{{{escaped(curve.label)}}}"] if curve.label else [])]
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}"]) + "\n"


def _coordinate(position: str, found: Interval, is_unsupported: bool, log_y: bool) -> str:
    if is_unsupported:
        return f"  % ({position}, {found.value:.6g}) is {UNSUPPORTED}"
    if log_y and not found.value:
        return f"  % no errors at {position}: the rate is below {found.high:.3g}"
    if not math.isfinite(found.high - found.low):
        return f"  ({position}, {found.value:.6g})"
    bars = f"+= (0, {found.high - found.value:.6g}) -= (0, {found.value - found.low:.6g})"
    return f"  ({position}, {found.value:.6g}) {bars}"

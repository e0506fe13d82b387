"""What all figures share: their look, their legends and their files."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from ..errors import InputError
from ..formats.output import check_writable, whole_file
from ..parameters import Parameter

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
# Okabe and Ito's colour-blind-safe palette, without its yellow, which is faint on white.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^PX<>ph"  # a triangle that points down is a limit, and a star a published value
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_LONGEST_LABEL, _LEGEND_WIDTH = 160, 60
USUAL_WIDTH = 5.6
_JOURNAL_WIDTHS = {"column": 3.4, "page": 7.0}
_WIDTH = Parameter(name="width, unless column or page,", type=float, low=2, high=40)
_LEGEND_DROP = 0.5  # inches below the axes, which clears their numbers and label
# TrueType fonts, which publishers ask for, and text that stays text.
_FILE_SETTINGS: Any = {"pdf.fonttype": 42, "svg.fonttype": "none"}


class LineStyle(TypedDict, total=False):
    """Keywords of matplotlib's `plot`."""

    color: str
    linestyle: str | tuple[int, tuple[float, ...]]
    linewidth: float
    marker: str | int
    markersize: float
    markeredgewidth: float
    markerfacecolor: str


def line_style(hue: int, dash: int | None = None) -> LineStyle:
    """Each hue has a marker of its own, so that curves differ in grey too. Given a `dash`, hues go up to 20."""
    turns, marker = divmod(hue, len(_MARKERS))
    color, pattern = COLORS[hue % len(COLORS)], (marker + turns // 2 if dash is None else dash) % len(DASHES)
    fill = "white" if (turns + (dash or 0)) % 2 else color
    return {"color": color, "marker": _MARKERS[marker], "markerfacecolor": fill, "linestyle": DASHES[pattern]}


def finish(axes: "Axes", width: float = USUAL_WIDTH) -> None:
    """Add a grid, and a legend of what is labelled. It stands below the axes, where it can cover nothing.

    `width` is that of the panel, in inches.
    """
    from matplotlib.transforms import ScaledTranslation

    axes.grid(which="major", color="0.85", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    axes.set_axisbelow(True)
    # matplotlib would hide a label that starts with an underscore, and so marks its own.
    named = {
        line.get_label(): line
        for line in axes.lines
        if not re.fullmatch(r"_child\d+|_nolegend_|", str(line.get_label()))
    }
    if named:
        labels = [_wrapped(str(label), _letters(width)) for label in named]
        widest = max(len(line) for label in labels for line in label.split("\n"))
        below = axes.transAxes + ScaledTranslation(0, -_LEGEND_DROP, axes.figure.dpi_scale_trans)
        legend = axes.legend(
            list(named.values()),
            [" "] * len(labels),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=_columns(widest, width),
            fontsize=8,
            frameon=False,
            handlelength=3,
            columnspacing=1.2,
            borderaxespad=0,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return (text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "...").replace("$", r"\$")


def _letters(width: float) -> int:
    """In one line of a legend."""
    return round(_LEGEND_WIDTH * width / USUAL_WIDTH)


def _columns(widest: int, width: float) -> int:
    return max(round(1.3 * _letters(width)) // (widest + 9), 1)


def _wrapped(label: str, letters: int) -> str:
    """A legend's entry, broken after commas."""
    lines = [""]
    for piece in re.findall(r"[^,]+,?|,", literal(label)):
        if lines[-1] and len(lines[-1] + piece) > letters:
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.strip() for line in lines)


def legend_height(labels: Sequence[str], width: float) -> float:
    """About how many inches their legend takes."""
    widest = max(map(len, labels), default=0)
    return 0.17 * len(labels) * -(-widest // _letters(width)) / _columns(widest, width)


def inches(width: str | float | None) -> float | None:
    """A figure's width, from a number or from a journal's word for it."""
    return None if width is None else _JOURNAL_WIDTHS.get(str(width)) or float(_WIDTH.convert(width))


@contextmanager
def sized(width: str | float | None) -> Iterator[None]:
    """A figure of a given width is printed as it is, so its letters have the size of a caption's."""
    import matplotlib

    with matplotlib.rc_context({} if width is None else {"font.size": 8}):
        yield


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


def save_figure(figure: "Figure", output: str | PathLike[str], *, is_exact: bool = False) -> None:
    """Unless its size `is_exact`, the file is cut to what is drawn."""
    import matplotlib

    path = Path(output)
    check_plot_file(path)
    with matplotlib.rc_context(_FILE_SETTINGS), whole_file(path) as file:
        figure.savefig(
            file,
            format=path.suffix[1:].lower(),
            dpi=400 if is_exact else 200,
            bbox_inches=None if is_exact else "tight",
        )

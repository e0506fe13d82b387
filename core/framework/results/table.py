"""Points as a table for people: plain text or HTML."""

import html
import math
from collections.abc import Sequence
from itertools import chain

import attrs

from ..protocols import Interval
from ..registry.specs import format_spec, format_value
from .point import Point

_LONGEST_SPEC = 100
UNSUPPORTED = "not supported by its interval: the true value may be anything up to the upper limit"


def text_table(points: Sequence[Point]) -> str:
    if not points:
        return "no points\n"
    caption, rows, notes = layout(points)
    return f"{caption}\n" * bool(caption) + aligned(rows) + "".join(f"{note}\n" for note in notes) + _cuts(points)


def _cuts(points: Sequence[Point]) -> str:
    """A table for each point that has a curve of post-selection."""
    tables = []
    for row, point in enumerate(points, 1):
        head = ["cut" + (f" in row {row}" if len(points) > 1 else ""), "discarded", "error of the rest [95% interval]"]
        rows = [[cut, f"{share.value:.3%}", figure_in_words(rate)] for cut, (share, rate) in point.cuts.items()]
        tables += ["\n" + aligned([head, *rows])] if rows else []
    return "".join(tables)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Rows of cells as lines of padded columns. Nothing is wrapped, cut or read as markup."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def html_table(points: Sequence[Point]) -> str:
    if not points:
        return "<p>no points</p>"
    caption, (header, *body), notes = layout(points)

    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    rows = "".join(line("td", row) for row in body)
    top = f"<caption>{html.escape(caption)}</caption><thead>{line('th', header)}</thead>"
    return f"<table>{top}<tbody>{rows}</tbody></table>" + "".join(f"<p>{html.escape(note)}</p>" for note in notes)


def layout(points: Sequence[Point]) -> tuple[str, list[list[str]], list[str]]:
    """A caption for what all points share, a header with a row for each point, and footnotes."""
    labels = {kind: _specs(points, kind) for kind in ("code", "channel", "decoder")}
    if any(point.method != "direct" for point in points):
        labels["method"] = [point.method for point in points]
    if any(point.prior not in (None, point.channel.spec) for point in points):
        labels["prior"] = [point.prior or "" for point in points]
    labels["seed"] = ["+".join(map(str, point.seeds)) for point in points]
    shared = {name: cells[0] for name, cells in labels.items() if len(set(cells)) == 1}
    notes: dict[str, str] = {}

    def noted(note: str) -> str:
        return notes.setdefault(note, f"({len(notes) + 1})")

    columns = {
        name: [cell if len(cell) <= _LONGEST_SPEC else f"{cell.partition(':')[0]} {noted(cell)}" for cell in cells]
        for name, cells in labels.items()
        if name not in shared
    }
    for name in dict.fromkeys(point.noise_parameter for point in points if point.noise_parameter):
        columns[name] = [
            format_value(point.channel.settings[name]) if point.noise_parameter == name else "" for point in points
        ]
    columns["shots"] = [f"{point.shots:,}" for point in points]
    columns["errors"] = [f"{point.errors:,}" for point in points]
    if any(point.abandoned for point in points):
        columns["abandoned"] = [f"{point.abandoned:,}" for point in points]
    if any(point.discards for point in points):
        columns["discards"] = [f"{point.discards:,}" for point in points]
    for name in dict.fromkeys(name for point in points for name in point.metrics):
        if name.endswith((" discarded]", " error]")) and any(point.cuts for point in points):
            continue
        columns[f"{name} [95% interval]"] = [
            figure_in_words(point.metrics.get(name)) + " ?" * (name in point.unsupported) for point in points
        ]
    columns["seconds"] = [f"{point.seconds:.3f}" for point in points]
    columns["stopped by"] = [point.stopped_by for point in points]
    if any(point.warnings for point in points):
        columns["see"] = [" ".join(map(noted, point.warnings)) for point in points]
    footnotes = [f"{mark} {note}" for note, mark in notes.items()]
    footnotes += [f"? {UNSUPPORTED}"] * any(point.unsupported for point in points)
    caption = "   ".join(f"{name} {value}" for name, value in shared.items())
    return caption, [list(columns), *map(list, zip(*columns.values(), strict=True))], footnotes


def _specs(points: Sequence[Point], kind: str) -> list[str]:
    """Each point's spec for one part, with a digest where two parts would otherwise look alike."""
    labelled = []
    for point in points:
        info = getattr(point, kind)
        along = point.noise_parameter if kind == "channel" else None
        shown = {key: value for key, value in info.params.items() if key not in (along, *info.described)}
        spec = format_spec(info.name, shown)
        labelled.append((spec, point.code.digest if kind == "decoder" else str(info.settings.get(along)), info.digest))
    digests: dict[tuple[str, str], set[str]] = {}
    for spec, noise, digest in labelled:
        digests.setdefault((spec, noise), set()).add(digest)
    return [spec if len(digests[spec, noise]) == 1 else f"{spec} #{digest[:6]}" for spec, noise, digest in labelled]


def footnoted(notes: Sequence[Sequence[str]]) -> tuple[list[str], str]:
    """For each row the marks of its notes, and the lines that explain them."""
    numbers = {note: f"({number})" for number, note in enumerate(dict.fromkeys(chain.from_iterable(notes)), 1)}
    return [" ".join(map(numbers.__getitem__, own)) for own in notes], "".join(
        f"{numbers[one]} {one}\n" for one in numbers
    )


def plain_interval(found: Interval | None) -> dict[str, float | None] | None:
    """For JSON, which has no infinity."""
    if found is None:
        return None
    return {key: number if math.isfinite(number) else None for key, number in attrs.asdict(found).items()}


def figure_in_words(found: Interval | None) -> str:
    if found is None:
        return ""
    # Enough digits to tell the limits from the value.
    spread = (found.high - found.low) / abs(found.value) if found.value else 1.0
    digits = min(max(3, 1 - math.floor(math.log10(spread))), 9) if 0 < spread < math.inf else 3
    style = f".{digits}e" if abs(found.value) <= 1 or abs(found.value) >= 1e4 else f"#.{digits + 1}g"
    return f"{found.value:{style}} [{found.low:{style}}, {found.high:{style}}]"

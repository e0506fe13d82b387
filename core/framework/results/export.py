"""Points as text for programs: JSON, CSV, and sinter's CSV."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError, suggestion
from ..protocols import Json
from ..registry.identity import digest
from ..registry.specs import format_spec, format_value
from .point import Point
from .table import UNSUPPORTED, text_table
from .tex import latex_table, pgfplots

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def render(points: Sequence[Point], format: str) -> str:
    if format not in RENDERERS:
        raise InputError(f"unknown format {format!r}; {suggestion(format, RENDERERS)}")
    return RENDERERS[format](points)


def _json(points: Sequence[Point]) -> str:
    return "[" + ",\n ".join(json.dumps(point.to_dict()) for point in points) + "]\n"


def _csv(points: Sequence[Point]) -> str:
    return _write(*records(points))


def records(points: Sequence[Point]) -> tuple[list[str], list[dict[str, Json]]]:
    """The columns' names, and a row for each point: a column for each parameter, and three for each metric."""
    settings, figures = [], []
    for point in points:
        row: dict[str, Json] = {}
        for kind in ("code", "channel", "decoder"):
            info = getattr(point, kind)
            row[kind] = info.name
            row |= {f"{kind}.{key}": value for key, value in info.settings.items()}
        settings.append(row)
        figures.append(
            {
                f"{name}{suffix}": number
                for name, found in point.metrics.items()
                for suffix, number in (("", found.value), ("_low", found.low), ("_high", found.high))
            }
        )
    counts = ["n", "k", "method", "prior", "seed", "shots", "errors", "abandoned", "seconds", "stopped_by"]
    counts += ["discards"] * any(point.discards for point in points)
    named = dict.fromkeys(name for row in settings for name in row)
    header = [name for kind in ("code", "channel", "decoder") for name in named if name.split(".")[0] == kind]
    header += [*counts, *dict.fromkeys(name for row in figures for name in row if name not in counts)]
    header += ["warnings"] * any(point.warnings or point.unsupported for point in points)
    rows = (
        {
            **figure,
            "warnings": "; ".join([*point.warnings, *(f"{name} is {UNSUPPORTED}" for name in point.unsupported)]),
            **setting,
            "n": point.code.n,
            "k": point.code.k,
            "seed": " ".join(map(str, point.seeds)),
        }
        | {name: getattr(point, name) for name in counts if name not in ("n", "k", "seed")}
        for point, setting, figure in zip(points, settings, figures, strict=True)
    )
    return header, list(rows)


def _sinter(points: Sequence[Point]) -> str:
    header = ["shots", "errors", "discards", "seconds", "decoder", "strong_id", "json_metadata", "custom_counts"]
    rows = []
    for point in points:
        if point.prior is not None:
            raise InputError(
                f"sinter would take errors over shots for a rate, which is wrong for {point.method} points"
            )
        metadata = _metadata(point)
        values = [
            point.shots,
            point.errors,
            point.discards,
            point.seconds,
            point.decoder.spec,
            # sinter refuses rows that have one id but differ in their decoder or metadata.
            digest(point.code.digest, point.channel.digest, point.decoder.digest, point.decoder.spec, metadata),
            json.dumps(metadata),
            json.dumps({"abandoned": point.abandoned}) if point.abandoned else "",
        ]
        rows.append(dict(zip(header, values, strict=True)))
    return _write(header, rows)


def _metadata(point: Point) -> dict[str, Json]:
    """The same, however the specs were written. A parameter whose name is taken gets its part's as a prefix."""
    settings, described = point.code.settings, point.code.described
    code = {key: value for key, value in settings.items() if value is not None and key not in described}
    found = {"code": format_spec(point.code.name, dict(sorted(code.items()))), "channel": point.channel.name}
    metadata: dict[str, Json] = found | {"n": point.code.n, "k": point.code.k}
    for kind, info in (("channel", point.channel), ("code", point.code)):
        for key, value in sorted(info.settings.items()):
            metadata[key if metadata.get(key, value) == value else f"{kind}.{key}"] = value
    return metadata


def _write(header: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows([_cell(row.get(name)) for name in header] for row in rows)
    return text.getvalue()


def _cell(value: Json) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such a name as a formula; the apostrophe marks it as text.
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return "" if value is None else format_value(value)


RENDERERS: dict[str, Callable[[Sequence[Point]], str]] = {
    "table": text_table,
    "json": _json,
    "csv": _csv,
    "sinter": _sinter,
    "latex": latex_table,
    "pgfplots": pgfplots,
}

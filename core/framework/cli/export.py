"""`framework export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..api.stores import load
from ..errors import InputError
from ..formats.output import whole_file
from ..results.tex import pgfplots
from .common import StoreArgument, option


class ExportFormat(StrEnum):
    csv = "csv"
    json = "json"
    sinter = "sinter"
    latex = "latex"
    pgfplots = "pgfplots"


def command(
    store: StoreArgument,
    format: Annotated[ExportFormat, typer.Option(help="sinter is the CSV that sinter reads.")] = ExportFormat.csv,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: stdout.")] = None,
    metric: Annotated[str | None, option("NAME", "For pgfplots, as in `framework plot`.")] = None,
    x: Annotated[str | None, typer.Option("--x", metavar="PART.KEY", help="The same.")] = None,
    group: Annotated[list[str] | None, option("PART.KEY", "The same. Repeats.")] = None,
) -> None:
    """Write the points of a store for another program."""
    if format == ExportFormat.pgfplots:
        text = pgfplots(load(store), metric or "block_error", x, group or ())
    elif metric or x or group:
        raise InputError("--metric, --x and --group are for the format pgfplots")
    else:
        text = load(store).to_text(format)
    if output is None:
        print(text, end="")
    else:
        with whole_file(output) as file:
            file.write(text.encode())

"""`framework export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..api.stores import load
from ..formats.output import whole_file
from .common import StoreArgument


class ExportFormat(StrEnum):
    csv = "csv"
    json = "json"
    sinter = "sinter"


def command(
    store: StoreArgument,
    format: Annotated[ExportFormat, typer.Option(help="sinter is the CSV that sinter reads.")] = ExportFormat.csv,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: stdout.")] = None,
) -> None:
    """Write the points of a store for another program."""
    text = load(store).to_text(format)
    if output is None:
        print(text, end="")
    else:
        with whole_file(output) as file:
            file.write(text.encode())

"""Option types that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class PointsFormat(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


class FactsFormat(StrEnum):
    table = "table"
    json = "json"


FactsFormatOption = Annotated[FactsFormat, typer.Option(help="How to print.")]
StoreArgument = Annotated[Path, typer.Argument(metavar="STORE", help="A results store.")]


def option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)

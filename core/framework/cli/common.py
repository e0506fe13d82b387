"""What several commands share."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from ..results.points import Interrupted, RunError

log = logging.getLogger("framework")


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


@contextmanager
def printing_partial_results(format: str, store: Path | None) -> Iterator[None]:
    """Print what a run had measured, if it fails or is interrupted."""
    try:
        yield
    except Interrupted as interrupt:
        print(interrupt.results.to_text(format), end="")
        log.info("interrupted%s", "; run the same command to resume" if store else "")
        raise typer.Exit(130) from None
    except RunError as error:
        print(error.results.to_text(format), end="")
        raise

"""`framework merge`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from ..api.stores import merge

log = logging.getLogger("framework")


def command(
    stores: Annotated[list[Path], typer.Argument(metavar="STORE...", help="The stores to read.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="STORE", help="The store to make or add to.")],
    salvage: Annotated[bool, typer.Option("--salvage", help="Take what can be read of damaged stores.")] = False,
) -> None:
    """Combine stores. Shots that two of them share count once."""
    log.info("%s holds %d points", output, len(merge(stores, output=output, salvage=salvage)))

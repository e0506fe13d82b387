"""`framework plot`."""

from pathlib import Path
from typing import Annotated

import typer

from ..api.stores import load
from .common import StoreArgument


def command(
    store: StoreArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A PNG, SVG or PDF file.")],
    metric: Annotated[str, typer.Option(metavar="NAME", help="What to draw.")] = "block_error",
    x: Annotated[str | None, typer.Option("--x", metavar="PART.KEY", help="Default: what varies.")] = None,
    bounds: Annotated[bool, typer.Option("--bounds", help="Overlay every bound that the parts offer.")] = False,
    bound: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Overlay this bound. Repeats.")] = None,
    title: Annotated[str | None, typer.Option(help="Default: what all curves share.")] = None,
    label: Annotated[
        list[str] | None, typer.Option(help="A curve's name in the legend. One for each, in order.")
    ] = None,
) -> None:
    """Draw the curves of a store."""
    load(store).plot(output, metric=metric, x=x, bounds=bound or bounds, title=title, labels=label)

"""`framework plot`."""

from pathlib import Path
from typing import Annotated

import typer

from ..api import stores
from ..errors import InputError
from .common import StoreArgument, option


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
    group: Annotated[list[str] | None, option("PART.KEY", "What tells the curves apart. Repeats.")] = None,
    bands: Annotated[bool, typer.Option(help="Show the intervals.")] = True,
    width: Annotated[str | None, option("WIDTH", "A journal's column or page, or inches.")] = None,
    fit: Annotated[str | None, option("NAME", "Draw per_round, suppression, slope or footprint.")] = None,
    target: Annotated[str | None, option("RATE", "For --fit, as in `framework fit`.")] = None,
    per_qubit: Annotated[bool, typer.Option("--per-qubit", help="The same.")] = False,
    add_bases: Annotated[bool, typer.Option("--add-bases", help="The same.")] = False,
) -> None:
    """Draw the curves of a store, or a fit to them."""
    if fit is None:
        if target or per_qubit or add_bases:
            raise InputError("--target, --per-qubit and --add-bases go with --fit")
        looks = {"bounds": bound or bounds, "title": title, "labels": label, "bands": bands, "width": width}
        stores.load(store).plot(output, metric=metric, x=x, group=group or (), **looks)  # type: ignore[arg-type]
        return
    if x or bounds or bound or title or label or group:
        raise InputError("a fit has its own axes and legend; with --fit, choose only the metric, bands and width")
    found = stores.fit(store, metric=metric, target=target, per_qubit=per_qubit, add_bases=add_bases)
    found.plot(output, kind=fit, bands=bands, width=width)

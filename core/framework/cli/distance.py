"""`framework distance`."""

import json
from typing import Annotated

import typer

from ..api.distance import distance
from .common import FactsFormat, FactsFormatOption, option


def command(
    code: Annotated[str, typer.Argument(metavar="CODE", help="A stabilizer code, a linear code, or a circuit.")],
    channel: Annotated[str | None, option("SPEC", "A circuit's faults. Default: its own channel's.")] = None,
    max_seconds: Annotated[float, option("S", "Give the bounds so far after this long. inf is no limit.")] = 60,
    count: Annotated[bool, typer.Option("--count", help="Count the lightest logicals.")] = False,
    workers: Annotated[int | None, option("N", "Default: the cores that this process may use.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Prove a lower bound on the distance, and find a witness for an upper one."""
    found = distance(code, channel=channel, max_seconds=max_seconds, count=count, workers=workers)
    print(json.dumps(found.to_dict()) if format == FactsFormat.json else found)

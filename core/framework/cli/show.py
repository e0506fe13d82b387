"""`framework show`."""

import json
from typing import Annotated

import typer

from ..results.store import Store
from ..results.table import aligned
from .common import PointsFormat, StoreArgument


def command(
    store: StoreArgument,
    runs: Annotated[bool, typer.Option("--runs", help="List the runs, with seeds and package versions.")] = False,
    format: Annotated[PointsFormat, typer.Option(help="How to print.")] = PointsFormat.table,
) -> None:
    """Print the points of a store."""
    with Store(store) as opened:
        if not runs:
            print(opened.results().to_text(format), end="")
        elif format == PointsFormat.json:
            print(json.dumps(opened.runs()))
        else:
            rows = [
                [
                    *(("  a worker", "") if index else (run["started"], str(run["seed"]))),
                    ", ".join(map(" ".join, versions.items())),
                ]
                for run in opened.runs()
                for index, versions in enumerate([run["versions"], *run["workers"]])
            ]
            print(aligned([["started", "seed", "versions"], *rows]), end="")

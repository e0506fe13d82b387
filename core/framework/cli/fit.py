"""`framework fit`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..api.stores import fit
from .common import FactsFormat, FactsFormatOption, StoreArgument, option


def command(
    store: StoreArgument,
    target: Annotated[str | None, option("RATE", "Give the distance and qubits that reach this rate.")] = None,
    find: Annotated[str | None, option("RATE", "Give the noise at which each curve meets this rate.")] = None,
    metric: Annotated[str, option("NAME", "The rate to fit.")] = "block_error",
    per_qubit: Annotated[bool, typer.Option("--per-qubit", help="Take rates for each logical qubit.")] = False,
    add_bases: Annotated[bool, typer.Option("--add-bases", help="Add the rates of X and Z memories.")] = False,
    plot: Annotated[Path | None, option("FILE", "Draw the fits. `plot --fit` has more options.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Fit the error for a round, the suppression with distance, the slope at low noise, and a footprint."""
    found = fit(**{name: value for name, value in locals().items() if name not in ("store", "format")}, results=store)
    print(json.dumps(found.to_dict()) if format == FactsFormat.json else found)

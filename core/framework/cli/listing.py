"""`framework list`."""

import json
import logging
from typing import Annotated

import typer

from ..api.parts import parameter_table, summary_of
from ..errors import InputError, suggestion
from ..protocols import LISTED_KINDS
from ..registry.discovery import registry
from ..results.table import aligned
from .common import FactsFormat, FactsFormatOption

log = logging.getLogger("framework")


def command(
    kind: Annotated[str | None, typer.Argument(help="codes, channels, decoders, metrics or methods.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """List the installed codes, channels, decoders, metrics and methods."""
    kinds = [kind.removesuffix("s")] if kind else list(LISTED_KINDS)
    if kinds[0] not in LISTED_KINDS:
        raise InputError(f"unknown kind {kind!r}; {suggestion(kinds[0], LISTED_KINDS)}")
    for problem in registry().problems():
        log.warning("warning: %s", problem)
    parts = [
        {
            "name": entry.name,
            "kind": each,
            "summary": summary_of(cls),
            "package": entry.package,
            "needs": sorted(cls.needs),
            "offers": sorted(cls.offers),
            "parameters": parameter_table(cls),
        }
        for each in kinds
        for entry, cls in registry().usable(each)
    ]
    if format == FactsFormat.json:
        print(json.dumps(parts, indent=2))
        return
    sections = [
        f"{each}s\n"
        + aligned([["", str(part["name"]), str(part["summary"])] for part in parts if part["kind"] == each])
        for each in kinds
    ]
    print("\n".join(sections), end="")

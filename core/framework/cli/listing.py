"""`framework list`."""

import json
import logging
import textwrap
from typing import Annotated

import typer

from ..api.parts import parameter_table, summary_of, trait_table
from ..errors import InputError, suggestion
from ..protocols import LISTED_KINDS
from ..registry.discovery import registry
from ..results.table import aligned
from .common import FactsFormat, FactsFormatOption

log = logging.getLogger("framework")


def command(
    kind: Annotated[str | None, typer.Argument(help="codes, channels, decoders, metrics, methods or traits.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """List the installed codes, channels, decoders, metrics and methods, or the traits by which they fit."""
    if kind in ("trait", "traits"):
        _list_traits(format)
        return
    kinds = [kind.removesuffix("s")] if kind else list(LISTED_KINDS)
    if kinds[0] not in LISTED_KINDS:
        raise InputError(f"unknown kind {kind!r}; {suggestion(kinds[0], [*LISTED_KINDS, 'trait'])}")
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


def _list_traits(format: FactsFormat) -> None:
    traits = trait_table()
    if format == FactsFormat.json:
        print(json.dumps(traits, indent=2))
        return
    for trait in traits:
        lines = [trait["summary"]]
        for key in ("members", "offered_by", "needed_by"):
            if trait[key]:
                lines.append(f"{key.replace('_', ' ')}: {', '.join(trait[key])}")
        wrapped = (
            textwrap.fill(line, 110, initial_indent="    ", subsequent_indent="      ", break_on_hyphens=False)
            for line in lines
        )
        print(f"{trait['name']} ({trait['of']})", *wrapped, sep="\n")

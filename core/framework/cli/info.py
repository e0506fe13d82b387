"""`framework info`."""

import json
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from ..api.exporting import to_stim
from ..api.parts import info, make_code
from ..errors import InputError
from ..formats.output import whole_file
from ..formats.stim_text import exact_text
from ..protocols import Json
from ..registry.specs import format_spec, format_value
from ..results.table import aligned
from .common import FactsFormat, FactsFormatOption, option


def command(
    spec: Annotated[str, typer.Argument(help="A code, channel, decoder, metric or method.")],
    kind: Annotated[str | None, typer.Option(help="Needed only where two kinds share a name.")] = None,
    channel: Annotated[str | None, option("SPEC", "The noise for --circuit or --model.")] = None,
    circuit: Annotated[bool, typer.Option("--circuit", help="Print the code's encoder or circuit for stim.")] = False,
    model: Annotated[bool, typer.Option("--model", help="Print its detector error model for stim.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save that, or else the code's checks.")
    ] = None,
    matrix: Annotated[str | None, typer.Option(metavar="NAME", help="Save only hx, hz, h, g or the schedule.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Describe a part: its parameters, and for a code its length, dimension and distance."""
    if matrix and (circuit or model or not output):
        raise InputError("--matrix chooses what --output saves; add --output FILE, without --circuit or --model")
    if circuit and model:
        raise InputError("write either the circuit or the model")
    if model or (circuit and channel):
        _write(exact_text(to_stim(spec, channel, model=model)), output)
    elif channel:
        raise InputError("--channel gives the noise of what is written; add --circuit or --model")
    elif circuit:
        _write(make_code(spec).circuit(), output)
    elif output:
        make_code(spec).write(output, matrix)
    elif format == FactsFormat.json:
        print(json.dumps(info(spec, kind=kind)))
    else:
        _print(info(spec, kind=kind))


def _write(text: str, output: Path | None) -> None:
    if output is None:
        print(text)
        return
    with whole_file(output) as file:
        file.write(f"{text}\n".encode())


def _print(facts: dict[str, Any]) -> None:
    print(f"{facts.pop('kind')} {format_spec(facts.pop('name'), facts.pop('params', {}))}\n{facts.pop('summary')}\n")
    parameters = [
        ["", item["name"], "required" if item["required"] else f"= {format_value(item['default'])}", _about(item)]
        for item in facts.pop("parameters")
    ]
    rows = []
    for name, value in facts.items():
        rows += [[name if index == 0 else "", line] for index, line in enumerate(_lines(value))]
    print(aligned(rows), end="")
    if parameters:
        print("\nparameters\n" + aligned(parameters), end="")


def _about(parameter: dict[str, Any]) -> str:
    return f"{parameter['help']} ({parameter['type']})".strip()


def _lines(value: Json) -> list[str]:
    if isinstance(value, dict):
        return [f"{key}: {' '.join(_lines(entry)) or 'none'}" for key, entry in value.items()]
    if isinstance(value, list):
        entries = [format_value(entry) for entry in value]
        if entries and all(isinstance(entry, int) for entry in value):
            return textwrap.wrap(" ".join(entries), 100)
        return entries if sum(map(len, entries)) > 80 or not entries else [" ".join(entries)]
    return ["unknown" if value is None else value if isinstance(value, str) else format_value(value)]

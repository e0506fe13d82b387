"""`framework compare`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..api.comparing import compare
from .common import FactsFormat, FactsFormatOption, option


def command(
    results: Annotated[Path | None, typer.Argument(metavar="[STORE]", help="Compare its points, and run none.")] = None,
    code: Annotated[list[str] | None, option("SPEC", "Repeats.")] = None,
    decoder: Annotated[list[str] | None, option("SPEC", "Twice or more. The first meets each other one.")] = None,
    channel: Annotated[list[str] | None, option("SPEC", "Default: the code's own. Repeats.")] = None,
    p: Annotated[str | None, typer.Option("--p", metavar="LIST", help="0.01,0.02 or 1e-4:1e-1:log7.")] = None,
    snr: Annotated[str | None, option("LIST", "In dB.")] = None,
    ebn0: Annotated[str | None, option("LIST", "In dB.")] = None,
    sweep: Annotated[list[str] | None, option("PART.KEY=LIST", "Such as code.m=5,6,7. Repeats.")] = None,
    within: Annotated[float, option("R", "Call two rates alike if they surely differ by less.")] = 0.01,
    shots: Annotated[str | None, option("N", "Give up after N shots.")] = None,
    max_errors: Annotated[str | None, option("N", "Give up once the first has N errors.")] = None,
    max_seconds: Annotated[str | None, option("S", "Give up after S seconds of work. Default: 60.")] = None,
    seed: Annotated[str | None, option("N", "Default: a new one.")] = None,
    workers: Annotated[str | None, option("N", "Default: the cores that this process may use.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on a Dask cluster.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Decode the same shots with several decoders, until it is clear which makes fewer errors."""
    found = compare(**{name: value for name, value in locals().items() if name != "format"})
    print(json.dumps([one.to_dict() for one in found]) if format == FactsFormat.json else "\n\n".join(map(str, found)))

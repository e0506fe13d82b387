"""`framework run`."""

from pathlib import Path
from typing import Annotated

import typer

from ..api.options import gather_options
from ..api.running import execute
from .common import PointsFormat, option, printing_partial_results


def command(
    study: Annotated[Path | None, typer.Argument(metavar="[STUDY.toml]", help="The same options in a file.")] = None,
    code: Annotated[list[str] | None, option("SPEC", "name or name:key=value,key=value. Repeats.")] = None,
    decoder: Annotated[list[str] | None, option("SPEC", "Repeats. By default, auto.")] = None,
    channel: Annotated[list[str] | None, option("SPEC", "Default: the code's own. Repeats.")] = None,
    metric: Annotated[list[str] | None, option("NAME", "Adds to the default metrics. Repeats.")] = None,
    p: Annotated[str | None, typer.Option("--p", metavar="LIST", help="0.01,0.02 or 1e-4:1e-1:log7.")] = None,
    snr: Annotated[str | None, option("LIST", "In dB, such as 0:20:2.")] = None,
    ebn0: Annotated[str | None, option("LIST", "In dB, such as 0:8:1.")] = None,
    sweep: Annotated[
        list[str] | None, option("PART.KEY=LIST", "Such as code.d=3,5 or code.rounds=3d. Repeats.")
    ] = None,
    shots: Annotated[str | None, option("N", "Stop a point after exactly N shots. 1e6 is accepted.")] = None,
    max_errors: Annotated[str | None, option("N", "Stop a point once it has N block errors.")] = None,
    precision: Annotated[str | None, option("R", "Stop a point once its interval is within R of it.")] = None,
    max_seconds: Annotated[str | None, option("S", "Stop a point after S seconds of work.")] = None,
    target: Annotated[str | None, option("RATE", "End a curve at its first point below RATE.")] = None,
    find: Annotated[str | None, option("RATE", "Search for the noise at which each curve meets RATE.")] = None,
    method: Annotated[str | None, option("SPEC", "direct (the default), stratified, exact or a plugin's.")] = None,
    prior: Annotated[str | None, option("P", "The noise that the decoder assumes in all strata.")] = None,
    seed: Annotated[str | None, option("N", "Default: the store's, or a new one.")] = None,
    workers: Annotated[str | None, option("N", "Default: the cores that this process may use.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on a Dask cluster.")] = None,
    store: Annotated[Path | None, option("FILE", "Keep results here, and resume from them.")] = None,
    plot: Annotated[Path | None, option("FILE", "Draw the curves as PNG, SVG or PDF.")] = None,
    bounds: Annotated[bool | None, typer.Option("--bounds", help="Overlay the parts' bounds on the plot.")] = None,
    format: Annotated[PointsFormat | None, typer.Option(help="Default: table.")] = None,
) -> None:
    """Simulate every combination of the codes, channels, decoders and sweeps."""
    options = gather_options(study, {name: value for name, value in locals().items() if name != "study"})
    with printing_partial_results(options.format, options.store):
        print(execute(options).to_text(options.format), end="")

"""`framework decode`."""

from pathlib import Path
from typing import Annotated

import typer

from ..api.data.experiments import decode_experiments
from .common import PointsFormat, option


def command(
    code: Annotated[str, option("SPEC", "The code. A circuit's file may be a pattern of folders.")],
    input: Annotated[Path | None, option("FILE", "Syndromes, LLRs or samples: stim's formats, arrays or CSV.")] = None,
    output: Annotated[Path | None, option("FILE", "In one of stim's formats, .npy or CSV.")] = None,
    decoder: Annotated[str, option("SPEC", "The decoder.")] = "auto",
    channel: Annotated[str | None, option("SPEC", "For the priors. Default: the middle of the code's sweep.")] = None,
    logical: Annotated[bool, typer.Option("--logical", help="Write logical flips in place of corrections.")] = False,
    input_format: Annotated[str | None, option("NAME", "01, b8, r8, ptb64, hits or dets. Default: the suffix.")] = None,
    output_format: Annotated[str | None, option("NAME", "The same, npy or csv. Default: the suffix.")] = None,
    observables: Annotated[
        bool | None, typer.Option(help="Whether each shot has its observables appended. Default: as the file shows.")
    ] = None,
    failure_bit: Annotated[bool, typer.Option(help="End each row with 1 if the decoder failed.")] = True,
    soft_output: Annotated[Path | None, option("FILE", "CSV: each shot's confidence, and any bit LLRs.")] = None,
    measurements: Annotated[Path | None, option("FILE", "A circuit's raw results, in place of --input.")] = None,
    sweep_bits: Annotated[Path | None, option("FILE", "The sweep bits of those.")] = None,
    actual: Annotated[Path | None, option("FILE", "The true flips or messages.")] = None,
    model: Annotated[list[Path] | None, option("FILE", "Another error model. Shots take several in turn.")] = None,
    learn: Annotated[bool, typer.Option("--learn", help="Learn a model on each half for the other.")] = False,
    metric: Annotated[list[str] | None, option("NAME", "Adds to block_error. Repeats.")] = None,
    store: Annotated[Path | None, option("FILE", "Keep the error rate here, as a point.")] = None,
    workers: Annotated[int | None, option("N", "Default: the cores that this process may use.")] = None,
    format: Annotated[PointsFormat, typer.Option(help="How to print the points.")] = PointsFormat.table,
) -> None:
    """Decode your own data. If the true answers are known, print the error rate."""
    points = decode_experiments(**{name: value for name, value in locals().items() if name != "format"})
    if points and (store or metric or actual or measurements or not output or format != PointsFormat.table):
        print(points.to_text(format), end="")

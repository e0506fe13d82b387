"""`framework decode`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from ..api.decoding import decode_file
from .common import option

log = logging.getLogger("framework")


def command(
    code: Annotated[str, option("SPEC", "The code.")],
    input: Annotated[Path, option("FILE", "Syndromes, LLRs or samples: in one of stim's formats, an array, or CSV.")],
    output: Annotated[Path, option("FILE", "In one of stim's formats, .npy or CSV.")],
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
) -> None:
    """Decode your own data."""
    log.info("decoded %d shots, of which %d failed", *decode_file(**locals()))

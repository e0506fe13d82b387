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
    decoder: Annotated[str, option("SPEC", "The decoder.")],
    input: Annotated[Path, option("FILE", "Syndromes, LLRs or samples: .01, .b8, .npy or CSV, a shot a row.")],
    output: Annotated[Path, option("FILE", "The same formats. Each row ends with 1 if the decoder failed.")],
    channel: Annotated[str | None, option("SPEC", "For the priors. Default: the middle of the code's sweep.")] = None,
    logical: Annotated[bool, typer.Option("--logical", help="Write logical flips in place of corrections.")] = False,
) -> None:
    """Decode your own data."""
    log.info(
        "decoded %d shots, of which %d failed",
        *decode_file(input, output, code=code, decoder=decoder, channel=channel, logical=logical),
    )

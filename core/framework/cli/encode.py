"""`framework encode`."""

import logging
from pathlib import Path
from typing import Annotated

from ..api.link import encode
from .common import option

log = logging.getLogger("framework")


def command(
    code: Annotated[str, option("SPEC", "A classical code.")],
    input: Annotated[Path, option("FILE", "A row of k bits for each message: text, CSV, an array, or as stim writes.")],
    output: Annotated[Path, option("FILE", "In one of stim's formats, .npy or CSV.")],
    input_format: Annotated[str | None, option("NAME", "01, b8, r8, ptb64, hits or dets. Default: the suffix.")] = None,
) -> None:
    """Encode your own messages."""
    log.info("encoded %d messages", len(encode(input, code=code, input_format=input_format, output=output)))

"""`framework failures`."""

import json
from pathlib import Path
from typing import Annotated

from ..api.failures import failures
from ..results.table import aligned
from .common import FactsFormat, FactsFormatOption, option


def command(
    code: Annotated[str, option("SPEC", "The code.")],
    decoder: Annotated[str, option("SPEC", "The decoder.")] = "auto",
    channel: Annotated[str | None, option("SPEC", "The faults and priors. Default: the code's own, or bsc.")] = None,
    count: Annotated[int, option("N", "How many to show.")] = 10,
    searches: Annotated[int, option("N", "Independent searches.")] = 4,
    max_seconds: Annotated[float, option("S", "Drop the searches after the first that have not ended by then.")] = 60,
    method: Annotated[str, option("SPEC", "The search. More chains and moves find more.")] = "splitting:chains=256",
    seed: Annotated[int | None, option("N", "Default: a new one.")] = None,
    output: Annotated[Path | None, option("FILE", "Write the inputs, for `decode` to replay.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Find the lightest inputs on which a decoder fails."""
    found = failures(**{name: value for name, value in locals().items() if name != "format"})
    messages = [None if one.message is None else "".join(map(str, one.message.tolist())) for one in found]
    if format == FactsFormat.json:
        pairs = zip(found, messages, strict=True)
        print(json.dumps([{"weight": one.weight, "faults": one.faults, "message": sent} for one, sent in pairs]))
    elif found:
        print(aligned([["weight", "faults"], *([str(one.weight), ", ".join(one.faults)] for one in found)]), end="")
    else:
        print("no failure was found")

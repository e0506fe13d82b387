"""`framework threshold`."""

import json
from pathlib import Path
from typing import Annotated

from ..api.stores import threshold
from .common import FactsFormat, FactsFormatOption, StoreArgument, option


def command(
    store: StoreArgument,
    metric: Annotated[str, option("NAME", "The rate to fit.")] = "block_error",
    plot: Annotated[Path | None, option("FILE", "Draw the curves and their collapse.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Fit the threshold of a family of codes, or find the pseudo-threshold of one."""
    found = threshold(store, metric=metric, plot=plot)
    print(
        json.dumps([one.to_dict() for one in found])
        if format == FactsFormat.json
        else "\n".join(map(str, found)).rstrip()
    )

"""`framework learn`."""

import json
from pathlib import Path
from typing import Annotated

from ..api.data.learning import learn
from .common import FactsFormat, FactsFormatOption, option


def command(
    code: Annotated[str, option("SPEC", "The circuit, whose own model is the start.")],
    input: Annotated[Path | None, option("FILE", "Detection events.")] = None,
    measurements: Annotated[Path | None, option("FILE", "Or raw measurements.")] = None,
    sweep_bits: Annotated[Path | None, option("FILE", "The sweep bits of those.")] = None,
    output: Annotated[Path | None, option("FILE", "For the learnt model, in stim's .dem format.")] = None,
    plot: Annotated[Path | None, option("FILE", "Draw where device and model differ.")] = None,
    channel: Annotated[str | None, option("SPEC", "The noise to start from, if the circuit has none.")] = None,
    decoder: Annotated[str, option("SPEC", "For the posteriors. On a wide model, bp.")] = "frontier:states=64",
    input_format: Annotated[str | None, option("NAME", "01, b8, r8, ptb64, hits or dets. Default: the suffix.")] = None,
    workers: Annotated[int | None, option("N", "Default: the cores that this process may use.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Fit an error model's probabilities to a device's detection events."""
    found = learn(**{name: value for name, value in locals().items() if name != "format"})
    print(json.dumps(found.to_dict()) if format == FactsFormat.json else found)

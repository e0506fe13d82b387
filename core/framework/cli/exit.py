"""`framework exit`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from ..api.exit import exit_chart
from ..results.style import check_plot_file
from .common import FactsFormat, FactsFormatOption, option


def command(
    code: Annotated[str, option("SPEC", "A code of two components, such as quantum-turbo or cc-urc.")],
    channel: Annotated[str | None, option("SPEC", "Default: the code's own.")] = None,
    p: Annotated[str | None, typer.Option("--p", metavar="LIST", help="Where to draw. Default: the threshold.")] = None,
    snr: Annotated[str | None, option("LIST", "The same, in dB.")] = None,
    ebn0: Annotated[str | None, option("LIST", "The same, in dB.")] = None,
    fit: Annotated[bool, typer.Option("--fit", help="Fit an irregular code's weights first.")] = False,
    search: Annotated[str, option("N", "First try N random seeds or generators for each component.")] = "0",
    symbols: Annotated[str, option("N", "Measure each point of a curve on N symbols.")] = "5e4",
    seed: Annotated[str, option("N", "Of the noise and of the search.")] = "0",
    plot: Annotated[Path | None, option("FILE", "Draw the chart as PNG, SVG or PDF.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Measure an EXIT chart and its threshold, or design a better code."""
    if plot:
        check_plot_file(plot)
    counts: dict[str, Any] = {"search": search, "symbols": symbols, "seed": seed}
    chart = exit_chart(code, channel, p=p, snr=snr, ebn0=ebn0, fit=fit, **counts)
    print(json.dumps(chart.to_dict()) if format == FactsFormat.json else chart)
    if plot:
        chart.plot(plot)

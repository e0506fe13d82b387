"""`framework reproduce`."""

import json
import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from ..api.parts import summary_of
from ..api.studies import reproduce
from ..errors import FrameworkError
from ..registry.discovery import registry
from ..registry.specs import spec_name
from ..results.table import aligned
from .common import FactsFormat, FactsFormatOption, option, printing_partial_results

log = logging.getLogger("framework")


def command(
    name: Annotated[str | None, typer.Argument(help="A study. Without one, they are listed.")] = None,
    full: Annotated[
        bool, typer.Option("--full", help="The shots that the claims need. It resumes from NAME.db.")
    ] = False,
    smoke: Annotated[bool, typer.Option("--smoke", help="Only check that every step runs.")] = False,
    store: Annotated[Path | None, option("FILE", "Keep results here, and resume from them.")] = None,
    plot: Annotated[Path | None, option("FILE", "Default: NAME.png.")] = None,
    seed: Annotated[str, option("N", "Of the runs.")] = "1",
    workers: Annotated[str | None, option("N", "Default: the cores that this process may use.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on a Dask cluster.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Redraw published figures, and compare their values with ours."""
    if name is None:
        rows = [[entry.name, summary_of(cls)] for entry, cls in registry().usable("study")]
        listing = [{"name": row[0], "summary": row[1]} for row in rows]
        print(json.dumps(listing) if format == FactsFormat.json else aligned(rows).rstrip())
        return
    stem, counts = spec_name(name), dict[str, Any](seed=seed, workers=workers)
    plot, store = plot or Path(f"{stem}.png"), store or (Path(f"{stem}.db") if full else None)
    with printing_partial_results(format, store):
        found = reproduce(name, full=full, smoke=smoke, store=store, plot=plot, scheduler=scheduler, **counts)
    print(json.dumps(found.to_dict()) if format == FactsFormat.json else found)
    log.info("drew %s", plot)
    if unexplained := [finding.claim for finding in found.findings if finding.is_unexplained]:
        raise FrameworkError(f"we disagree, for no known reason, on: {'; '.join(unexplained)}")

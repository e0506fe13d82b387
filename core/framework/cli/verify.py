"""`framework verify`."""

import json
from pathlib import Path
from typing import Annotated

import attrs
import typer

from ..api.parts import verify
from ..errors import FrameworkError
from ..formats.text import read_text
from ..results.table import aligned
from .common import FactsFormat, FactsFormatOption


def command(
    spec: Annotated[str, typer.Argument(help="A code.")],
    circuit: Annotated[Path | None, typer.Option(metavar="FILE", help="Check this stim encoder instead.")] = None,
    format: FactsFormatOption = FactsFormat.table,
) -> None:
    """Prove a code's encoder with stim."""
    checks = verify(spec, circuit=read_text(circuit) if circuit else None)
    if format == FactsFormat.json:
        print(json.dumps([attrs.asdict(check) for check in checks]))
    else:
        print(aligned([["ok" if check.passed else "FAILED", check.name, check.detail] for check in checks]), end="")
    for check in checks:
        if not check.passed:
            raise FrameworkError(f"{check.name}: {check.detail}")

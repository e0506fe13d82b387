"""`framework new-plugin`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..api.scaffold import new_plugin
from .common import option


def command(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="Of the plugin, and of the folder to write.")],
    kind: Annotated[str, option("KIND", "code, decoder, channel or metric.")] = "decoder",
) -> None:
    """Write a plugin package to start from."""
    run = new_plugin(name, kind)
    print(f"pip install -e {shlex.quote(str(name) if name.is_absolute() else f'./{name}')}\nframework run {run}")

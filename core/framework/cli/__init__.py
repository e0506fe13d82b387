"""The `framework` command: one thin module for each subcommand."""

import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Annotated

import typer

from ..errors import FrameworkError, InputError
from . import (
    compare,
    decode,
    distance,
    encode,
    exit,
    export,
    failures,
    fit,
    info,
    learn,
    listing,
    merge,
    new_plugin,
    plot,
    reproduce,
    run,
    show,
    threshold,
    verify,
)

log = logging.getLogger("framework")

app = typer.Typer(add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]})
app.command("run")(run.command)
app.command("list")(listing.command)
app.command("info")(info.command)
app.command("distance")(distance.command)
app.command("verify")(verify.command)
app.command("exit")(exit.command)
app.command("encode")(encode.command)
app.command("decode")(decode.command)
app.command("learn")(learn.command)
app.command("failures")(failures.command)
app.command("threshold")(threshold.command)
app.command("fit")(fit.command)
app.command("compare")(compare.command)
app.command("show")(show.command)
app.command("plot")(plot.command)
app.command("merge")(merge.command)
app.command("export")(export.command)
app.command("reproduce")(reproduce.command)
app.command("new-plugin")(new_plugin.command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Print the traceback of a plugin's failure.")] = False,
) -> None:
    """A Monte-Carlo laboratory for error-correcting codes.

    Try: framework run --code steane --decoder grand
    """
    if debug:
        log.setLevel(logging.DEBUG)
    if version:
        print(f"framework {metadata.version('ecc-framework')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 2 for bad input, 1 for a failure, 130 after Ctrl-C."""
    handler, level = logging.StreamHandler(sys.stderr), log.level
    handler.addFilter(_FirstWarnings())
    log.addHandler(handler)
    if (
        isinstance(sys.stdout, io.TextIOWrapper)
        and sys.stdout.errors in ("strict", "surrogateescape")
        and not sys.stdout.encoding.lower().startswith("utf")
    ):
        sys.stdout.reconfigure(errors="backslashreplace")
    log.setLevel(logging.INFO)
    try:
        status = typer.main.get_command(app).main(arguments, prog_name="framework", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except FrameworkError as error:
        log.debug("traceback of the error", exc_info=True)
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        return _fail("out of memory; try a smaller code or fewer workers", 1)
    except OSError as error:
        # Python flushes stdout again at exit, and would report a closed pipe or full disk a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1 if isinstance(error, BrokenPipeError) else _fail(str(error), 1)
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export the class of its usage errors
            raise
        return _fail(" ".join(error.format_message().split()), 2)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


class _FirstWarnings(logging.Filter):
    """A sweep reads a file once for each of its codes."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.levelno != logging.WARNING or record.getMessage() not in self._given
        self._given.add(record.getMessage())
        return is_new


def _fail(message: str, status: int) -> int:
    for line in message.splitlines():
        log.error("error: %s", line)
    return status

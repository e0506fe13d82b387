"""The exceptions that the package raises on purpose. Each message is one line that names the cause."""

import logging
from collections.abc import Iterable
from difflib import get_close_matches


class FrameworkError(Exception):
    """Base of every deliberate error. The command exits with status 1."""


class InputError(FrameworkError, ValueError):
    """The request is wrong, and no work was done. The command exits with status 2."""


class PluginError(FrameworkError):
    """A plugin broke its contract."""


class StoreError(FrameworkError):
    """A results store could not be written."""


def warn(message: str) -> None:
    """Tell the user of a guess or a limit that could make a number wrong."""
    logging.getLogger("framework").warning("warning: %s", message)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of an "unknown ..." message: the closest known word, or else all of them."""
    choices = sorted(known)
    close = get_close_matches(word.lower(), choices, n=1) or [c for c in choices if word and word in c]
    if close:
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(choices)}" if choices else "there are none"


def one_line(error: BaseException) -> str:
    """A foreign exception as its type and message, without line breaks."""
    message = " ".join(str(error).split())
    if isinstance(error, FrameworkError):
        return message
    return f"{type(error).__name__}: {message}" if message else type(error).__name__

"""What surrounds the compilation of a kernel: processes take turns, and the user is told of a wait."""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import FunctionType

_QUIET_SECONDS = 0.5
_LONGEST_WAIT_SECONDS = 120  # the other process may have been suspended


@contextmanager
def turn_at(lock: Path) -> Iterator[None]:
    """Wait for any other process that holds this lock. Where files cannot be locked, go on at once."""
    import filelock

    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            held.enter_context(filelock.FileLock(lock, timeout=_LONGEST_WAIT_SECONDS))
        yield


@contextmanager
def announced(kernel: FunctionType) -> Iterator[None]:
    """Name the kernel on stderr, if it takes long enough for anybody to wonder."""
    place = [name.removesuffix("_kernel").lstrip("_") for name in kernel.__module__.split(".")[-2:]]
    name = ".".join([*filter(None, place), kernel.__name__.lstrip("_")])
    text = f"compiling {name}; later runs on this machine will reuse it\n"
    timer = threading.Timer(_QUIET_SECONDS, _say, [text])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _say(text: str) -> None:
    with suppress(OSError, ValueError, AttributeError):  # stderr is full, closed or absent
        sys.stderr.write(text)
        sys.stderr.flush()


@contextmanager
def collector_paused() -> Iterator[None]:
    """The compiler makes millions of objects that live until it is done, so looking for garbage is wasted time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

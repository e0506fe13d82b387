"""Ctrl-C without torn state."""

import signal
import threading
from collections.abc import Callable
from types import FrameType
from typing import Self


class Interrupts:
    """Turns Ctrl-C into a flag, so that it cannot land in the middle of counting or saving.

    The program's own handler still runs, and decides: the run stops if it would have interrupted or exited, as the
    one of dask-jobqueue does.
    """

    def __init__(self) -> None:
        self.requested = False
        self._previous: Callable[[int, FrameType | None], object] | None = None

    def __enter__(self) -> Self:
        in_main_thread = threading.current_thread() is threading.main_thread()
        if in_main_thread and callable(handler := signal.getsignal(signal.SIGINT)):
            self._previous = handler
            signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        if self._previous:
            signal.signal(signal.SIGINT, self._previous)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        assert self._previous
        try:
            self._previous(number, frame)
        except (KeyboardInterrupt, SystemExit):
            self.requested = True

"""Ctrl-C without torn state."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self


class Interrupts:
    """Turns Ctrl-C into a flag, so that it cannot land in the middle of counting or saving.

    Inside `allowed`, where a plugin may be working for long, it also raises as usual.
    """

    def __init__(self) -> None:
        self.requested = False
        self._allowed = False
        self._installed = False

    def __enter__(self) -> Self:
        in_main_thread = threading.current_thread() is threading.main_thread()
        if in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._handle)
            self._installed = True
        return self

    def __exit__(self, *_: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextmanager
    def allowed(self) -> Iterator[None]:
        self._allowed = True
        try:
            yield
        finally:
            self._allowed = False

    def _handle(self, *_: object) -> None:
        self.requested = True
        if self._allowed:
            self._allowed = False
            raise KeyboardInterrupt

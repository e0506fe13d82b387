"""Work that numpy does in place of a kernel, so that a short run need not wait for the compiler."""

import importlib

from .. import _clock


class Allowance:
    """So many entries for the whole process: few enough that a long run hardly notices them."""

    def __init__(self, entries: int) -> None:
        self.left = entries

    def covers(self, entries: int) -> bool:
        if 0 <= self.left < entries:
            with _clock.paused():  # starting the compiler is no working time, even in the middle of a run
                importlib.import_module("framework.jit")
        self.left -= entries
        return self.left >= 0

"""The command as a process of its own."""

import gc
import os
import sys
import threading

from .cli import main
from .engine.execution.here import is_working

_START_UP_SECONDS = 3.0


def launch() -> int:
    # Imported modules live to the end, yet the collector would search them again and again, most of all at exit.
    gc.freeze()
    gc.disable()  # numba and scipy are still to come
    resumption = threading.Timer(_START_UP_SECONDS, gc.enable)
    resumption.daemon = True
    resumption.start()
    status = main()
    gc.freeze()
    if is_working():  # Ctrl-C left a kernel running, and Python would take its code from under it
        sys.stderr.flush()
        sys.stdout.flush()
        os._exit(status)
    return status


if __name__ == "__main__":
    sys.exit(launch())

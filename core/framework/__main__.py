"""The command as a process of its own."""

import gc
import sys

from .cli import main


def launch() -> int:
    # Imported modules live to the end, yet the collector would search them again and again, most of all at exit.
    gc.freeze()
    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(launch())

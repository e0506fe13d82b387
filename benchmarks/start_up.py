"""The first run on a machine, which compiles its kernels, beside the second."""

import os
import shlex
import subprocess
import sys
import tempfile
from time import perf_counter

from .harness import Row

COMMANDS = {
    "Steane, `grand`": "--code steane --decoder grand",
    "Surface memory, `matching`": "--code surface-memory:d=5 --decoder matching --p 0.003",
    "Surface memory, `auto`": "--code surface-memory:d=5 --p 0.01",
    "[[72,12,6]] memory, `gari`": "--code memory-circuit:code=bivariate-bicycle,code.n=72 --decoder gari --p 0.003",
    "[[144,12,12]], `bp-osd`": "--code bivariate-bicycle --decoder bp-osd --p 0.06",
    "Turbo code, `turbo`": "--code turbo --decoder turbo --ebn0 1",
    "Polar code, list 8": "--code polar --decoder successive-cancellation:list=8 --ebn0 1",
}


def rows():
    for case, arguments in COMMANDS.items():
        with tempfile.TemporaryDirectory() as cache:
            first, second = (seconds_of(arguments, cache) for _ in range(2))
        yield Row(f"{case}, first run", f"{first:.1f} s", f"second run, {second:.1f} s", first / second)


def seconds_of(arguments, cache):
    command = [sys.executable, "-m", "framework", "run", *shlex.split(f"{arguments} --shots 100 --seed 1 --workers 1")]
    began = perf_counter()
    subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True, capture_output=True)
    return perf_counter() - began

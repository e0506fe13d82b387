"""The first run on a machine, which compiles its kernels, beside the second."""

import os
import shlex
import subprocess
import sys
import tempfile
from time import perf_counter

from .harness import Row


def command(line):
    return ["-m", "framework", "run", *shlex.split(line)]


EXAMPLE = """
import framework

results = framework.run(code="bivariate-bicycle", decoder=["bp", "bp-osd", "bp4"], p="0.04:0.09:0.01", max_errors=100)
results.plot("gross-code.png")
"""
README = {
    "The README's command, on the Steane code": command("--code steane --decoder grand --seed 1"),
    "The README's Python example, with its figure": ["-c", EXAMPLE],
}
COMMANDS = {
    "Surface memory, `matching`": "--code surface-memory:d=5 --decoder matching --p 0.003",
    "Surface memory, `auto`": "--code surface-memory:d=5 --p 0.01",
    "[[72,12,6]] memory, `gari`": "--code memory-circuit:code=bivariate-bicycle,code.n=72 --decoder gari --p 0.003",
    "[[144,12,12]], `bp-osd`": "--code bivariate-bicycle --decoder bp-osd --p 0.06",
    "Turbo code, `turbo`": "--code turbo --decoder turbo --ebn0 1",
    "Polar code, list 8": "--code polar --decoder successive-cancellation:list=8 --ebn0 1",
}


def rows():
    shortly = {case: command(f"{line} --shots 100 --seed 1 --workers 1") for case, line in COMMANDS.items()}
    for case, arguments in (README | shortly).items():
        with tempfile.TemporaryDirectory() as cache:
            first, second = (seconds_of(arguments, cache) for _ in range(2))
        yield Row(f"{case}, first run", f"{first:.1f} s", f"second run, {second:.1f} s", first / second)


def seconds_of(arguments, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    began = perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, cwd=cache, check=True, capture_output=True)
    return perf_counter() - began

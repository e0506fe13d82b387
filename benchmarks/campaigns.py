"""Workers, the store, and many points. Each time is that of the whole command."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

from .harness import Row

LONG_RUN = "--code bivariate-bicycle --decoder bp --p 0.03,0.05 --shots"


def seconds(arguments):
    command = [sys.executable, "-m", "framework", "run", "--seed", "1", "--format", "json", *arguments.split()]
    began = perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return perf_counter() - began


def rows():
    seconds(f"{LONG_RUN} 100")
    one, two = (seconds(f"{LONG_RUN} 3e7 --workers {workers}") for workers in (1, 2))
    yield Row("Two workers", f"{two:.1f} s", f"one worker, {one:.1f} s", one / two, at_least=1.8)
    with tempfile.TemporaryDirectory() as folder:
        stores = (f"--store {Path(folder) / str(index)}.db" for index in range(5))
        pairs = [[seconds(f"{LONG_RUN} 1.5e6 --workers 1 {store}") for store in ("", next(stores))] for _ in range(3)]
        bare, stored = map(statistics.median, zip(*pairs, strict=True))
        yield Row("Time with a store", f"{stored:.2f} s", f"without, {bare:.2f} s", stored / bare, at_most=1.05)
        many = "--code steane --decoder grand --shots 1000 --workers 1 --p 1e-3:1e-1:log"
        few, lots = (seconds(f"{many}{points} {next(stores)}") for points in (1000, 10_000))
        yield Row(
            "Time for 10,000 points, stored", f"{lots:.1f} s", f"1,000 points, {few:.1f} s", lots / few, at_most=12
        )

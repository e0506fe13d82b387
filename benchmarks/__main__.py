"""`python -m benchmarks [NAME...]` prints every ratio in one table, and exits 1 if a target is missed."""

import importlib
import os
import sys

SUITES = (
    "grand",
    "soft_grand",
    "qldpc",
    "nonbinary",
    "wireless",
    "turbo",
    "classical",
    "standards",
    "links",
    "circuits",
    "surface",
    "decoders",
    "long_beam",
    "sycamore",
    "distances",
    "schedules",
    "low_rates",
    "campaigns",
    "start_up",
)

for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["TQDM_DISABLE"] = "1"  # komm draws progress bars


def main(names):
    if unknown := set(names) - set(SUITES):
        sys.exit(f"unknown benchmark {unknown.pop()}; choose from {', '.join(SUITES)}")
    print("| Case | Ours | Against | Ratio | Target | Note |\n|---|---|---|---|---|---|")
    missed = False
    for name in names or SUITES:
        for row in importlib.import_module(f"benchmarks.{name}").rows():
            print(row, flush=True)
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

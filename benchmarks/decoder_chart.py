"""`python -m benchmarks.decoder_chart` draws the manual's chart of error rate against time. It needs $CIRCUITS.

It resumes from the store build/decoder-chart.db.
"""

import os
import sys
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

import framework

from .decoders import CIRCUITS

ROOT = Path(__file__).parents[1]
STORE = ROOT / "build/decoder-chart.db"
MOST_SHOTS = {"bb144-z-uniform-0.004": 40_000}
LOOKS = {
    "bp-osd": ("#E69F00", "v"),
    "bp-lsd": ("#D55E00", "^"),
    "gari:members=1": ("#56B4E9", "d"),
    "gari": ("#0072B2", "D"),
    "matching": ("#999999", "s"),
    "matching:correlated=true": ("#CC79A7", "P"),
    "matching:ensemble=16": ("#009E73", "X"),
    "auto": ("black", "o"),
}


def decoders_of(circuit):
    if circuit.name.startswith("surface"):
        return ["matching", "matching:correlated=true", "matching:ensemble=16", "auto"]
    if circuit.name.startswith("bb144"):
        return ["bp-osd", "bp-lsd", "gari", "auto"]
    return ["bp-osd", "bp-lsd", "gari:members=1", "gari", "auto"]


def measured(circuit, decoder):
    code = framework.make_code(circuit.options["code"], detectors="basis" if decoder.startswith("bp") else "all")
    options = {"seed": 11, "workers": 1, "progress": False, "store": STORE}
    (point,) = framework.run(
        code=code, decoder=decoder, max_errors=circuit.errors, shots=MOST_SHOTS.get(circuit.name), **options
    )
    return point


def draw(axes, circuit):
    for decoder in decoders_of(circuit):
        point = measured(circuit, decoder)
        rate = point.metrics["block_error"]
        print(circuit.name, point.decoder.spec, f"{point.shots / point.seconds:.0f} /s", rate, point.errors, flush=True)
        colour, marker = LOOKS[decoder]
        spread = [[rate.value - rate.low], [rate.high - rate.value]]
        ring = {"markersize": 11, "markerfacecolor": "none"} if decoder == "auto" else {}
        milliseconds = 1e3 * point.seconds / point.shots
        axes.errorbar(milliseconds, rate.value, spread, fmt=marker, color=colour, capsize=2, label=decoder, **ring)
    axes.axhline(circuit.best_published, color="0.3", linestyle="--", linewidth=1, label="best published")
    axes.set(xscale="log", yscale="log", title=circuit.name)
    axes.set(xlabel="milliseconds for a shot", ylabel="block error rate")
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 3)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    axes.margins(0.15, 0.12)
    axes.grid(which="both", color="0.92")


def main():
    if "CIRCUITS" not in os.environ:
        sys.exit("set CIRCUITS to the folder of the published circuits")
    STORE.parent.mkdir(exist_ok=True)
    figure = Figure(figsize=(9, 7), layout="constrained")
    entries = {}
    for axes, circuit in zip(figure.subplots(2, 2).flat, CIRCUITS, strict=True):
        draw(axes, circuit)
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    names = [*LOOKS, "best published"]
    figure.legend([entries[name] for name in names], names, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(ROOT / "docs/figures/decoders.png", dpi=110)


if __name__ == "__main__":
    main()

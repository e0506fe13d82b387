"""`python -m benchmarks.decoder_chart` draws the manual's chart of error rate against time. It needs $CIRCUITS."""

import os
import sys
from pathlib import Path

import sinter
from matplotlib.figure import Figure

import framework

from .decoders import CIRCUITS, peer_of, with_sinter

ERRORS = 400
LOCAL = ["bp-osd", "bp-lsd", "gari:members=1", "gari"]
MATCHINGS = ["matching", "matching:correlated=true", "matching:ensemble=16"]
OURS, THEIRS = {"color": "#0072B2", "marker": "o"}, {"color": "#D55E00", "marker": "s"}


def mark(axes, name, seconds, rate, look, errors=None):
    spread = errors and 1.96 * rate / errors**0.5
    axes.errorbar(1e3 * seconds, rate, spread, **look, markerfacecolor=None if errors else "white", capsize=2)
    axes.annotate(name, (1e3 * seconds, rate), (5, 4), textcoords="offset points", fontsize=7, color=look["color"])


def draw(axes, circuit):
    is_graph = circuit.name.startswith("surface")
    for decoder in [*MATCHINGS, "gari", "bp-osd"] if is_graph else LOCAL:
        code = framework.make_code(circuit.options["code"], detectors="basis" if decoder.startswith("bp") else "all")
        (point,) = framework.run(code=code, decoder=decoder, max_errors=ERRORS, seed=1, workers=1, progress=False)
        mark(axes, decoder, point.seconds / point.shots, point.errors / point.shots, OURS, point.errors)
    for name in ("pymatching", "pymatching-correlated") if is_graph else ():
        found = with_sinter(circuit, sinter.BUILT_IN_DECODERS[name], 10**5, split=True)
        mark(axes, "", 1 / found.rate, found.error_rate, THEIRS, found.errors)
    mark(axes, circuit.peer, 1 / peer_of(circuit).rate, circuit.best_published, THEIRS)
    axes.set(xscale="log", yscale="log", title=circuit.name, xlabel="milliseconds for a shot")
    axes.margins(0.3, 0.12)
    axes.grid(which="both", color="0.92")


def main():
    if "CIRCUITS" not in os.environ:
        sys.exit("set CIRCUITS to the folder of the published circuits")
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    panels = figure.subplots(1, 3)
    for axes, circuit in zip(panels, CIRCUITS[1:], strict=True):
        draw(axes, circuit)
    panels[0].set_ylabel("block error rate")
    panels[0].plot([], [], **OURS, linestyle="", label="framework")
    panels[0].plot([], [], **THEIRS, linestyle="", label="PyMatching, plain and correlated")
    published = "Tesseract: its best published rate, at the time of its fastest preset"
    panels[0].plot([], [], **THEIRS, linestyle="", markerfacecolor="white", label=published)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=8)
    figure.savefig(Path(__file__).parents[1] / "docs/figures/decoders.png", dpi=130)


if __name__ == "__main__":
    main()

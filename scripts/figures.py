"""`python -m scripts.figures [STUDY...]` runs studies at their quick size, and redraws their figures in the manual."""

import io
import sys
from pathlib import Path
from time import perf_counter

from PIL import Image

import framework
from framework.registry.discovery import registry

FOLDER = Path(__file__).parents[1] / "docs/figures"


def save_small(figure, name, dpi):
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=dpi)
    image = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    image.save(FOLDER / f"{name}.png", optimize=True)


def main(names):
    if not names:
        results = framework.run(
            code="bivariate-bicycle", decoder=["bp", "bp-osd", "bp4"], p="0.03:0.09:0.01", max_errors=100, seed=1
        )
        save_small(results.plot(), "gross-code", 110)
    for name in names or registry().names("study"):
        began = perf_counter()
        found = framework.reproduce(name)
        print(f"{name}, {perf_counter() - began:.0f} s\n{found}\n", flush=True)
        save_small(found.figure, name, 66)


if __name__ == "__main__":
    main(sys.argv[1:])

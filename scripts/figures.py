"""`python -m scripts.figures [STUDY...]` runs studies at their full size, and redraws their figures in the manual.

It takes about two hours on two cores, and resumes from the stores in build/studies.
"""

import io
import sys
from pathlib import Path
from time import perf_counter

from PIL import Image

import framework
from framework.registry.discovery import registry

FOLDER = Path(__file__).parents[1] / "docs/figures"
STORES = Path(__file__).parents[1] / "build/studies"
HEADLINE = "gross-code"  # the README's figure


def save_small(figure, name, dpi):
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=dpi)
    image = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    image.save(FOLDER / f"{name}.png", optimize=True)


def headline():
    decoders = ["bp", "bp-osd", "bp4"]
    return framework.run(code="bivariate-bicycle", decoder=decoders, p="0.04:0.09:0.01", max_errors=100, seed=1).plot()


def main(names):
    STORES.mkdir(parents=True, exist_ok=True)
    for name in names or [HEADLINE, *registry().names("study")]:
        if name == HEADLINE:
            save_small(headline(), name, 110)
            continue
        began = perf_counter()
        found = framework.reproduce(name, full=True, store=STORES / f"{name}.db")
        print(f"{name}, {perf_counter() - began:.0f} s\n{found}\n", flush=True)
        save_small(found.figure, name, 80)


if __name__ == "__main__":
    main(sys.argv[1:])

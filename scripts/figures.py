"""`python -m scripts.figures [STUDY...]` runs studies at their full size, and redraws their figures in the manual.

It takes about four hours on two cores, and resumes from the stores in build/studies.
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
TUTORIALS = "tutorials"


def save_small(figure, name, dpi):
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=dpi)
    image = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    image.save(FOLDER / f"{name}.png", optimize=True)


def headline():
    decoders = ["bp", "bp-osd", "bp4"]
    return framework.run(code="bivariate-bicycle", decoder=decoders, p="0.04:0.09:0.01", max_errors=100, seed=1).plot()


def tutorials():
    """The figures that the two tutorials draw."""
    quantum = framework.run(
        code="surface",
        sweep="code.d=3,5,7",
        channel="bit-flip",
        decoder="matching",
        p="0.07:0.13:0.01",
        shots=20_000,
        seed=1,
    )
    codes = ["nr-polar:k=64,n=128", "nr-ldpc:k=64,n=128", "convolutional:length=58,generators=[133,171]"]
    wireless = framework.run(code=codes, channel="awgn", ebn0="1.5:3:0.5", max_errors=100, shots=10_000, seed=1)
    return {"tutorial-quantum": quantum.plot(), "tutorial-wireless": wireless.plot()}


def main(names):
    STORES.mkdir(parents=True, exist_ok=True)
    for name in names or [HEADLINE, TUTORIALS, *registry().names("study")]:
        if name == HEADLINE:
            save_small(headline(), name, 110)
            continue
        if name == TUTORIALS:
            for page, figure in tutorials().items():
                save_small(figure, page, 110)
            continue
        began = perf_counter()
        found = framework.reproduce(name, full=True, store=STORES / f"{name}.db")
        print(f"{name}, {perf_counter() - began:.0f} s\n{found}\n", flush=True)
        save_small(found.figure, name, 80)


if __name__ == "__main__":
    main(sys.argv[1:])

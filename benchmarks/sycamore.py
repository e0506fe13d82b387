"""Measured data. $SYCAMORE names a folder with some of Google's surface-code experiments of 2022, a folder for each."""

import os
from pathlib import Path

import numpy as np

import framework

from .harness import Row

PUBLISHED = "obs_flips_predicted_by_tensor_network_contraction.01"
MODELS = ["pij_from_odd_for_even.dem", "pij_from_even_for_odd.dem"]


def rows():
    if "SYCAMORE" not in os.environ:
        print("sycamore is skipped: set SYCAMORE to the folder of the experiments")
        return
    learnt = theirs = 0
    for folder in sorted(path.parent for path in Path(os.environ["SYCAMORE"]).glob(f"*/{PUBLISHED}")):
        network = int((np.loadtxt(folder / PUBLISHED) != np.loadtxt(folder / "obs_flips_actual.01")).sum())
        given = decoded(folder, model=[folder / name for name in MODELS])
        note = f"{1e3 * given.seconds / given.shots:.2f} ms for a shot"
        yield Row(
            f"{folder.name}, Google's models",
            f"{given.errors:,}",
            f"{network:,}",
            given.errors / network,
            at_most=1.01,
            note=note,
        )
        learnt += decoded(folder, learn=True).errors
        theirs += network
    yield Row("All, with learnt models", f"{learnt:,}", f"{theirs:,}", learnt / theirs, at_most=0.98)


def decoded(folder, **options):
    files = {"input": folder / "detection_events.b8", "actual": folder / "obs_flips_actual.01"}
    (point,) = framework.decode_experiments(
        code=framework.make_code("circuit", file=folder / "circuit_noisy.stim"), **files, **options, workers=1
    )
    return point

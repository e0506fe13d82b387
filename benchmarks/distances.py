"""Proofs of distance on one core, from shuffled matrices. $CHALLENGE may name a folder of qldpc-challenge's codes."""

import json
import os
from pathlib import Path
from time import perf_counter

import numpy as np

import framework
from framework.formats import read_css

from .harness import Row

PEER_SECONDS = 60


def shuffled(*matrices):
    rng = np.random.default_rng(1)
    order = rng.permutation(matrices[0].shape[1])
    return [rng.permutation(np.asarray(matrix))[:, order] for matrix in matrices]


def bare(spec):
    hz, hx = shuffled(*(block.matrix for block in framework.make_code(spec).blocks))
    return framework.make_code("css", hx=hx, hz=hz)


def proved(code, seconds):
    began = perf_counter()
    found = framework.distance(code, max_seconds=seconds, workers=1, progress=False)
    return found, perf_counter() - began


def within(case, code, seconds, high, *, exact=True):
    found, took = proved(code, seconds)
    is_met = found.high == high and (found.exact or not exact)
    note = f"from {found.low} to {found.high}"
    return Row(case, f"{took:.2f} s", f"{seconds} s", took / seconds if is_met else np.inf, at_most=1.05, note=note)


def rows():
    proved(bare("bivariate-bicycle"), 60)  # to load the kernels
    proved("bch:m=6,t=6", 60)
    yield within("[[144,12,12]]", bare("bivariate-bicycle"), 2, 12)
    yield within("[[288,12,18]]", bare("bivariate-bicycle:n=288"), 30, 18)
    for spec, seconds, weight, exact in (("bch:m=6,t=6", 10, 13, True), ("bch:m=7,t=10", 10, 21, False)):
        code = framework.make_code("linear", h=shuffled(framework.make_code(spec).check_matrix)[0])
        yield within(f"BCH({code.n},{code.k})", code, seconds, weight, exact=exact)
    for n, rounds, faults in ((72, 6, 6), (144, 12, 10)):
        circuit = f"memory-circuit:code=bivariate-bicycle:n={n},rounds={rounds}"
        yield within(f"The depth-7 circuit on {n} qubits", circuit, 120, faults, exact=n == 72)
    if "CHALLENGE" in os.environ:
        yield challenge(sorted(Path(os.environ["CHALLENGE"]).glob("*.json")))


def challenge(files, seconds=60):
    exact = as_light = 0
    for file in files:
        hx, hz = shuffled(*read_css(file))
        found, took = proved(framework.make_code("css", hx=hx, hz=hz), seconds)
        print(f"{file.stem}: from {found.low} to {found.high} in {took:.1f} s", flush=True)
        exact += found.exact
        as_light += found.high <= json.loads(file.read_text())["distance"]["d"]
    note = f"a witness as light as the file's on {as_light}"
    return Row(
        f"qldpc-challenge, {seconds} s each",
        f"{exact} exact",
        f"{len(files)} codes",
        exact / len(files),
        35 / 40,
        note=note,
    )

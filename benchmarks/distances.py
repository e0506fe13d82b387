"""Proofs of distance on one core, from shuffled matrices. $CHALLENGE may name a folder of qldpc-challenge's codes."""

import json
import multiprocessing
import os
from pathlib import Path
from time import perf_counter

import numpy as np

import framework
from framework.formats import read_css

from .harness import Row

PEER_SECONDS = 60
COMPILING_SECONDS = 10
PEER_METHODS = ("connectedClusterMW", "BZDistMW", "MeetMiddleMW")  # its exact ones that need no other program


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
    for n in (72, 90, 144):
        yield against_codedistance(n)
    if "CHALLENGE" in os.environ:
        yield challenge(sorted(Path(os.environ["CHALLENGE"]).glob("*.json")))


def peer_seconds(hx, hz, method, results):
    from codedistance import CSScodeDistance

    small = np.ones((1, 4), np.int8)
    CSScodeDistance(small, small, method)  # to compile its kernels
    began = perf_counter()
    found = CSScodeDistance(hx.astype(np.int8), hz.astype(np.int8), method)
    results.put((perf_counter() - began, int(found["d"])))


def against_codedistance(n):
    """It is asked for the Z distance alone, and its fastest exact method counts."""
    code = bare(f"bivariate-bicycle:n={n}")
    found, took = proved(code, PEER_SECONDS)
    hz, hx = (np.asarray(block.matrix) for block in code.blocks)
    times = {}
    for method in PEER_METHODS:
        results = multiprocessing.Queue()
        process = multiprocessing.Process(target=peer_seconds, args=(hx, hz, method, results))
        process.start()
        process.join(min([PEER_SECONDS, *times.values()]) + COMPILING_SECONDS)
        if process.exitcode == 0:
            times[method], distance = results.get()
            assert distance == found.low
        process.kill()
    case = f"[[{n},{code.k},{found.low}]]"
    if not times:
        return Row(
            case,
            f"{took:.2f} s",
            f"codedistance, over {PEER_SECONDS} s",
            PEER_SECONDS / took,
            note="the ratio is at least this",
        )
    method = min(times, key=times.get)
    return Row(case, f"{took:.2f} s", f"codedistance, {times[method]:.1f} s", times[method] / took, note=method)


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

"""`schedule=search` against the schedules that it replaces. $QDISTRND may name a folder with QX80.mtx and QZ80.mtx."""

import os
from pathlib import Path
from time import perf_counter

import framework

from .distances import bare
from .harness import Row

ERRORS = 300  # in each basis


def rows():
    gross = bare("bivariate-bicycle")
    framework.info("memory-circuit:code=steane,schedule=search")  # to load the kernels
    began = perf_counter()
    facts = framework.info(framework.make_code("memory-circuit", code=gross, schedule="search", rounds=4))
    took = perf_counter() - began
    note = f"{facts['depth']} layers of CNOTs in a round"
    yield Row("The search on [[144,12,12]]", f"{took:.0f} s", "300 s", took / 300, at_most=1, note=note)

    options = {"rounds": 4, "detectors": "basis", "decoder": "bp-osd", "p": 0.0045}
    searched = failures(gross, schedule="search", **options)
    published = failures("bivariate-bicycle", **options)
    yield Row("Its memory", f"{searched:.2e}", f"Bravyi's, {published:.2e}", searched / published, at_most=1.2)

    yield against_colouring("colour:d=5", framework.make_code("colour:d=5"))
    if folder := os.environ.get("QDISTRND"):
        code = framework.make_code("css", hx=Path(folder, "QX80.mtx"), hz=Path(folder, "QZ80.mtx"))
        yield against_colouring("[[80,18,5]]", code)


def against_colouring(name, code):
    searched = failures(code, schedule="search", decoder="gari", p=0.001)
    coloured = failures(code, decoder="gari", p=0.001)
    return Row(f"The memory of {name}", f"{searched:.2e}", f"edge colouring, {coloured:.2e}", coloured / searched, 1.5)


def failures(code, *, decoder, p, **parameters):
    """The error rates of the X and the Z memory, added."""
    memories = [framework.make_code("memory-circuit", code=code, basis=basis, **parameters) for basis in "xz"]
    points = framework.run(code=memories, decoder=decoder, p=p, max_errors=ERRORS, seed=1, workers=1, progress=False)
    for point in points:
        print(f"{point.errors} errors in {point.shots:,} shots and {point.seconds:.0f} s", flush=True)
    return sum(point.metrics["block_error"].value for point in points)

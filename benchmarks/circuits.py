"""Circuit-level noise, against sinter and ldpc."""

import subprocess
import sys

import ldpc
import numpy as np
import sinter

import framework

from .harness import Row, Timing, ours, peak_megabytes, race, timed, transmit

CODE, CHANNEL = "surface-memory:d=5,rounds=5", "circuit-noise:p=0.003"
LONG_MEMORY = """
import framework
framework.run(code="surface-memory:d=5,rounds=1000", decoder="matching", p=0.001, shots=16, seed=1)
"""
LONG_MEMORY_BY_HAND = """
import pymatching, stim
circuit = stim.Circuit.generated(
    "surface_code:rotated_memory_z", distance=5, rounds=1000, after_clifford_depolarization=0.001,
    after_reset_flip_probability=0.001, before_measure_flip_probability=0.001, before_round_data_depolarization=0.001,
)
matching = pymatching.Matching.from_detector_error_model(circuit.detector_error_model(decompose_errors=True))
matching.decode_batch(circuit.compile_detector_sampler().sample(16))
"""


def rows():
    model = framework.make_code(CODE).error_model(framework.make_channel(CHANNEL))
    task = sinter.Task(circuit=model.source)
    runs = [
        sinter.collect(num_workers=1, tasks=[task], decoders=["pymatching"], max_shots=2 * 10**6)[0] for _ in range(3)
    ]
    median = sorted(runs, key=lambda stats: stats.seconds)[1]
    mine, peer = (
        ours(2 * 10**6, code=CODE, channel=CHANNEL, decoder="matching"),
        Timing(median.shots, median.errors, median.seconds),
    )
    yield race("Surface memory d=5, `matching`, p=0.003", mine, "sinter's working time", peer, 1)
    mine = ours(20_000, 1, code=CODE, channel=CHANNEL, decoder="bp-osd:method=min-sum,scale=0.625,schedule=flooding")
    yield race("The same, `bp-osd`", mine, "ldpc", with_ldpc(model, 2000), 5)
    mine, peer = (whole_program(program) for program in (LONG_MEMORY, LONG_MEMORY_BY_HAND))
    against = f"stim and PyMatching, {peer:.2f} s"
    yield Row("1,000 rounds at d=5, a whole program of 16 shots", f"{mine:.2f} s", against, mine / peer, at_most=2)
    small, large = (peak_megabytes(code=f"surface:d={d}", decoder="matching", p=0.01, shots=16) for d in (149, 211))
    yield Row("Surface d=211, peak memory", f"{large:.0f} MB", f"d=149, {small:.0f} MB", large / small, at_most=2)
    yield set_up("all")
    yield set_up("basis")


def set_up(detectors):
    """The time to the first decoded shot must be linear in the rounds."""
    code = f"memory-circuit:code=bivariate-bicycle,code.n=288,detectors={detectors}"
    short, long = (
        ours(1, code=f"{code},rounds={rounds}", channel="uniform-noise:p=0.001", decoder="bp:iterations=1").seconds
        for rounds in (18, 180)
    )
    case = f"[[288,12,18]], `detectors={detectors}`: spec to first decoded shot, 180 rounds"
    return Row(case, f"{long:.2f} s", f"18 rounds, {short:.2f} s", long / short, at_most=12)


def whole_program(program):
    return timed(lambda: (1, subprocess.run([sys.executable, "-c", program], check=True).returncode), 5).seconds


def with_ldpc(model, shots):
    observed = transmit(CODE, CHANNEL, shots)[2]
    decoder = ldpc.BpOsdDecoder(
        model.check_matrix.to_scipy().astype(np.uint8),
        error_channel=list(model.probabilities),
        max_iter=100,
        bp_method="minimum_sum",
        ms_scaling_factor=0.625,
        schedule="parallel",
        osd_method="osd_cs",
        osd_order=7,
    )

    def work():
        corrections = np.array([decoder.decode(row) for row in np.asarray(observed.seen)])
        return shots, (corrections @ np.asarray(model.observables).T % 2 != np.asarray(observed.truth)).any(
            axis=1
        ).sum()

    return timed(work, 1)

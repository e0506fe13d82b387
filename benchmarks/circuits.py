"""Circuit-level noise, against sinter and ldpc."""

import ldpc
import numpy as np
import sinter

import framework

from .harness import Timing, ours, race, timed, transmit

CODE, CHANNEL = "surface-memory:d=5,rounds=5", "circuit-noise:p=0.003"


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

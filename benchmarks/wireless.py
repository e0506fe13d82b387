"""Space-time detection and chirp quantization."""

import numpy as np
import stim
from commpy.modulation import kbest

import framework
from framework.families.chirps import chirps
from framework.families.signals import bits_of, complex_normal, numbers_of

from .harness import Row, decoding, ours, race, timed, transmit


def rows():
    mine, peer = ours(10**6, code="aladdin:qam=16", decoder="sphere", snr=20), k_best(2000)
    yield race("Aladdin 16-QAM, `sphere`, 20 dB", mine, "CommPy's K-best, K=16", peer, 100)
    yield recovery(2000)
    yield from chirp_list(20_000)


def k_best(shots):
    code, sent, observed = transmit("aladdin:qam=16", "mimo-rayleigh:snr=20", shots)
    systems = np.einsum("nra,sat->nrts", observed.seen.gains, code.dispersion[:, 0]).reshape(shots, 4, 4)
    points, samples = code.constellation.points, observed.seen.samples.reshape(shots, 4)

    def work():
        found = np.array([kbest(sample, system, points, 16) for sample, system in zip(samples, systems, strict=True)])
        return shots, (~np.isclose(found, points[numbers_of(sent.message, 4)])).any(axis=1).sum()

    return timed(work, 1)


def recovery(shots):
    """Equation 112 at its quickest in numpy: all the matrices C* E P in one product."""
    code, _, observed = transmit("quantum-stbc:antennas=8", "mimo-rayleigh:snr=-5", shots)
    vectors = observed.seen.samples.swapaxes(1, 2).reshape(shots, -1)
    generator = np.linalg.lstsq(code.lines, code.codebook.swapaxes(1, 2).reshape(4, -1))[0].T
    errors = [stim.PauliString("____") + error for error in stim.PauliString.iter_all(3)]
    recoveries = np.concatenate(
        [generator.conj().T @ error.to_unitary_matrix(endian="big") for error in errors]
    ).T.copy()
    answers = []

    def work():
        qubits = (vectors @ recoveries).reshape(shots, -1, 2)
        states = qubits.swapaxes(1, 2) @ qubits.conj()
        answers.append(np.einsum("ci,nij,cj->nc", code.lines.conj(), states, code.lines).real.argmax(axis=1))
        return shots, 0

    peer, decoder = timed(work, 5), framework.compile_decoder("recovery", code=code)
    assert np.array_equal(decoder.decode(observed.seen).value, bits_of(answers[0][:, None], 2))
    mine = decoding(decoder, observed.seen, shots)
    return race(
        "8 antennas, `recovery` alone",
        mine,
        "equation 112 in numpy",
        peer,
        10,
        same_errors=False,
        note="identical answers",
    )


def chirp_list(shots):
    rng = np.random.default_rng(1)
    vectors, codebook = (
        complex_normal(rng, (shots, 16)),
        chirps(bits_of(np.arange(2**14)[:, None], 14)).conj().T.astype(np.complex64, order="C"),
    )

    def exhaustive(batch):
        for start in range(0, 4096, batch):
            np.abs(vectors[start : start + batch].astype(np.complex64) @ codebook).argmax(axis=1)
        return 4096, 0

    peer = max((timed(lambda batch=batch: exhaustive(batch)) for batch in (8, 32, 256)), key=lambda timing: timing.rate)
    mine = decoding(framework.compile_decoder("chirp-list", code="binary-chirp:m=4"), vectors, shots)
    yield race("Chirps m=4, `chirp-list` alone", mine, "exhaustive in numpy", peer, 20, same_errors=False)
    costs = {}
    for m in range(6, 13):
        decoder = framework.compile_decoder("chirp-list:width=1", code=f"binary-chirp:m={m}")
        costs[m] = 1e9 / decoding(decoder, complex_normal(rng, (2**19 >> m, 2**m)), 2**19 >> m).rate / (2**m * m * m)
    worst = max(range(7, 13), key=costs.get)
    yield Row(
        "Width 1, time over N log² N, m=7 to 12",
        f"{costs[worst]:.2f} ns at most",
        f"m=6, {costs[6]:.2f} ns",
        costs[worst] / costs[6],
        at_most=1.1,
    )

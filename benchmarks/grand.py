"""GRAND, from noise to tally."""

import komm
import numba
import numpy as np
import stim

import framework
from framework.families.stabilizer import PauliFrames

from .harness import Row, ours, peak_megabytes, race, timed


def rows():
    yield race(
        "Steane, `grand`, p=0.01",
        ours(10**9, code="steane", decoder="grand", p=0.01),
        "stim with a numpy table",
        max((stim_with_table(batch) for batch in (2**12, 2**14, 2**16, 2**18)), key=lambda timing: timing.rate),
        10,
    )
    bch = {"code": "quantum-bch:m=7,t=3", "decoder": "grand", "p": 0.01}
    yield race(
        "BCH [[127,85,7]], `grand`, p=0.01",
        ours(10**7, **bch),
        "komm's syndrome table",
        komm_table(),
        5,
        same_errors=False,
        note="each of our shots is two of its words",
    )
    small, large = peak_megabytes(**bch, shots=10**6), peak_megabytes(**bch, shots=10**8)
    yield Row("The same, peak memory", f"{large:.0f} MB", "500 MB", large / 500, at_most=1)
    yield Row(
        "The same, memory at 1e8 shots", f"{large:.0f} MB", f"1e6 shots, {small:.0f} MB", large / small, at_most=1.05
    )
    yield race(
        "Polar [[64,8]], `grand`, p=0.03",
        ours(10**7, code="quantum-polar:n=64,k=8", decoder="grand", p=0.03),
        "a compiled guessing loop",
        plain_loop(20_000),
        100,
        same_errors=False,
        note="identical guesses and guess counts",
    )


def stim_with_table(batch, shots=2**25):
    code = framework.make_code("steane")
    facts = framework.info("steane")
    (x,), (z,) = facts["logical_x"], facts["logical_z"]
    # A noiseless eighth qubit lets both logical operators be measured.
    operators = [stim.PauliString(text) for text in (*facts["stabilizers"], z + "Z", x + "X")]
    measure = stim.Circuit()
    for operator in operators:
        measure.append("MPP", stim.target_combined_paulis(operator))
    circuit = measure + stim.Circuit("DEPOLARIZE1(0.01) 0 1 2 3 4 5 6") + measure
    for index in range(8):
        circuit.append("DETECTOR", [stim.target_rec(index - 8), stim.target_rec(index - 16)])
    guesses = framework.compile_decoder("grand", code=code).decode(np.arange(64)[:, None] >> np.arange(6) & 1)
    flips = code.logical_flips_of(guesses.value).words[:, 0]
    fails = np.arange(256) >> 6 != np.tile(flips, 4)
    sampler = circuit.compile_detector_sampler(seed=1)

    def work():
        samples = (sampler.sample(batch, bit_packed=True)[:, 0] for _ in range(shots // batch))
        return shots, sum(np.count_nonzero(fails.take(sample)) for sample in samples)

    return timed(work)


def komm_table(words=200_000):
    code = komm.BCHCode(7, 7)
    decoder = komm.SyndromeTableDecoder(code)
    rng = np.random.default_rng(1)

    def work(batch):
        # The all-zero word is sent, which spares the peer its encoder.
        decoded = (decoder.decode((rng.random((batch, 127)) < 0.02 / 3).astype(int)) for _ in range(words // batch))
        return words, sum(message.any(axis=1).sum() for message in decoded)

    work(1000)
    return max((timed(lambda batch=batch: work(batch), 1) for batch in (1000, 10_000)), key=lambda timing: timing.rate)


@numba.njit
def guess_in_order(columns, syndrome, limit):
    """Patterns by weight, then lexicographically, with one XOR for each guess."""
    n, guesses = len(columns), 1
    if syndrome == 0:
        return np.uint64(0), guesses
    for weight in range(1, n + 1):
        support = np.arange(weight)
        while True:
            wanted = syndrome
            for index in range(weight - 1):
                wanted ^= columns[support[index]]
            for last in range(support[-1], n):
                guesses += 1
                if columns[last] == wanted and guesses <= limit:
                    support[-1] = last
                    return (np.uint64(1) << support.astype(np.uint64)).sum(), guesses
            if guesses >= limit:
                return np.uint64(0), limit
            index = weight - 2
            while index >= 0 and support[index] == n - weight + index:
                index -= 1
            if index < 0:
                break
            support[index] += 1
            for later in range(index + 1, weight):
                support[later] = support[later - 1] + 1
    return np.uint64(0), guesses


def plain_loop(shots):
    code = framework.make_code("quantum-polar:n=64,k=8")
    received = framework.make_channel("depolarizing:p=0.03").apply(PauliFrames(shots, 64), np.random.default_rng(1))
    syndromes = code.syndromes_of(received.errors)
    bits = np.asarray(syndromes).astype(np.int64)
    halves = [
        (
            block.matrix.T.to_bits().words[:, 0].astype(np.int64),
            bits[:, block.checks] @ (1 << np.arange(len(block.checks))),
        )
        for block in code.blocks
    ]
    answers = []

    def work():
        answers.extend([guess_in_order(columns, one, 10**10) for one in half] for columns, half in halves)
        return shots, 0

    guess_in_order(halves[0][0], 0, 1)
    timing = timed(work, 1)
    patterns, guesses = np.array(answers, np.uint64).transpose(2, 1, 0)
    estimate = framework.compile_decoder("grand", code=code).decode(syndromes)
    valid = ~estimate.gave_up
    assert (estimate.value.words == patterns)[valid].all()
    assert (estimate.details["guesses"] == guesses.sum(axis=1)).all()
    return timing

"""Quantum turbo decoding, against a plain scalar decoder in double precision."""

import numba
import numpy as np

import framework
from framework.families.soft import Station, exchange

from .harness import Row, decoding, ours, peak_megabytes, race, timed, transmit

ITERATIONS = 8


def rows():
    fixed = {"decoder": f"turbo:iterations={ITERATIONS},stop=never", "p": 0.31}
    yield race(
        "PTO1REA-PTO1R, 8 full iterations, p=0.31",
        ours(128, code="quantum-turbo", **fixed),
        "plain numba",
        plain(24),
        15,
    )
    small, large = (
        1e6 / (length * ours(32, 1, code=f"quantum-turbo:length={length}", **fixed).rate) for length in (1000, 10_000)
    )
    yield Row(
        "30,000-qubit interleaver, time for a qubit",
        f"{large:.1f} µs",
        f"3,000 qubits, {small:.1f} µs",
        large / small,
        at_most=1.3,
    )
    least, half, whole = (
        peak_megabytes(code=f"quantum-turbo:length={length}", decoder="turbo", p=0.2, shots=16)
        for length in (10, 5000, 10_000)
    )
    yield Row(
        "The same, added memory",
        f"{whole - least:.0f} MB",
        f"15,000 qubits, {half - least:.0f} MB",
        (whole - least) / (half - least),
        at_most=2.3,
    )
    yield fused_against_the_loop()


def fused_against_the_loop(length=1000, frames=256):
    """The fused kernel earns its place only while it beats `exchange` with two `bcjr` decoders."""
    code, _, observed = transmit(f"turbo:length={length}", "awgn:ebn0=0.5", frames)
    part = framework.compile_decoder("bcjr", code=f"convolutional:generators=[13,15],feedback=13,length={length}")
    first, second = code.places()
    second[:length, 0] = first[code.interleaver(), 0]
    stations = [Station(decoder=part, places=places.reshape(1, -1)) for places in (first, second)]
    fused = framework.compile_decoder(f"turbo:iterations={ITERATIONS},stop=never", code=code)
    loop = timed(lambda: (frames, list(exchange(stations, observed.seen, iterations=ITERATIONS)) and 0))
    case = f"Turbo code of {length:,} bits, {ITERATIONS} iterations, `turbo` alone"
    return race(case, decoding(fused, observed.seen, frames), "`exchange`", loop, 1.2, same_errors=False)


@numba.njit(cache=True)
def siso(sources, targets, labels, first, priors, last):
    """priors: (steps, ports, 4); last: (memory, 4). Returns the extrinsic chances of both."""
    steps, ports, _ = priors.shape
    states = 4 ** len(last)
    forward = np.zeros((steps + 1, states))
    forward[0, first] = 1
    for step in range(steps):
        for branch in range(len(sources)):
            weight = forward[step, sources[branch]]
            for port in range(ports):
                weight *= priors[step, port, labels[branch, port]]
            forward[step + 1, targets[branch]] += weight
        forward[step + 1] /= forward[step + 1].sum()
    backward, found, found_last = np.ones(states), np.zeros_like(priors), np.zeros_like(last)
    for state in range(states):
        for qubit in range(len(last)):
            backward[state] *= last[qubit, state >> 2 * qubit & 3]
        for qubit in range(len(last)):
            found_last[qubit, state >> 2 * qubit & 3] += forward[steps, state] * backward[state]
    for step in range(steps - 1, -1, -1):
        earlier = np.zeros(states)
        for branch in range(len(sources)):
            weight = backward[targets[branch]]
            for port in range(ports):
                weight *= priors[step, port, labels[branch, port]]
            earlier[sources[branch]] += weight
            for port in range(ports):
                found[step, port, labels[branch, port]] += forward[step, sources[branch]] * weight
        backward = earlier / earlier.sum()
    return found / priors, found_last / last


def reply(stage, physical, logical):
    """Extrinsic chances by wire, of the stage's outputs and of its logical inputs."""
    sources, targets, inputs, outputs = stage.seed.branches
    priors = np.concatenate([physical[stage.frames], logical[stage.frames[:, :1]]], axis=1)
    found, last = siso(
        sources, targets, np.hstack([outputs, inputs]), stage.seed.first_states, priors, physical[stage.memory]
    )
    replies = np.ones((2, *physical.shape))
    replies[0, stage.frames], replies[0, stage.memory], replies[1, stage.logical] = found[:, :-1], last, found[:, -1]
    return replies / replies.sum(axis=2, keepdims=True) + 1e-30


def plain(shots):
    code, _, observed = transmit("quantum-turbo", "depolarizing:p=0.31", shots)
    likelihoods = np.exp(-code.costs_of(observed.seen, framework.make_channel("depolarizing:p=0.31")).astype(float))
    (outer, inner), uniform, answers = code.stages, np.ones((code.n, 4)), []

    def work():
        for frame in likelihoods:
            between = uniform
            for _ in range(ITERATIONS):
                between, logical = reply(outer, reply(inner, frame, between)[1], uniform)
            answers.append(logical[code.logical_wires].argmax(axis=1))
        return shots, (code.answer_of(np.array(answers)) ^ observed.truth).any().sum()

    reply(inner, likelihoods[0], uniform)
    return timed(work, 1)

"""Sampling faults gives the joint law of sampling gates."""

import numpy as np
import pytest
import stim
from scipy.stats import chi2_contingency

import framework
from framework.families.circuits import DetectorModel

SHOTS = 200_000
LEAST_P_VALUE = 1e-5
QUBITS = 3


def random_layer(rng, chances):
    """Gates, noise, the gates undone, and a measurement of one qubit."""
    pair = " ".join(map(str, rng.choice(QUBITS, 2, replace=False)))
    qubit = rng.integers(QUBITS)
    gate = f"H {qubit}\n{rng.choice(['CX', 'CZ', 'CY'])} {pair}"
    p = rng.choice(chances)
    noises = [f"{name}({p}) {qubit}" for name in ("X_ERROR", "Y_ERROR", "Z_ERROR")]
    noises += [f"DEPOLARIZE1({p}) {qubit}", f"DEPOLARIZE2({p}) {pair}", f"E({p}) X0 Y1 Z2"]
    noises += [f"PAULI_CHANNEL_1({p / 2}, {p / 3}, 0) {qubit}", f"E({p}) X0\nELSE_CORRELATED_ERROR({p}) X1"]
    undone = stim.Circuit(gate).inverse()
    return f"{gate}\n{rng.choice(noises)}\n{undone}\nM({rng.choice(chances) / 3}) {qubit}\nDETECTOR rec[-1]"


def ours(code, shots=SHOTS, channel="as-written"):
    code = framework.make_code(code)
    rng = np.random.default_rng(1)
    sent = code.emit(shots, rng)
    observed = code.observe(sent, framework.make_channel(channel).apply(sent, rng))
    return np.hstack([np.asarray(observed.seen), np.asarray(observed.truth)])


def assert_same_law(one, other):
    powers = 2 ** np.arange(one.shape[1])
    table = np.array([np.bincount(rows @ powers, minlength=2 * powers[-1]) for rows in (one, other)])
    is_rare = table.sum(axis=0) < 20
    table = np.column_stack([table[:, ~is_rare], table[:, is_rare].sum(axis=1) + 1])
    assert chi2_contingency(table).pvalue > LEAST_P_VALUE


@pytest.mark.parametrize("seed", range(40))
def test_random_circuits(tmp_path, seed):
    rng = np.random.default_rng(seed)
    chances = [0.003, 0.04, 0.11, 0.24] + [0.3, 0.5, 0.7] * (seed % 2)
    layers = [random_layer(rng, chances) for _ in range(5)]
    text = "{}\nREPEAT 3 {{\n{}\n{}\n}}\n{}\n{}\nM 0 1\n".format(*layers)
    circuit = stim.Circuit(text + "OBSERVABLE_INCLUDE(0) rec[-1]\nOBSERVABLE_INCLUDE(1) rec[-2]")
    circuit.to_file(tmp_path / "a.stim")
    theirs = circuit.compile_detector_sampler(seed=seed).sample(SHOTS, append_observables=True)
    assert_same_law(ours(f"circuit:file={tmp_path / 'a.stim'}"), theirs)


def test_a_model_with_nested_loops_and_likely_faults():
    text = """error(0.7) D0 L0
    repeat 2 {
        error(1) D1
        repeat 3 {
            error(0.05) D0 D1 ^ D1 D2 L0
            error(0.26) D0
            shift_detectors 1
        }
        error(0.5) D0 D1
    }"""
    events, flips, _ = stim.DetectorErrorModel(text).compile_sampler(seed=1).sample(SHOTS)
    assert_same_law(ours(DetectorModel(text=text)), np.hstack([events, flips]))


def test_every_pass_of_a_long_loop_gets_its_faults():
    code = framework.make_code("surface-memory:d=3,rounds=200")
    circuit = code.error_model(framework.make_channel("si1000:p=0.003")).source
    theirs = circuit.compile_detector_sampler(seed=1).sample(20_000, append_observables=True)
    mine = ours(code, 20_000, "si1000:p=0.003")
    assert np.abs(mine.mean(axis=0) - theirs.mean(axis=0)).max() < 0.025  # five deviations of a fair bit
    for columns in (slice(6), slice(800, 808), slice(-8, None)):
        assert_same_law(mine[:, columns], theirs[:, columns])

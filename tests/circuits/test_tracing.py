"""The model that is traced through a circuit, against the one that stim derives."""

import numpy as np
import pytest
import stim

import framework
from framework.families.circuits import _program, _tracing
from framework.families.circuits.models import CircuitModel

GATES = sorted(name for name, gate in stim.gate_data().items() if gate.is_unitary and not gate.takes_pauli_targets)
NOISE = ["X_ERROR", "Y_ERROR", "Z_ERROR", "DEPOLARIZE1", "DEPOLARIZE2"]


def by_stim(circuit):
    found = {}
    for error in circuit.detector_error_model(flatten_loops=True, approximate_disjoint_errors=True):
        if error.type == "error":
            columns = (one.val + circuit.num_detectors * one.is_logical_observable_id() for one in error.targets_copy())
            effect, (chance,) = tuple(columns), error.args_copy()
            found[effect] = found.get(effect, 0) * (1 - 2 * chance) + chance
    return {effect: chance for effect, chance in found.items() if chance}


def ours(circuit):
    model = CircuitModel._traced(circuit)
    effects = model.effects
    found = {tuple(effects.row(row).tolist()): chance for row, chance in enumerate(model.probabilities)}
    assert len(found) == effects.shape[0]
    return found


def is_traced(circuit):
    program = _program.program_of(circuit)
    return program is not None and _tracing.traced(program) is not None


def operation(name, rng, qubits, arguments=()):
    """On random qubits, which may come again within it."""
    width = 1 + stim.gate_data(name).is_two_qubit_gate
    targets = np.concatenate([rng.choice(qubits, width, replace=False) for _ in range(rng.integers(1, 4))])
    return stim.CircuitInstruction(name, targets.tolist(), arguments)


def random_circuit(rng, qubits=5):
    """Each round scrambles, unscrambles, and measures each qubit in the basis that it was left in."""
    circuit, bases = stim.Circuit(), rng.choice(["", "X", "Y"], qubits)
    for qubit, basis in enumerate(bases):
        circuit.append(f"R{basis}", [qubit])
    for _ in range(3):
        gates, block = stim.Circuit(), stim.Circuit()
        for name in rng.choice(GATES, 6):
            gates.append(operation(name, rng, qubits))
        for gate in gates + gates.inverse():
            block.append(gate)
            block.append(operation(rng.choice(NOISE), rng, qubits, [rng.choice([0, rng.random() / 3])]))
        for qubit, basis in enumerate(bases):
            targets = " ".join(rng.choice([f"{qubit}", f"!{qubit}"], rng.integers(1, 3)))
            block += stim.Circuit(f"{rng.choice(['M', 'MR'])}{basis}({rng.choice([0, 0.01])}) {targets}")
        for name, index in [("DETECTOR", rng.integers(9))] * 4 + [("OBSERVABLE_INCLUDE", rng.integers(3))]:
            block.append(
                name, [stim.target_rec(-1 - back) for back in rng.integers(qubits, size=rng.integers(4))], index
            )
        circuit = (circuit + block) * int(rng.integers(1, 3))
    return circuit


def test_random_circuits_of_every_gate():
    rng, used = np.random.default_rng(1), set()
    for _ in range(150):
        circuit = random_circuit(rng)
        used.update(step.name for step in circuit.flattened())
        assert is_traced(circuit)
        assert ours(circuit) == pytest.approx(by_stim(circuit), rel=1e-11, abs=0), circuit
    assert used >= {*GATES, *_program._KNOWN}


@pytest.mark.parametrize(
    ("code", "channel"),
    [
        ("memory-circuit:code=bivariate-bicycle:n=72,rounds=3", "uniform-noise:p=0.0012345678912"),
        ("memory-circuit:code=colour:d=5,rounds=4,basis=x", "si1000:p=0.003"),
        ("surface-memory:d=3,rounds=20", "circuit-noise:p=0.7"),
    ],
)
def test_memories(code, channel):
    circuit = framework.make_code(code).error_model(framework.make_channel(channel)).source
    assert is_traced(circuit)
    assert ours(circuit) == pytest.approx(by_stim(circuit), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("middle", "traced"),
    [
        ("X_ERROR(1) 0 0 1", True),
        ("X_ERROR(1e-300) 0", True),
        ("H\nDETECTOR\nREPEAT 10000 {\nTICK\n}", True),
        ("DEPOLARIZE1(0.75) 0", False),
        ("PAULI_CHANNEL_1(0.1, 0.2, 0.3) 0", False),
        ("E(0.1) X0 X1", False),
        ("M(0.1) 0\nCX rec[-1] 1", False),
        ("X_ERROR(0.1) 0\nCX sweep[0] 1", False),
        ("MPP(0.1) Z0*Z1\nDETECTOR rec[-1]", False),
        ("MPAD(0.1) 0\nDETECTOR rec[-1]", False),
        ("X_ERROR(0.1) 0\nREPEAT 3000000 {\nCX 0 1\n}", False),
    ],
)
def test_odd_circuits_get_stims_model_either_way(middle, traced):
    circuit = stim.Circuit(f"R 0 1\n{middle}\nM 0 1\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(1) rec[-1]")
    assert is_traced(circuit) == traced
    assert ours(circuit) == pytest.approx(by_stim(circuit), rel=1e-11, abs=0)


@pytest.mark.parametrize("most", [10**5, 10**6])
def test_faults_that_flip_much_get_more_room_or_are_left_to_stim(monkeypatch, most):
    monkeypatch.setattr(_tracing, "_MOST_ENTRIES", most)
    circuit = stim.Circuit("REPEAT 400 {\nX_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n}")
    assert _program.program_of(circuit)
    assert is_traced(circuit) == (most == 10**6)
    assert ours(circuit) == pytest.approx(by_stim(circuit))


@pytest.mark.parametrize(
    ("text", "words"),
    [("H 0\nM 0", "non-deterministic"), ("DEPOLARIZE1(0.8) 0\nM 0", "over-mixing"), ("R 0", "before the beginning")],
)
def test_what_stim_refuses_is_refused_at_once(text, words):
    with pytest.raises((ValueError, IndexError), match=words):
        CircuitModel._traced(stim.Circuit(f"{text}\nDETECTOR rec[-1]"))


def test_a_circuit_with_its_own_noise_keeps_stims_order():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=2, after_clifford_depolarization=0.01
    )
    model = framework.make_code(circuit).error_model(framework.make_channel("as-written"))
    assert [tuple(model.effects.row(bit).tolist()) for bit in range(len(model.probabilities))] == list(by_stim(circuit))

import numpy as np
import pytest
import stim

import framework
from framework.algebra import format_paulis
from framework.families.stabilizer import PauliFrames, Stabilizers
from framework.families.stabilizer.group import _standard_logicals
from tests.support import all_paulis, assert_share, assert_verified, dense_rank


def commutators(rows):
    x, z = np.hsplit(np.asarray(rows, int), 2)
    return (x @ z.T + z @ x.T) % 2


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("qubits", [4, 6])
def test_random_generators_against_enumeration(seed, qubits):
    rows = np.random.default_rng(seed).integers(2, size=(2 + seed % 3, 2 * qubits))
    rows = np.vstack([rows, rows[0] ^ rows[1]] if seed % 2 and commutators(rows).any() else [rows])
    code = framework.make_code("stabilizer", generators=format_paulis(rows), assisted=True)
    assert code.ebits == dense_rank(commutators(rows)) // 2
    assert code.k == qubits - dense_rank(rows) + code.ebits
    assert_verified(code)
    letters, errors = all_paulis(qubits)
    silent = ~(errors @ np.roll(rows, qubits, axis=1).T % 2).any(axis=1)
    harmful = [dense_rank(np.vstack([rows, error])) > dense_rank(rows) for error in errors[silent]]
    assert code.distance == min((letters[silent][harmful] > 0).sum(axis=1), default=None)


@pytest.mark.parametrize("qubits", [31, 32, 33, 63, 64, 65, 129])
def test_signed_codes_across_word_boundaries(qubits):
    rng = np.random.default_rng(qubits)
    circuit = stim.Circuit()
    for gate in rng.choice(["H", "S", "CX", "X"], 20 * qubits):
        circuit.append(str(gate), rng.choice(qubits, 2, replace=False).tolist())
    tableau = circuit.to_tableau()
    code = framework.make_code("stabilizer", generators=[tableau.z_output(qubit) for qubit in range(qubits - 3)])
    assert code.k == 3
    assert_verified(code)


@pytest.mark.parametrize(
    ("spec", "shape"),
    [
        ("steane", (7, 1, 3)),
        ("five-qubit", (5, 1, 3)),
        ("shor", (9, 1, 3)),
        ("quantum-repetition:n=5", (5, 1, 1)),
        ("gf4:h=[[1,2,2,1,0],[0,1,2,2,1]]", (5, 1, 3)),
        ("css:hx=[1111],hz=[1111]", (4, 2, 2)),
        ("quantum-polar:n=8,k=4", (8, 4, 2)),
        ("quantum-polar:n=16,k=3,x_checks=5", (16, 3, 4)),
    ],
)
def test_named_codes(spec, shape):
    facts = framework.info(spec)
    assert (facts["n"], facts["k"], facts["d"]) == shape
    assert_verified(spec)
    if facts["css"]:
        assert set("".join(facts["logical_x"])) <= set("IX")
        assert set("".join(facts["logical_z"])) <= set("IZ")


def test_a_users_encoder_is_checked(cli, tmp_path):
    ours = cli("info steane --circuit").out
    (tmp_path / "good.stim").write_text(ours)
    (tmp_path / "bad.stim").write_text(ours + "X 6\n")
    assert "FAILED" not in cli("verify steane --circuit good.stim").out
    assert "stabilizer 2 (IZZZIIZ) is prepared with the wrong sign" in cli("verify steane --circuit bad.stim", 1).err


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("depolarizing:p=0.3", (0.1, 0.1, 0.1)),
        ("depolarizing:p=1", (1 / 3, 1 / 3, 1 / 3)),
        ("depolarizing:p=0", (0, 0, 0)),
        ("bit-flip:p=0.01", (0.01, 0, 0)),
        ("phase-flip:p=1", (0, 0, 1)),
        ("bit-phase-flip:p=0.2", (0, 0.2, 0)),
        ("pauli:px=0.1,py=0.2,pz=0.3", (0.1, 0.2, 0.3)),
        ("biased:p=0.1,eta=4", (0.01, 0.01, 0.08)),
        ("amplitude-damping:gamma=0.36", (0.09, 0.09, 0.01)),
        ("phase-damping:gamma=0.36", (0, 0, 0.1)),
    ],
)
def test_channels_draw_their_letters(spec, expected):
    shots, qubits = 20_000, 70
    received = framework.make_channel(spec).apply(PauliFrames(shots, qubits), np.random.default_rng(1))
    assert received.weights.sum() == shots
    x, z = np.hsplit(np.asarray(received.errors, bool), 2)
    for letter, share in zip((x & ~z, x & z, z & ~x), expected, strict=True):
        assert_share((received.weights @ letter).sum(), shots * qubits, share)
        assert_share(received.weights @ letter[:, -1], shots, share)


@pytest.mark.parametrize("spec", ["steane", "shor", "surface:d=7", "toric:d=5", "bivariate-bicycle"])
@pytest.mark.parametrize("seed", range(3))
def test_banded_elimination_gives_the_logicals_of_the_standard_form(spec, seed):
    code, rng = framework.make_code(spec), np.random.default_rng(seed)
    qubits, rows = rng.permutation(code.n), np.asarray(code.stabilizers.matrix)
    shuffled = Stabilizers(rng.permutation(rows)[:, np.concatenate([qubits, code.n + qubits])])
    assert shuffled._few_css_logicals() == _standard_logicals(shuffled.matrix.to_bits().to_ints(), code.n)

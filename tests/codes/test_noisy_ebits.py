"""Errors on the receiver's halves, against enumeration."""

import itertools

import numpy as np
import pytest
import stim

import framework
from framework.algebra import Bits
from framework.families.stabilizer import PauliChannel, PauliErrors, PauliFrames
from tests.support import all_paulis, assert_rate, point

BOWEN = "stabilizer:generators=[XZZ,ZZX,ZYY,YYZ],assisted=true"
TINY = "quantum-convolutional:encoder=[33,29,30,7,45,47],shape=[1,0,1],length=2"


def chances_of(letters, sent, p, ebit, kind):
    held = [1 - ebit, 0, 0, ebit] if kind == "phase" else [1 - ebit, *[ebit / 3] * 3]
    table = np.array([[1 - p, *[p / 3] * 3]] * sent + [held] * (letters.shape[1] - sent))
    return table[np.arange(letters.shape[1]), letters].prod(axis=1)


def best_rate(syndromes, classes, chances):
    keys = [np.unique(rows, axis=0, return_inverse=True)[1].ravel() for rows in (syndromes, classes)]
    table = np.zeros([one.max() + 1 for one in keys])
    np.add.at(table, tuple(keys), chances)
    return 1 - table.max(axis=1).sum()


def flips(errors, operators):
    return errors @ np.roll(np.asarray(operators), errors.shape[1] // 2, axis=1).T % 2


@pytest.mark.parametrize("kind", ["depolarizing", "phase"])
@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.long)])
def test_a_block_code(kind, workers):
    code = framework.make_code(BOWEN)
    facts = framework.info(BOWEN)
    assert (code.n, code.ebits) == (3, 2)
    texts = (
        [text.replace("|", "") for text in facts["stabilizers"]],
        [f"{text}II" for text in facts["logical_x"] + facts["logical_z"]],
    )
    checks, logicals = ([np.concatenate(stim.PauliString(text).to_numpy()) for text in rows] for rows in texts)
    letters, errors = all_paulis(5)
    expected = best_rate(flips(errors, checks), flips(errors, logicals), chances_of(letters, 3, 0.05, 0.2, kind))
    channel = f"depolarizing:p=0.05,ebit=0.2,ebit_noise={kind}"
    found = point(code=BOWEN, channel=channel, decoder="maximum-likelihood", shots=2e5, workers=workers)
    assert_rate(found, expected)
    assert (found.code.n, found.code.k) == (3, 1)


@pytest.mark.parametrize("kind", ["depolarizing", "phase"])
def test_a_convolutional_code(kind):
    code = framework.make_code(TINY)
    size = code.n + code.ebits
    letters, errors = all_paulis(size)
    simulator = stim.FlipSimulator(batch_size=len(errors), num_qubits=size, disable_stabilizer_randomization=True)
    for pauli, mask in zip("XZ", np.hsplit(errors, 2), strict=True):
        simulator.broadcast_pauli_errors(pauli=pauli, mask=np.ascontiguousarray(mask.T, bool))
    simulator.do(stim.Circuit(code.circuit()).inverse())
    xs, zs = np.array([frame.to_numpy() for frame in simulator.peek_pauli_flips()]).swapaxes(0, 1)
    syndromes = np.delete(xs, code.logical_wires, axis=1)
    classes = np.hstack([xs[:, code.logical_wires], zs[:, code.logical_wires]])
    observed = code.with_halves.observe(PauliFrames(len(errors), size), PauliErrors(Bits.of(errors)))
    assert np.array_equal(observed.truth, classes)
    expected = best_rate(syndromes, classes, chances_of(letters, code.n, 0.1, 0.07, kind))
    assert_rate(
        point(code=TINY, channel=f"depolarizing:p=0.1,ebit=0.07,ebit_noise={kind}", decoder="viterbi", shots=1e5),
        expected,
    )


def test_a_sweep_of_ebit_starts_at_the_noiseless_counts():
    options = {"code": BOWEN, "decoder": "lookup", "p": 0.05, "shots": 5000, "seed": 1, "workers": 1}
    quiet, noisy = framework.run(**options, sweep="channel.ebit=0,0.1")
    assert quiet.errors == framework.run(**options)[0].errors < noisy.errors / 2


def test_a_code_without_ebits_is_not_touched():
    assert_rate(point(code="steane", decoder="grand", channel="depolarizing:p=0.1,ebit=0.5", shots=1e5), 0.1154220)


@pytest.mark.parametrize(("qubits", "kind"), list(itertools.product((2, 3, 4), ("depolarizing", "phase"))))
def test_superdense_symbols(qubits, kind):
    letters, errors = all_paulis(qubits)
    x, z = np.hsplit(errors.astype(int), 2)
    patterns = np.column_stack([z.sum(axis=1) % 2, x[:, :-1] ^ x[:, 1:]]) @ 2 ** np.arange(qubits)[::-1]
    expected = np.bincount(patterns, chances_of(letters, qubits - 1, 0.1, 0.03, kind))
    channel = framework.make_channel(f"superdense:qubits={qubits},p=0.1,ebit=0.03,ebit_noise={kind}")
    assert channel.chances == pytest.approx(expected)


def test_the_hashing_limit_pays_for_the_halves():
    chart = framework.exit_chart("quantum-turbo:length=60", "depolarizing:ebit=0.03", p=0.1, symbols=1000)

    def entropy(p):
        return -(1 - p) * np.log2(1 - p) - p * np.log2(p / 3)

    assert 1 - entropy(chart.limit) + 2 / 3 * (1 - entropy(0.03)) == pytest.approx(1 / 9, abs=1e-5)


def test_a_plugins_channel_gains_the_parameter_and_a_plain_class_still_works():
    @framework.plugin
    class Declared(PauliChannel):
        def probabilities(self):
            return (0.02,) * 3

    class Plain(PauliChannel):
        def __init__(self, each):
            self.each = each

        def probabilities(self):
            return (self.each,) * 3

    for channel, spec in ((Declared(ebit=0.1), "depolarizing:p=0.06,ebit=0.1"), (Plain(0.02), "depolarizing:p=0.06")):
        expected = point(code=BOWEN, channel=spec, decoder="lookup", shots=1e5)
        found = point(code=BOWEN, channel=channel, decoder="lookup", shots=1e5)
        assert_rate(found, expected.errors / 1e5, reference_shots=1e5)

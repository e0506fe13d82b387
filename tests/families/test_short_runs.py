"""What a short run does in place of a kernel must give the kernel's own results."""

import math
import subprocess
import sys

import numpy as np
import pytest

import framework
from framework.algebra import Bits, LinearMap
from framework.families import signals
from framework.families.linear import XorProgram, programs
from framework.families.stabilizer import encoder
from framework.families.stabilizer._noise_kernel import place_errors
from framework.families.stabilizer._placing import place_in_numpy
from framework_plugins.decoders.guessing import listing
from tests.support import all_bits, counts, point


@pytest.mark.parametrize("qubits", [1, 7, 32])
@pytest.mark.parametrize(
    ("rate", "shots"), [(1e-300, 10**9), (1e-9, 10**10), (0.02, 1), (0.02, 900), (1, 30), (1, 999)]
)
def test_numpy_places_errors_as_the_kernel_does(qubits, rate, shots):
    rng = np.random.default_rng(1)
    uneven = rng.random((qubits, 3)) * (rng.random((qubits, 3)) < 0.7)
    edges = uneven.cumsum(axis=1) / max(uneven.sum(axis=1).max(), 1)
    scale = -1 / math.log1p(-rate) if rate < 1 else 0.0
    draws = rng.standard_exponential(990), rng.random(990)
    ours, theirs = np.zeros((2, 991, 1), np.uint64)
    rows = place_in_numpy(*draws, scale, edges, shots, ours)
    assert rows == place_errors(*draws, scale, edges, shots, theirs)
    assert np.array_equal(ours[:rows], theirs[:rows])


@pytest.mark.parametrize("inputs", [0, 1, 8, 9, 14, 15, 16, 17, 27, 28, 29, 64])
def test_a_linear_map_is_right_for_any_number_of_digits(inputs):
    rng = np.random.default_rng(inputs)
    matrix = rng.integers(2, size=(64, inputs))
    vectors = np.vstack([rng.integers(2, size=(50, inputs)), np.ones(inputs, int)])
    assert np.array_equal(LinearMap(Bits.of(matrix))(Bits.of(vectors)), vectors @ matrix.T % 2)


@pytest.mark.parametrize("rows", [0, 1, 64, 65, 300])
def test_a_program_runs_alike_on_integers(rows, monkeypatch):
    rng = np.random.default_rng(rows)
    steps = [(rng.integers(40, size=60), rng.integers(-1, 40, size=(60, 3)))]  # places are also written twice
    program = XorProgram(rng.permutation(40)[:9], steps, rng.integers(45, size=70))
    messages = rng.integers(2, size=(rows, 9))
    compiled = program(messages)
    monkeypatch.setattr(programs._XORS_IN_PYTHON, "left", 10**6)
    monkeypatch.setattr(XorProgram, "_compiled", None)
    assert np.array_equal(program(messages), compiled)
    assert compiled.any() or not rows


@pytest.mark.parametrize(
    ("code", "settings", "channel"),
    [
        ("steane", "", "depolarizing:p=0.1"),
        ("shor", "", "depolarizing:p=0.1"),
        ("steane", ":joint=true", "biased:p=0.2,eta=3"),
        ("five-qubit", "", "pauli:px=0.05,py=0.6,pz=0.13"),
        ("five-qubit", "", "pauli:px=0.1,py=0.01,pz=0.2"),
        ("toric:d=2", "", "depolarizing:p=0.1"),  # its checks are dependent, so some syndromes cannot occur
        ("hamming", ":max_guesses=8", "bsc:p=0.1"),
    ],
)
def test_listed_guesses_are_those_of_the_search(code, settings, channel, monkeypatch):
    def answers(is_listed):
        decoder = framework.make_decoder(f"grand{settings}").compile(built, framework.make_channel(channel))
        assert all(bool(search._listing) == is_listed for search in decoder._searches)
        found = decoder.correct(Bits.of(all_bits(built.check_matrix.shape[0])), None)
        return np.asarray(found.value).tolist(), found.gave_up.tolist(), found.details["guesses"].tolist()

    built = framework.make_code(code)
    listed = answers(True)
    monkeypatch.setattr(listing, "_MOST_CHECKS", 0)
    assert listed == answers(False)


@pytest.mark.parametrize("code", ["five-qubit", "random-stabilizer:n=70,k=20", "bivariate-bicycle:n=72"])
def test_an_encoder_is_the_same_with_the_kernel(code, monkeypatch):
    circuits = []
    for words in (10**9, 0):
        monkeypatch.setattr(encoder._WORDS_IN_NUMPY, "left", words)
        circuits.append(encoder.encoder_circuit(framework.make_code(code).stabilizers))
    assert circuits[0] == circuits[1]
    assert encoder._WORDS_IN_NUMPY.left < 0


def test_counts_do_not_show_where_the_kernels_take_over(monkeypatch):
    options = {"code": "wifi-ldpc", "decoder": "bp:method=min-sum", "ebn0": 1.5, "shots": 6000}
    compiled = point(**options)
    monkeypatch.setattr(signals._ENTRIES_IN_NUMPY, "left", 3 * 10**6)
    monkeypatch.setattr(programs._XORS_IN_PYTHON, "left", 10**5)
    assert counts([point(**options)]) == counts([compiled])
    assert signals._ENTRIES_IN_NUMPY.left < 0
    assert programs._XORS_IN_PYTHON.left < 0


def test_the_steane_code_needs_no_compiler():
    program = (
        "import sys, framework\n"
        "(found,) = framework.run(code='steane', decoder='grand', p=0.02, shots=10**6, seed=1, workers=1)\n"
        "print(found.errors, 'numba' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed.split() == [str(point(code="steane", decoder="grand", p=0.02, shots=10**6).errors), "False"]

"""The codes that the thesis surveys or calls for, and the union bound."""

import itertools

import numpy as np
import pytest

import framework
from framework.algebra import BinaryMatrix
from framework.families.quantum_trellis import Stage
from framework.families.quantum_trellis.spectra import Spectrum
from framework.families.stabilizer import Stabilizers
from framework_plugins.codes.quantum_turbo.named import seed_of
from tests.support import assert_rate, assert_verified, point


@pytest.mark.parametrize(
    ("spec", "decoder"),
    [
        ("ldgm:qubits=400,degree=5", "two-layer-bp"),
        ("quasi-cyclic-stabilizer:size=101,weight=5", "bp4"),
        ("quasi-cyclic-stabilizer:size=101,weight=5,pairs=2", "bp4"),
        ("quantum-turbo:inner=qurc,outer=qsbc-2,length=200", "turbo"),
        ("quantum-turbo:inner=qurc,outer=[qsbc-1,qsbc-3],length=60,twirl=true", "turbo"),
    ],
)
def test_each_is_verified_and_corrects_light_noise(spec, decoder):
    assert_verified(spec)
    found = point(code=spec, p=0.001, shots=300)
    assert found.decoder.name == decoder
    assert found.errors <= 3


def test_doping_lets_decoding_begin():
    doped, undoped = (point(code=f"ldgm:doping={share}", decoder="bp", p=0.04, shots=40) for share in (0.6, 0))
    assert doped.metrics["block_error"].high < undoped.metrics["block_error"].low


@pytest.mark.parametrize("logical", range(1, 7))
def test_a_short_block_has_distance_two(logical):
    code = framework.make_code(f"quantum-convolutional:encoder=qsbc-{logical},length={logical}")
    letters = code.encoded(2 * np.eye(code.n, dtype=np.uint8)[code.checked_wires])
    assert {(1,) * code.n, (2,) * code.n} <= set(map(tuple, letters.tolist()))
    rows = BinaryMatrix.of(np.hstack([letters & 1, letters >> 1]))
    assert Stabilizers(rows).k == logical
    assert framework.make_code("stabilizer", matrix=rows).distance == 2


def test_the_unity_rate_code_gives_the_published_rate():
    found = point(
        code="quantum-turbo:inner=qurc,outer=qsbc-2,length=2000", decoder="turbo:iterations=16", p=0.045, shots=96
    )
    assert_rate(found, 3.8e-4, metric="qubit_error", reference_shots=96)


@pytest.mark.parametrize("twirl", [False, True])
def test_the_spectrum_is_the_mean_over_all_interleavers(twirl):
    outer = seed_of("qircc-8", None, ())
    inner = Stage(seed_of("qircc-8", (1, 0, 1), ()), np.arange(7))
    twists = itertools.product(range(6), repeat=3) if twirl else [None]
    words = np.zeros(48)
    cases = list(itertools.product(itertools.permutations(inner.logical), twists))
    for wires, twist in cases:
        stages = Stage(outer, np.array(wires)), Stage(inner.seed, inner.wires, twist and np.array(twist))
        letters = np.zeros((12, 7), np.uint8)
        letters[:, list(wires)] = list(itertools.product((1, 2, 3), (0, 2), (0, 2)))
        for stage in stages:
            stage.apply(letters)
        words += np.bincount((letters > 0).sum(axis=1), minlength=48) / len(cases)
    spectrum = Spectrum.of(stages)
    assert spectrum.words == pytest.approx(words)
    assert spectrum.qubits == pytest.approx(words)


def test_the_union_sums_the_chances_of_mistaking_each_word():
    p = 0.2
    errors = np.array(list(itertools.product(range(4), repeat=4)))
    chances = np.where(errors > 0, p / 3, 1 - p).prod(axis=1)
    lead = (errors != 1).sum(axis=1) - (errors != 0).sum(axis=1)
    one_word = np.eye(48)[4]
    expected = chances @ ((lead < 0) + (lead == 0) / 2)
    assert Spectrum(one_word, 3 * one_word).union(p) == pytest.approx((expected, 3 * expected))


def test_the_bound_is_only_for_depolarizing_noise():
    options = {"code": "quantum-turbo:length=20", "p": 0.1, "shots": 1}
    assert [(one.name, one.metric) for one in point(**options).bounds] == [
        ("truncated-union", "block_error"),
        ("truncated-union", "qubit_error"),
    ]
    assert not point(**options, channel="biased").bounds


def test_a_mismatched_decoder_has_the_answers_of_the_channel_that_it_assumes(refused):
    syndromes = np.random.default_rng(1).integers(2, size=(50, 6))
    assumed = framework.decode(syndromes, code="steane", decoder="bp4", channel="biased:p=0.2")
    decoder = "mismatched:decoder=bp4,channel=biased:p=0.2"
    assert np.array_equal(
        framework.decode(syndromes, code="steane", decoder=decoder, channel="bit-flip:p=0.01").values, assumed.values
    )
    refused("run --code steane --decoder mismatched:channel=bsc:p=0.1", "binary")

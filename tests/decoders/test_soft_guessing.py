"""ORBGRAND, SGRAND and GCD, their soft output, and product codes."""

import math

import numpy as np
import pytest

import framework
from framework.algebra import Bits
from tests.decoders import plain_guessing as plain
from tests.support import answer, received

SPECS = {"basic": "orbgrand:line=false", "line": "orbgrand:line=true", "sgrand": "sgrand:min_confidence=0"}


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("kind", SPECS)
@pytest.mark.parametrize(
    ("spec", "is_even"), [("random-linear:n=11,k=7", False), ("hamming:m=4,extended=true,shorten=5", True)]
)
def test_answers_counts_and_soft_output_equal_the_plain_loop(spec, is_even, kind, size):
    code, channel, _, llrs = received(spec, 0, 30)
    llrs[::3] += 1.5 * np.sign(llrs[::3])  # so that the line does not start at 0
    found = answer(f"{SPECS[kind]},list={size},llrs=true", code, channel, llrs)
    for row, own in enumerate(llrs):
        guesses, error, confidence, soft = plain.grand(kind, np.asarray(code.check_matrix, int), own, size, is_even)
        assert found.details["guesses"][row] == guesses
        assert np.array_equal(code.encode(found.value[row])[0], (own < 0) ^ error)
        assert found.details["doubt"][row] == pytest.approx(1 - confidence, rel=1e-3, abs=1e-9)
        assert found.details["llrs"][row] == pytest.approx(soft, abs=2e-3)


@pytest.mark.parametrize("spec", ["random-linear:n=14,k=8", "random-linear:n=80,k=7"])
def test_gcd_equals_the_plain_loop(spec):
    code, channel, _, llrs = received(spec, 1, 40)
    found = answer("gcd", code, channel, llrs)
    for row in np.flatnonzero(code.syndromes_of(Bits.of(llrs < 0)).any()):
        guesses, error, confidence = plain.gcd(code, llrs[row])
        assert found.details["guesses"][row] == guesses
        assert np.array_equal(code.encode(found.value[row])[0], (llrs[row] < 0) ^ error)
        assert found.details["confidence"][row] == pytest.approx(confidence, abs=1e-4)


@pytest.mark.parametrize("decoder", ["sgrand:max_guesses=1e8", "gcd", "gcd:reorder=true"])
@pytest.mark.parametrize("spec", ["bch:m=5,t=2", "crc:polynomial=crc6,n=70", "polar:n=16,k=6", "nr-polar:k=12,n=24"])
def test_exact_decoders_equal_maximum_likelihood(spec, decoder):
    code, channel, _, llrs = received(spec, 2, 300)
    found = answer(decoder, code, channel, llrs)
    best = framework.decode(llrs, code=code, decoder="maximum-likelihood")
    assert not found.gave_up.any()
    assert np.array_equal(found.value, best.values)


@pytest.mark.parametrize("decoder", ["orbgrand:line=false", "orbgrand:line=true", "sgrand:list=1", "gcd:list=1"])
@pytest.mark.parametrize("limit", [1, 7, 300])
def test_a_search_gives_up_exactly_beyond_its_limit(decoder, limit):
    code, channel, _, llrs = received("bch:m=6,t=2,extended=true", 2, 300)
    free, held = (answer(f"{decoder},max_guesses={most}", code, channel, llrs) for most in (10**9, limit))
    assert np.array_equal(held.gave_up, free.details["guesses"] > limit)
    assert np.array_equal(held.details["guesses"], np.minimum(free.details["guesses"], limit))
    assert np.array_equal(held.value[~held.gave_up], free.value[~held.gave_up])


@pytest.mark.parametrize("decoder", ["orbgrand:line=true", "sgrand", "gcd"])
@pytest.mark.parametrize(("channel", "peer"), [("bsc:p=0.05", "grand"), ("erasure:p=0.2", "maximum-likelihood")])
def test_channels_with_ties_are_decoded_as_well_as_can_be(decoder, channel, peer):
    if decoder.startswith("orb") and peer != "grand":
        decoder = "orbgrand:list=64"
    options = {"code": "bch:m=4,t=2", "channel": channel, "shots": 20_000, "seed": 1, "workers": 1}
    ours, best = framework.run(**options, decoder=[decoder, peer])
    assert abs(ours.errors - best.errors) <= 4 * math.sqrt(ours.errors + best.errors)


def test_confidence_is_calibrated_on_a_random_code():
    options = {"code": "random-linear", "ebn0": 5, "shots": 300_000, "seed": 1, "workers": 1}
    (point,) = framework.run(**options, decoder="orbgrand:line=true", metric="calibration")
    for level in ("90%", "99%", "99.9%"):
        said, wrong = (
            point.metrics[f"calibration[{level} {word}]"].value * point.shots for word in ("predicted", "wrong")
        )
        assert said > 30
        assert said / 1.5 - 3 * math.sqrt(said) < wrong < 1.5 * said + 3 * math.sqrt(said)


def test_a_least_confidence_trades_undetected_errors_for_detected_ones():
    options = {"code": "crc", "ebn0": 4, "shots": 20_000, "seed": 1, "metric": ["detected_error", "undetected_error"]}
    bold, wary = framework.run(**options, decoder=["sgrand", "sgrand:min_confidence=0.99"], workers=1)
    assert wary.metrics["undetected_error"].value < 0.01 < bold.metrics["undetected_error"].value
    assert bold.metrics["detected_error"].value == 0 < wary.metrics["detected_error"].value


@pytest.mark.parametrize("decoder", ["orbgrand:line=true,list=2", "sgrand:list=2", "gcd:list=2"])
@pytest.mark.parametrize("spec", ["uncoded:n=3", "repetition:n=2", "hamming", "ldpc:n=200"])
def test_extreme_llrs_give_finite_soft_output(decoder, spec):
    code, channel, _, llrs = received(spec, 7, 6)
    llrs = llrs * np.array([0, 1e-20, 1e4, np.inf, 1, 1], np.float32)[:, None]
    details = answer(f"{decoder},llrs=true,max_guesses=1000", code, channel, llrs).details
    assert np.isfinite(details["llrs"]).all()
    assert ((details["confidence"] >= 0) & (details["confidence"] <= 1)).all()


def test_a_product_has_its_factors_in_rows_and_columns():
    code = framework.make_code("product", rows="polar:n=8,k=4", columns="hamming:m=3")
    words = code.encode(np.random.default_rng(0).integers(2, size=(5, 16))).reshape(5, 7, 8)
    assert not (words @ np.asarray(code.rows.check_matrix).T % 2).any()
    assert not (np.asarray(code.columns.check_matrix) @ words % 2).any()
    assert code.distance == 12
    assert all(check.passed for check in code.verify())


@pytest.mark.long
def test_the_product_of_extended_bch_codes_matches_chase_pyndiah():
    (point,) = framework.run(code="product", ebn0=2.25, shots=2000, seed=1, workers=1)
    assert point.errors <= 36 + 3 * math.sqrt(36)


def test_a_crc_code_divides_by_its_polynomial_in_every_notation():
    names = ["koopman-0x8810", "normal-0x1021", "reversed-0x8408", "full-0x11021", "crc16", "x^16+x^12+x^5+1"]
    message = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
    for name in names:
        code = framework.make_code("crc", polynomial=name, k=72)
        assert code.polynomial == "x^16+x^12+x^5+1"
        assert np.packbits(code.encode(message)[0, 72:]).tobytes().hex() == "31c3"  # the check value of CRC-16/XMODEM
    for name in ("crc6", "crc11", "crc32", "x+1"):
        facts = framework.make_code("crc", polynomial=name).facts()
        assert {framework.make_code("crc", polynomial=one).polynomial for one in facts["notations"]} == {
            facts["polynomial"]
        }
    with pytest.raises(framework.InputError, match="several notations"):
        framework.make_code("crc:polynomial=0x8f3")


def test_soft_output_reaches_a_file_or_is_refused_with_nothing_written(tmp_path):
    code, _, _, llrs = received("hamming", 3, 9)
    np.save(tmp_path / "in.npy", llrs)
    files, options = (tmp_path / "in.npy", tmp_path / "out.csv"), {"code": code, "soft_output": tmp_path / "soft.csv"}
    with pytest.raises(framework.InputError, match="no soft output"):
        framework.decode_file(*files, decoder="grand", **options)
    assert [path.name for path in tmp_path.iterdir()] == ["in.npy"]
    framework.decode_file(*files, decoder="sgrand:llrs=true", **options)
    found = framework.decode(llrs, code=code, decoder="sgrand:llrs=true")
    written = np.loadtxt(tmp_path / "soft.csv", delimiter=",")
    assert written == pytest.approx(np.column_stack([found.confidence, found.llrs]), rel=1e-5)

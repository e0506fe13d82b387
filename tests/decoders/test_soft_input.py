"""LLRs in any unit, and bits that were never sent."""

import numpy as np
import pytest

import framework
from tests.support import all_bits, assert_rate, point

PUNCTURED = "4 2 4\n0 1 0 -1\n2 3 1 0\n\n1 0 1 1\n"


def frames(spec, count=32):
    code, rng = framework.make_code(spec), np.random.default_rng(1)
    messages = rng.integers(2, size=(count, code.k))
    return code, messages, 1 - 2.0 * code.encode(messages), rng


@pytest.mark.parametrize("decoder", ["bp:method=min-sum", "bp-osd:method=min-sum,schedule=flooding", "relay-bp:legs=3"])
def test_min_sum_does_not_depend_on_the_unit(decoder):
    code, _, signs, rng = frames("ldpc:n=204")
    llrs = signs + 0.85 * rng.normal(size=signs.shape)
    found = [framework.decode(llrs * 2.0**power, code=code, decoder=decoder) for power in (0, -40, 12, 30)]
    assert found[0].failed.any() or decoder.startswith("bp-osd")
    for other in found[1:]:
        assert np.array_equal(other.values, found[0].values)


@pytest.mark.parametrize("size", [30, 300, 1e5, 1e12])
@pytest.mark.parametrize(
    ("spec", "decoder"),
    [
        ("ldpc:n=204", "bp"),
        ("ldpc:n=204", "bp:schedule=flooding"),
        ("turbo:length=200", "turbo"),
        ("convolutional:length=50", "bcjr"),
    ],
)
def test_large_llrs_still_correct(spec, decoder, size):
    code, messages, signs, rng = frames(spec)
    llrs = size * (signs + 0.4 * rng.normal(size=signs.shape))
    llrs[:, 7] = -size * signs[:, 7]
    assert np.array_equal(framework.decode(llrs, code=code, decoder=decoder).values, messages)


def test_saturated_sum_product_is_exact_on_a_tree():
    """There it gives each bit's likeliest value, which for large LLRs is that of the likeliest word."""
    code, rng = framework.make_code("linear:h=[1110000,0011100,0000111]"), np.random.default_rng(2)
    llrs, messages = rng.normal(size=(500, 7)) * 3000, all_bits(4)
    scores = llrs @ code.encode(messages).T
    clear = np.diff(np.sort(scores)[:, :2])[:, 0] > 10
    found = framework.decode(llrs, code=code, decoder="bp:schedule=flooding")
    costs = (llrs * code.encode(found.values)).sum(axis=1)
    assert not found.failed[clear].any()
    assert np.mean(np.isclose(costs, scores.min(axis=1))[clear]) > 0.9, "it stops at the first codeword that it meets"


@pytest.mark.parametrize("decoder", ["bp4", "bp4:supernode=true", "bp-osd"])
def test_a_tiny_prior_still_corrects_one_error(decoder):
    code = framework.make_code("bivariate-bicycle:n=72")
    errors = np.eye(144, dtype=np.uint8)
    found = framework.decode(
        errors @ np.asarray(code.check_matrix).T, code=code, decoder=decoder, channel="depolarizing:p=1e-150"
    )
    assert np.array_equal(found.values, errors)


@pytest.mark.parametrize("decoder", ["grand", "lookup"])
def test_unsent_bits_are_no_weight(tmp_path, decoder):
    (tmp_path / "a.qc").write_text(PUNCTURED)
    code, p = framework.make_code(f"linear:h={tmp_path / 'a.qc'}"), 0.02
    words, errors = code.encode(all_bits(code.k)) @ (1 << np.arange(code.n)), np.arange(2**code.n)
    # A coset's lightest word is its only error that is corrected.
    weights = np.bitwise_count(errors[:, None] ^ words).min(axis=1).astype(float)
    right = (p**weights * (1 - p) ** (code.n - weights)).sum() / len(words)
    assert_rate(point(code=code, channel=f"bsc:p={p}", decoder=decoder, shots=10**5), 1 - right)


def test_unsent_bits_are_filled_in(tmp_path):
    (tmp_path / "a.qc").write_text(PUNCTURED)
    code, messages, signs, _ = frames(f"linear:h={tmp_path / 'a.qc'}")
    for decoder in ["hard-decision", "orbgrand", "grand"]:
        assert np.array_equal(framework.decode(signs, code=code, decoder=decoder).values, messages)


@pytest.mark.parametrize("first_bit", ["lowest", "highest"])
@pytest.mark.parametrize("polynomial", ["x^7+x^3+1", "1 + x**3 + x**7", "137", "0x89", "0o211"])
def test_bch_words_of_another_tool(polynomial, first_bit):
    generator = np.array(list(f"{0o41567:b}"), int)  # Lin and Costello's table, for t = 2
    code, rng = (
        framework.make_code("bch", m=7, t=2, polynomial=polynomial, first_bit=first_bit),
        np.random.default_rng(0),
    )
    words = np.array([np.convolve(rng.integers(2, size=113), generator) % 2 for _ in range(20)])
    words = words if first_bit == "highest" else words[:, ::-1]
    received = words ^ np.isin(np.arange(127), (5, 90))
    found = framework.decode(received, code=code, channel="bsc:p=0.01", decoder="bounded-distance")
    assert np.array_equal(code.encode(found.values), words)
    assert framework.info(code)["field_polynomial"] == "x^7+x^3+1"


@pytest.mark.parametrize(
    ("polynomial", "words"), [("x^7+x^2+1", "primitive"), ("x^5+x^2+1", "degree 5"), ("y", "read")]
)
def test_bad_field_polynomials(refused, polynomial, words):
    refused(f"info bch:polynomial={polynomial}", words)

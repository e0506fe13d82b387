import numpy as np
import pytest

import framework
from framework.algebra import Bits, GaloisField, rank
from tests.decoders.plain_nonbinary import Plain
from tests.support import all_bits, assert_verified, point


@pytest.mark.parametrize(
    ("spec", "rate"),
    [
        ("field=2,size=13", 1 / 2),
        ("field=4,size=7,row_weight=6", 1 / 3),
        ("field=16,size=17,seed=3", 1 / 2),
        ("field=1024,size=13", 1 / 2),
        ("field=8,size=31,row_weight=10", 3 / 5),
        ("field=32,size=13,copies=5", 1 - 12 / 20),
        ("field=8,size=19,copies=3,row_weight=12", 1 - 8 / 18),
    ],
)
def test_kasais_codes_commute_and_have_their_rate(spec, rate):
    code = framework.make_code(f"nonbinary-qldpc:{spec}")
    hz, hx = (np.asarray(block.matrix).astype(int) for block in code.blocks)
    assert not (hx @ hz.T % 2).any()
    assert rate * code.n - 1e-9 <= code.k <= rate * code.n + 2 * code.bits_per_symbol
    assert code.k == code.n - sum(rank(block.matrix) for block in code.blocks)
    assert_verified(code)


def test_kasais_entries_are_no_disguise_of_a_binary_code():
    """If they were, each block of checks would have one dependent row of symbols."""
    assert framework.make_code("nonbinary-qldpc:field=64,size=13").k == 6 * 13 * 4


@pytest.mark.parametrize(
    "spec", ["field=12", "size=11", "row_weight=7", "copies=2,row_weight=10", "field=1024,size=701"]
)
def test_impossible_codes_are_refused(refused, spec):
    refused(f"info nonbinary-qldpc:{spec}")


def test_a_users_matrix_means_sums_in_the_field(tmp_path):
    h = np.array([[1, 5, 3, 0, 2], [0, 7, 1, 6, 4]])
    np.savetxt(tmp_path / "h.csv", h, fmt="%d", delimiter=",")
    code = framework.make_code(f"nonbinary-ldpc:field=8,h={tmp_path / 'h.csv'}")
    assert code.check_matrix == framework.make_code("nonbinary-ldpc:field=8", h=h).check_matrix
    field = GaloisField(3)
    words = code.encode(all_bits(code.k)).reshape(-1, 1, 5, 3) @ [1, 2, 4]
    products = np.where((words > 0) & (h > 0), field.powers[(field.logs[words] + field.logs[h]) % 7], 0)
    assert code.k == 9
    assert not np.bitwise_xor.reduce(products, axis=2).any()


@pytest.mark.parametrize("text", ["1 2\n3 9\n", "1 2\n3\n", "1 -1\n", "0,1,2,3,4\n1,0,0,2,2\n", "h\n", "1 2.5\n"])
def test_a_bad_matrix_is_refused(refused, tmp_path, text):
    (tmp_path / "h.txt").write_text(text)
    refused("info nonbinary-ldpc:field=8,h=h.txt")


@pytest.mark.parametrize(
    ("spec", "channel"),
    [
        ("field=2,column_weight=3,row_weight=6", "awgn:ebn0=3"),
        ("field=8,column_weight=3,row_weight=6", "rayleigh:ebn0=5"),
        ("field=16", "awgn:ebn0=2"),
        ("field=32,symbols=48", "awgn:ebn0=2"),
        ("field=64,symbols=48", "rayleigh:ebn0=4.5"),
        ("field=128,symbols=24", "awgn:ebn0=2.5"),
        ("field=1024,symbols=16", "awgn:ebn0=2.5"),
    ],
)
def test_the_lanes_decide_as_the_plain_version_does(spec, channel):
    code = framework.make_code(f"nonbinary-ldpc:{spec}")
    channel = framework.make_channel(channel)
    rng = np.random.default_rng(1)
    llrs = channel.apply(code.emit(20, rng), rng)
    syndromes = np.asarray(code.syndromes_of(Bits.of(llrs < 0)))
    found = framework.make_decoder("nonbinary-bp:iterations=4").compile(code, channel).correct(syndromes, np.abs(llrs))
    plain = Plain(code.check_matrix, code.bits_per_symbol)
    errors, counts = zip(
        *(plain.decode(*row, 4) for row in zip(syndromes, map(plain.priors, np.abs(llrs)), strict=True)), strict=True
    )
    assert np.array_equal(np.where(found.gave_up, -1, 1) * found.details["iterations"], counts)
    assert np.array_equal(np.asarray(found.value)[~found.gave_up], np.array(errors)[~found.gave_up])
    assert 1 < np.abs(counts).mean() < 4


def test_one_check_gives_the_likeliest_symbols():
    code = framework.make_code("nonbinary-ldpc:field=4,h=[[1,2,3,0]]")
    llrs = np.random.default_rng(1).normal(0, 2, (50, 8))
    words = code.encode(all_bits(code.k))
    chances = np.exp(-llrs @ words.T)
    symbols = words.reshape(-1, 4, 2) @ [1, 2]
    best = np.einsum("rw,wsv->rsv", chances, symbols[..., None] == np.arange(4)).argmax(axis=2)
    decoder = framework.compile_decoder("nonbinary-bp:iterations=1", code=code)
    found = decoder.correct(code.syndromes_of(Bits.of(llrs < 0)), np.abs(llrs))
    assert np.array_equal((np.asarray(found.value) ^ (llrs < 0)).reshape(-1, 4, 2) @ [1, 2], best)


def test_joint_decoding_uses_what_x_says_of_z():
    options = {"code": "nonbinary-qldpc:field=32,size=13", "shots": 100}
    apart, joint = (point(**options, decoder=f"nonbinary-bp:joint={one}", p=0.05) for one in (False, True))
    assert joint.metrics["block_error"].high < apart.metrics["block_error"].low
    alike = (
        point(**options, decoder=f"nonbinary-bp:joint={one}", channel="pauli:px=0.0291,py=0.0009,pz=0.0291")
        for one in (False, True)
    )
    assert len({found.errors for found in alike}) == 1, "here X and Z errors are independent"


@pytest.mark.parametrize("channel", ["depolarizing:p=0", "phase-flip:p=1", "biased:p=1e-9", "erasure:p=0.03"])
def test_extreme_channels(channel):
    found = point(code="nonbinary-qldpc:field=64,size=13", channel=channel, shots=30)
    assert (found.decoder.name, found.errors) in (("nonbinary-bp", 0), ("bp-osd", 0))
    assert not point(code="nonbinary-qldpc:field=64,size=13", channel=channel, decoder="nonbinary-bp", shots=30).errors

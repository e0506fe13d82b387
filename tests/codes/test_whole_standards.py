"""The standards from end to end, against other implementations' values and plain readings of their text."""

import hashlib

import numpy as np
import pytest

import framework
from framework.algebra import CrcAlgorithm, GaloisField
from framework.families.modulation import Modulation
from framework.families.signals import bits_of, numbers_of, random_bits
from tests.support import assert_rate, assert_verified, point


def messages(code, count=3):
    return random_bits(np.random.default_rng(1), count, code.k)


@pytest.mark.parametrize(
    ("mcs", "table", "resources", "layers", "k", "filled", "digest"),
    [
        (14, 1, 7200, 1, 15624, 15553, "71145ba28436"),
        (27, 2, 1008, 4, 29704, 29862, "c17245cb5c85"),
        (3, 1, 144, 1, 64, 70, "c24f91304d8a"),
        (24, 4, 3000, 3, 75792, 74970, "4291b93a8ff2"),
        (5, 1, 30001, 1, 22032, 22207, "1a7d696151c6"),
        (4, 1, 182, 4, 432, 437, "6464bf5a5869"),
    ],
)
def test_transport_blocks_are_those_of_sionna(mcs, table, resources, layers, k, filled, digest):
    """Its TBEncoder 2.2 for the PDSCH, on a message that has zeros from `filled` on."""
    code = framework.make_code(
        "nr-transport", mcs=mcs, table=table, resources=resources, layers=layers, rnti=77, cell=5
    )
    places = np.arange(code.k)
    word = code.encode((places**2 % 7 < 3) & (places < filled))
    assert (code.k, hashlib.sha256(word.tobytes()).hexdigest()[:12]) == (k, digest)


@pytest.mark.parametrize("decoder", ["bp", "bp:method=min-sum"])
@pytest.mark.parametrize("spec", ["mcs=20,resources=3001", "mcs=0,table=3,resources=700"])
def test_a_transport_block_is_decoded_and_its_crcs_reject_a_wrong_word(spec, decoder):
    code = framework.make_code(f"nr-transport:{spec}")
    assert point(code=code, decoder=decoder, ebn0=9, shots=4).errors == 0
    words = code.encoder.encode(messages(code))
    words[1, 5] ^= 1
    assert code.accepts(words).tolist() == [True, False, True]


@pytest.mark.long
@pytest.mark.parametrize(
    ("k", "n", "snr", "rate"), [(1000, 1806, 11.07, 0.81), (1000, 1128, 18.21, 0.31), (500, 666, 16.43, 0.016)]
)
def test_5g_with_64qam_has_sionnas_error_rates(k, n, snr, rate):
    found = point(
        code=f"nr-ldpc:k={k},n={n},symbol_bits=6",
        channel="awgn:modulation=64qam",
        decoder="bp:schedule=flooding,iterations=20",
        snr=snr,
        metric="message_error",
        shots=3000,
    )
    assert_rate(found, rate, metric="message_error", reference_shots=1000, rounding=0.03)


def test_space_time_codes_take_the_5g_labels():
    for size in (16, 64, 256):
        own = framework.make_code(f"spatial-multiplexing:qam={size},labels=5g").constellation.points
        assert own == pytest.approx(Modulation.of(f"{size}qam", "5g").points)


def test_dvb_s2_has_the_standards_bch_code_and_interleaver():
    code = framework.make_code("dvb-s2-frame:n=16200,rate=3/5,modulation=8psk")
    sent = messages(code, 1)
    word = code.encode(sent).reshape(-1, 3)[:, ::-1].T.ravel()
    assert (code.k, word[: code.k].tolist()) == (9552, sent[0].tolist())
    assert np.array_equal(framework.make_code("dvb-s2:rate=3/5").encode(word[:9720])[0], word)
    for factor in (0b100000000101011, 0b100100101000001):  # the first two of Table 6b
        remainder = 0
        for bit in word[:9720].tolist():
            remainder = remainder << 1 | bit
            remainder ^= factor * (remainder >> 14)
        assert remainder == 0


def test_dvb_s2s_bch_code_mends_what_the_ldpc_code_leaves():
    code = framework.make_code("dvb-s2-frame:n=16200")
    sent = messages(code, 2)
    words = code.outer_code.encode(sent)
    words[0, 100:112] ^= 1
    words[1, 100:113] ^= 1
    found = framework.compile_decoder("auto", code=code).decode(5 - 10.0 * code.inner.encode(words))
    assert (found.gave_up.tolist(), found.value[0].tolist()) == ([False, True], sent[0].tolist())


@pytest.mark.parametrize(("name", "rings", "counts"), [("16apsk", [2.7], [4, 12]), ("32apsk", [2.5, 4], [4, 12, 16])])
def test_apsk_has_evenly_filled_rings(name, rings, counts):
    points = Modulation.of(name, rings=rings).points
    for radius, count in zip([1, *rings], counts, strict=True):
        angles = np.sort(np.angle(points[np.isclose(np.abs(points), radius * np.abs(points).min())]))
        assert np.diff(angles) == pytest.approx([2 * np.pi / count] * (count - 1))


def plain_rate_matching(word, length, version):
    """Section 5.1.4.1 of TS 36.212, with None for its dummy bits."""
    pattern = [0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30]
    pattern += [column + 1 for column in pattern]
    rows = -(-len(word) // 3 // 32)
    first, second, third = ([None] * (32 * rows - len(word) // 3) + word[stream::3] for stream in range(3))
    places = [pattern[index // rows] + 32 * (index % rows) for index in range(32 * rows)]
    circle = [first[place] for place in places]
    for place in places:
        circle += [second[place], third[(place + 1) % (32 * rows)]]
    start = rows * (2 * -(-len(circle) // (8 * rows)) * version + 2)
    return [bit for bit in (circle * 9)[start:] if bit is not None][:length]


@pytest.mark.parametrize(("k", "n", "version"), [(16, 200, 0), (80, 150, 1), (1000, 1300, 2), (1000, 4000, 3)])
def test_lte_attaches_its_crc_and_matches_its_rate(k, n, version):
    code = framework.make_code("lte-turbo", k=k, n=n, crc="crc24a", redundancy=version)
    sent = messages(code, 1)
    crc = CrcAlgorithm.of("crc24a").value_of(np.packbits(sent).tobytes())
    whole = framework.make_code("lte-turbo", k=k + 24).encode(np.hstack([sent, bits_of(np.array([[crc]]), 24)]))
    assert code.encode(sent)[0].tolist() == plain_rate_matching(whole[0].tolist(), n, version)


@pytest.mark.parametrize("decoder", ["turbo", "turbo:method=max-log"])
def test_ltes_crc_flags_every_failure(decoder):
    found = point(
        code="lte-turbo:k=200,n=330,crc=crc24b", decoder=decoder, ebn0=2.5, shots=300, metric="undetected_error"
    )
    assert 10 < found.errors < 250
    assert found.metrics["undetected_error"].value == 0


def test_ccsds_words_are_reed_solomon_words_in_berlekamps_basis():
    """The standard's matrix takes the usual basis to the dual one."""
    to_dual = np.zeros(256, int)
    for bit, row in enumerate([0x7B, 0xAF, 0x99, 0xFA, 0x86, 0xEC, 0xEF, 0x8D]):
        to_dual[np.arange(256) >> bit & 1 == 1] ^= row
    code, field = framework.make_code("ccsds").outer_code, GaloisField(8, 0x187)
    sent = messages(code, 1)
    word = code.encode(sent)
    symbols = np.argsort(to_dual)[numbers_of(word, 8)[0]]
    for root in 11 * np.arange(112, 144):
        terms = field.powers[(field.logs[symbols] + root * np.arange(255)[::-1]) % 255]
        assert np.bitwise_xor.reduce(terms[symbols > 0]) == 0
    word[0, 8:136] ^= 1
    assert np.array_equal(framework.compile_decoder("bounded-distance", code=code).decode(1 - 2.0 * word).value, sent)


@pytest.mark.parametrize(
    ("spec", "n", "parities"),
    [
        ("k=64", 128, 0x0E69166BEF4C0BC2),
        ("k=128", 256, 0x73F5E8390220CE51),
        ("k=256", 512, 0x1D21794A22761FAE),
        ("k=1024", 2048, 0xCFA794F49FA5A0D8),
        ("k=1024,rate=2/3", 1536, 0x51236781781D416A),
        ("k=1024,rate=4/5", 1280, 0x678ECB51FE821D5C),
        ("k=4096,rate=4/5", 5120, 0x473BC533A12C3596),
    ],
)
def test_ccsds_ldpc_checks_give_the_published_generators(spec, n, parities):
    """The first 64 parity bits of the first row."""
    code = framework.make_code(f"ccsds-ldpc:{spec}")
    word = code.encode(np.eye(1, code.k, dtype=np.uint8))[0]
    assert (code.n, np.packbits(word[code.k : code.k + 64]).tobytes().hex()) == (n, f"{parities:016x}")


@pytest.mark.parametrize("decoder", ["successive-cancellation:list=4", "successive-cancellation:list=200", "osd"])
@pytest.mark.parametrize(
    "more", ["k=12", "k=12,crc=crc6", "k=8,crc=crc-16/ibm-3740", "k=20,frozen=[0,3,5,6,9,14,15,16,19,23,24,29]"]
)
def test_a_systematic_polar_code_shows_its_message(more, decoder):
    code = framework.make_code(f"polar:n=32,systematic=true,{more}")
    sent = messages(code, 20)
    words = code.encode(sent)
    assert np.array_equal(words[:, code.encoder.information], sent)
    assert np.array_equal(framework.compile_decoder(decoder, code=code).decode(4 - 8.0 * words).value, sent)
    assert_verified(code)


def test_a_systematic_polar_code_has_the_same_block_errors_and_fewer_bit_errors():
    plain, systematic = (
        point(code=f"polar:n=256,k=128,systematic={flag}", ebn0=2, shots=4000) for flag in (False, True)
    )
    assert_rate(systematic, plain.errors / plain.shots, reference_shots=plain.shots)
    assert systematic.metrics["bit_error"].value < plain.metrics["bit_error"].value / 1.5

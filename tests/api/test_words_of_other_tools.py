"""Words, labels and files that another tool made."""

import binascii
import json
import zlib

import numpy as np
import pytest

import framework
from framework.algebra import BinaryMatrix, CrcAlgorithm, regular_matrix
from framework.formats import write_matrix
from tests.support import all_bits, assert_rate, counts, point

# The CRC of "123456789", from Greg Cook's Catalogue of Parametrised CRC Algorithms.
CHECK_VALUES = """5/usb 19; 7/mmc 75; 8/smbus f4; 8/autosar df; 8/bluetooth 26; 8/dvb-s2 bc; 8/maxim-dow a1;
8/sae-j1850 4b; 15/can 059e; 16/arc bb3d; 16/dnp ea82; 16/ibm-3740 29b1; 16/ibm-sdlc 906e; 16/kermit 2189;
16/modbus 4b37; 16/usb b4c8; 16/xmodem 31c3; 24/ble c25a56; 24/lte-a cde703; 24/lte-b 23ef52; 24/openpgp 21cf02;
32/bzip2 fc891918; 32/cksum 765e7680; 32/iscsi e3069283; 32/iso-hdlc cbf43926; 32/mpeg-2 0376e6e7;
64/ecma-182 6c40df5f0b497347; 64/xz 995dc9bbdf1939fa"""


def bits_of(data, order):
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder=order)


@pytest.mark.parametrize(("name", "value"), [entry.split() for entry in CHECK_VALUES.split(";")])
def test_a_named_crc_has_its_check_value(name, value):
    is_reflected = CrcAlgorithm.of(f"CRC-{name.upper()}").reflect
    code = framework.make_code("crc", polynomial=f"crc-{name}", k=72)
    checks = code.encode(bits_of(b"123456789", "little" if is_reflected else "big"))[0, 72:]
    assert int("".join(map(str, checks[::-1] if is_reflected else checks)), 2) == int(value, 16)
    assert int(framework.info(code)["check_value"], 16) == int(value, 16)


@pytest.mark.parametrize("decoder", ["auto", "bp-osd", "sgrand:llrs=true", "hard-decision", "orbgrand"])
@pytest.mark.parametrize(
    ("spec", "order"),
    [
        ("polynomial=crc-32/ethernet", "little"),
        ("polynomial=crc32,init=0xffffffff,reflect=true,xorout=0xffffffff", "little"),
        ("polynomial=crc-32/ethernet,first_bit=highest", "big"),
    ],
)
def test_a_frame_with_zlibs_crc_is_a_word(spec, order, decoder):
    payload = b"a real frame"
    frame = bits_of(payload + zlib.crc32(payload).to_bytes(4, "little"), order)
    assert np.array_equal(framework.encode(frame[:96], code=f"crc:{spec},k=96")[0], frame)
    llrs = 5 - 10.0 * frame
    llrs[100] *= -0.1
    found = framework.decode(llrs, code=f"crc:{spec},k=96", decoder=decoder)
    assert (found.values[0].tolist(), found.failed[0]) == (frame[:96].tolist(), False)
    assert found.llrs is None or np.array_equal(found.llrs[0] < 0, frame)


def test_a_bare_polynomial_keeps_its_words():
    word = framework.encode(bits_of(b"hello", "big"), code="crc:polynomial=crc16,k=40")[0]
    assert np.packbits(word[40:]).tobytes() == binascii.crc_hqx(b"hello", 0).to_bytes(2, "big")


@pytest.mark.parametrize(
    "spec",
    [
        "polar:n=64,k=24,crc=crc-8/autosar",
        "nr-ldpc:k=40,n=120,crc=crc-16/usb",
        "nr-polar:k=20,n=108,link=downlink,rnti=77",
    ],
)
def test_a_crcs_constants_pass_through_a_code(spec):
    code, rng = framework.make_code(spec), np.random.default_rng(1)
    messages = rng.integers(2, size=(20, code.k))
    assert code.encode(0 * messages).any()
    found = framework.decode(3 - 6.0 * code.encode(messages) + rng.normal(size=(20, code.n)), code=code)
    assert np.array_equal(found.values, messages)
    assert not found.failed.any()


def test_downlink_control_has_its_leading_ones_and_its_mask():
    """TS 38.212, section 7.3.2, by long division."""
    payload, rnti = np.random.default_rng(2).integers(2, size=30), 0xBEEF
    register = int("1" * 24 + "".join(map(str, payload)), 2) << 24
    while register.bit_length() > 24:
        register ^= 0x1B2B117 << register.bit_length() - 25
    code = framework.make_code("nr-polar", k=30, n=128, link="downlink", rnti=rnti)
    word = np.zeros(128, np.uint8)
    word[code.sent_columns] = code.encode(payload)[0]
    for half in (1, 2, 4, 8, 16, 32, 64):
        pairs = word.reshape(-1, 2, half)
        pairs[:, 0] ^= pairs[:, 1]
    assert int("".join(map(str, word[code.inputs.checks])), 2) == register ^ rnti
    other = framework.make_code(code, rnti=rnti + 1)
    assert framework.decode(9 - 18.0 * code.encode(payload), code=other, decoder="successive-cancellation").failed.all()


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("crc:polynomial=crc-16/modbos", "crc-16/modbus"),
        ("crc:polynomial=crc6,init=0x40", "6 bits"),
        ("crc:init=x", "whole"),
    ],
)
def test_bad_crcs(refused, spec, words):
    refused(f"info {spec}", words)


def standard_points(bits):
    s = 1 - 2.0 * all_bits(bits)[:, ::-1].T
    if bits == 4:
        return (s[0] * (2 - s[2]) + 1j * s[1] * (2 - s[3])) / 10**0.5
    if bits == 6:
        return (s[0] * (4 - s[2] * (2 - s[4])) + 1j * s[1] * (4 - s[3] * (2 - s[5]))) / 42**0.5
    return (s[0] * (8 - s[2] * (4 - s[4] * (2 - s[6]))) + 1j * s[1] * (8 - s[3] * (4 - s[5] * (2 - s[7])))) / 170**0.5


@pytest.mark.parametrize("bits", [4, 6, 8])
def test_5g_labels_are_the_standards(bits):
    name, points, rng = f"{2**bits}qam", standard_points(bits), np.random.default_rng(3)
    assert np.allclose(framework.modulate(all_bits(bits)[:, ::-1], name, labels="5g")[:, 0], points)
    samples, gains = rng.normal(size=(2, 5, 7, 2)) @ [1, 1j]
    named, own = (
        framework.demodulate(samples, one, labels=labels, noise_variance=0.3, gains=gains)
        for one, labels in ((name, "5g"), (points, None))
    )
    assert np.allclose(named, own, atol=1e-4)


def test_an_interleaved_5g_code_gets_the_standards_link():
    """Sionna's tables give 0.016 for this link."""
    options = {
        "code": "nr-ldpc:k=500,n=666,symbol_bits=6",
        "decoder": "bp:iterations=20,schedule=flooding",
        "shots": 4000,
    }
    found = point(channel="awgn:modulation=64qam,snr=16.43", **options)
    assert_rate(found, 0.016, reference_shots=10_000, rounding=0.05)
    assert (found.channel.params["labels"], found.warnings) == (["5g"], ())


def test_the_labels_matter_to_an_interleaved_code():
    options = {"code": "nr-ldpc:k=600,n=1200,symbol_bits=4", "decoder": "bp:iterations=20", "shots": 2000, "ebn0": 3.5}
    standard = point(channel="awgn:modulation=16qam", **options)
    assert_rate(standard, 0.044, reference_shots=20_000, rounding=0.05)
    assert point(channel="awgn:modulation=16qam,labels=halves", **options).errors > 2 * standard.errors


def test_other_codes_keep_their_labels_and_a_mismatch_is_told():
    options = {"decoder": "bp", "shots": 50, "ebn0": 3}
    usual, named = (
        point(code="wifi-ldpc", channel=f"awgn:modulation=16qam{labels}", **options)
        for labels in ("", ",labels=halves")
    )
    assert "labels" not in usual.channel.params
    assert np.array_equal(
        framework.modulate([[0, 1, 1, 0]], "16qam"), framework.modulate([[0, 1, 1, 0]], "16qam", labels="halves")
    )
    assert counts([named])[0][0] == usual.shots
    (warning,) = point(code="nr-ldpc:symbol_bits=2", channel="awgn:modulation=16qam", **options).warnings
    assert "symbol_bits=2" in warning


@pytest.fixture
def long_checks(tmp_path):
    """Sparse, with a dependent row, and with both halves invertible."""
    rng = np.random.default_rng(4)
    halves = [np.eye(300, dtype=np.uint8) | np.tril(rng.random((300, 300)) < 0.015) for _ in range(2)]
    checks = np.hstack([half[rng.permutation(300)][:, rng.permutation(300)] for half in halves])
    write_matrix(tmp_path / "h.mtx", BinaryMatrix.of(np.vstack([checks, checks[0] ^ checks[1]])))
    return checks, f"linear:h={tmp_path / 'h.mtx'}"


@pytest.mark.parametrize("message", ["first", "last", list(range(299, -1, -1))])
def test_the_message_lies_where_it_is_told_to(long_checks, message, caplog):
    checks, spec = long_checks
    code, messages = framework.make_code(spec, message=message), np.random.default_rng(5).integers(2, size=(4, 300))
    columns = {"first": range(300), "last": range(300, 600)}.get(str(message), message)
    words = framework.encode(messages, code=code)
    assert not (words @ checks.T % 2).any()
    assert np.array_equal(words[:, list(columns)], messages)
    assert np.array_equal(framework.decode(words, code=code, channel="bsc:p=0.01", decoder="bp").values, messages)
    assert "warning" not in caplog.text


def test_a_message_that_is_not_first_is_shown_and_told(long_checks, caplog):
    _, spec = long_checks
    messages, facts = np.random.default_rng(6).integers(2, size=(4, 300)), framework.info(spec)
    assert np.array_equal(framework.encode(messages, code=spec)[:, facts["message_positions"]], messages)
    assert "message=first" in caplog.text
    assert framework.info(f"{spec},message=last")["message_columns"] == "300-599"


@pytest.mark.parametrize(
    ("message", "words"), [("first", "cannot hold"), ("[0,0]", "2 different"), ("[0,9]", "0 to 3")]
)
def test_columns_that_cannot_hold_the_message(refused, message, words):
    refused(f"info linear:h=[1100,0011],message={message}", words)


def test_a_long_code_with_any_columns_encodes_or_is_refused():
    checks, rng = regular_matrix(1200, 3, 6, 0), np.random.default_rng(7)
    columns = rng.permutation(framework.make_code("linear", h=checks).encoder.information)
    code = framework.make_code("linear", h=checks, message=columns.tolist())
    assert all(check.passed for check in framework.verify(code))


def test_a_css_code_from_json(cli, refused, tmp_path):
    content = {"name": "small", "n": 4, "checks": {"X": [[0, 1, 2, 3]], "Z": [[0, 1], [2, 3]]}}
    (tmp_path / "a.json").write_text(json.dumps(content, indent=2), encoding="utf-16")
    assert json.loads(cli("info css:file=a.json --format json").out)["stabilizers"] == ["XXXX", "ZZII", "IIZZ"]
    for damage, words in (({"n": 3}, "X check 0 has 3"), ({"checks": {"X": []}}, "Z checks"), ({"n": "4"}, "expected")):
        (tmp_path / "a.json").write_text(json.dumps(content | damage))
        refused("info css:file=a.json", "a.json", words)


@pytest.mark.parametrize(
    "text",
    [
        "8\nawgn\n0.75\n7 6 5 3 4 2 1 0\n",
        "16\r\nbec\r\n1e-1\r\n15 14 13 11 7 12 10 9 6 5 3 8 4 2 1 0",
        "0,1,2,4,3,5,6,7",
    ],
)
def test_frozen_inputs_from_an_order_of_reliability(tmp_path, text):
    (tmp_path / "a.pc").write_text(text)
    assert framework.info(f"polar:n=8,k=3,frozen={tmp_path / 'a.pc'}")["frozen"] == [0, 1, 2, 3, 4]


def test_a_damaged_cell_is_named_and_a_title_may_hold_a_number(cli, refused, tmp_path):
    (tmp_path / "frozen.csv").write_text("0,1,oops,4\n")
    refused("info polar:n=8,k=4,frozen=frozen.csv", "line 1", "'oops'")
    for title in ("Run 10", "Sample 3 of 12", "Day 1"):
        (tmp_path / "a.01").write_text(f"{title}\n000100\n000000\n")
        assert "decoded 2 shots" in cli("decode --code steane --decoder grand --input a.01 --output b.csv").err
    (tmp_path / "a.csv").write_text("none,0,0,1,0,0\n0,0,0,0,0,0\n")
    refused("decode --code steane --decoder grand --input a.csv --output b.csv", "line 1")

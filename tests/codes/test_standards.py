"""The standards' codes, and their algebraic and tail-biting relatives."""

import itertools
import math

import numpy as np
import pytest

import framework
from framework.algebra import rank
from framework_plugins.codes.standards.tabulated import table
from tests.decoders import plain_frames as plain
from tests.support import answer, received


def messages_for(code, count=3):
    return np.random.default_rng(0).integers(2, size=(count, code.k), dtype=np.uint8)


@pytest.mark.parametrize("name", ["wifi-ldpc", "dvb-s2"])
def test_every_tabulated_ldpc_code_encodes_systematically_at_its_rate(name):
    for key in (key for key in table(name) if key.startswith("n=")):
        for rate in list(table(name)[key])[:: 5 if key == "n=64800" else 1]:
            code = framework.make_code(f"{name}:{key},rate={rate}")
            words, (top, bottom) = code.encode(messages_for(code)), map(int, rate.split("/"))
            assert np.array_equal(words[:, : code.k], messages_for(code))
            assert not (code.check_matrix.to_scipy() @ words.T % 2).any()
            assert code.k * bottom == code.n * top or (key == "n=16200" and -0.06 < code.k / code.n - top / bottom < 0)


def test_lte_interleavers_are_permutations_and_its_encoder_is_two_registers():
    sizes = table("lte-turbo")["k"]
    assert len(sizes) == 188
    for k in sizes:
        assert np.array_equal(np.sort(framework.make_code("lte-turbo", k=k).interleaver()), np.arange(k))
    code = framework.make_code("lte-turbo:k=40")
    (message,), parities, tails = messages_for(code, 1), [], []
    for bits in (message, message[(3 * np.arange(40) + 10 * np.arange(40) ** 2) % 40]):
        state = 0
        for bit in bits:
            state, parity = plain.lte_step(state, bit)
            parities.append(parity)
        for _ in range(3):
            bit = (state >> 1 ^ state) & 1
            state, parity = plain.lte_step(state, bit)
            tails += [bit, parity]
    assert code.encode(message)[0].tolist() == [
        *np.column_stack([message, parities[:40], parities[40:]]).ravel(),
        *tails,
    ]


def test_random_5g_sizes_come_back_through_a_quiet_channel():
    rng = np.random.default_rng(0)
    for _ in range(12):
        k = int(rng.integers(12, 141))
        n = int((k + 27) * rng.uniform(1.3, 9)) // 2 * 2
        ldpc = f"nr-ldpc:k={7 * k},n={7 * n},crc=standard,symbol_bits=2"
        for spec in (f"nr-polar:k={k},n={n}", f"nr-polar:k={k},n={n},link=downlink", ldpc):
            code, _, sent, llrs = received(spec, 12, 3)
            found = framework.decode(llrs, code=code, decoder="bp" if spec == ldpc else "successive-cancellation")
            assert np.array_equal(found.values, sent.message), spec
            assert not found.failed.any()


@pytest.mark.parametrize(("k", "n"), [(12, 32), (19, 64), (15, 256)])
def test_short_uplink_payloads_get_parity_bits_from_a_cyclic_register(k, n):
    code = framework.make_code("nr-polar", k=k, n=n)
    inputs = plain.polar_transform(code.encoder.encode(messages_for(code, 1))[0])
    parities, register = code.inputs.checks[6:], [0] * 5
    assert len(parities) == 3
    for place, bit in enumerate(inputs):
        register = [*register[1:], register[0]]
        assert place not in parities or bit == register[0]
        register[0] ^= 0 if place in parities else bit


def test_redundancy_versions_are_turns_of_one_circle():
    whole = framework.make_code("nr-ldpc:k=720,n=3600,graph=2")
    circle = whole.encode(messages_for(whole))
    for version, start in enumerate((0, 13, 25, 43)):
        code = framework.make_code("nr-ldpc:k=720,n=1500,graph=2", redundancy=version)
        assert np.array_equal(code.encode(messages_for(code)), np.roll(circle, -72 * start, axis=1)[:, :1500])


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("lte-turbo:k=1000", "992.*1008"),
        ("wifi-ldpc:n=1300", "1296"),
        ("dvb-s2:rate=9/10", "8/9"),
        ("nr-ldpc:k=9000,n=18000", "8448"),
        ("nr-polar:k=5", "nearest is 12"),
        ("polar:n=1000", "512 or 1024"),
        ("polar:n=8,k=4,frozen=[1,2,3,5]", "count from 0"),
    ],
)
def test_a_size_that_is_lacking_is_refused_with_the_nearest(spec, words):
    with pytest.raises(framework.InputError, match=words):
        _ = framework.make_code(spec).check_matrix


@pytest.mark.parametrize("content", ["0 1 2 4\n", "\ufeff4,2,1,0\r\n", "1\n1\n1\n0\n1\n0\n0\n0"])
def test_frozen_bits_come_from_a_file(tmp_path, content):
    (tmp_path / "frozen.txt").write_text(content, encoding="utf-8")
    code = framework.make_code("polar:n=8,k=4", frozen=tmp_path / "frozen.txt")
    assert np.array_equal(code.encode([1, 0, 1, 1])[0], plain.polar_transform(np.array([0, 0, 0, 1, 0, 0, 1, 1])))


@pytest.mark.parametrize("spec", ["n=15,k=9", "n=12,k=7,first_root=0", "n=20,k=14,m=8,polynomial=0x187,first_root=112"])
def test_reed_solomon_corrects_errors_and_erasures_up_to_its_distance(spec):
    code, channel, sent, _ = received(f"reed-solomon:{spec}", 3, 200)
    (n, k), rng = code.reported_size, np.random.default_rng(0)
    assert code.n - rank(code.check_matrix) == code.k
    llrs, erasures = (1 - 2.0 * sent.signal).reshape(200, n, -1), rng.integers(n - k + 1, size=200)
    is_beyond = np.arange(200) % 2 == 1
    for row, erased, extra in zip(llrs, erasures, is_beyond, strict=True):
        places = rng.permutation(n)
        row[places[:erased], 1] = 0
        row[places[erased:][: (n - k - erased) // 2 + extra], rng.integers(code.symbol_bits)] *= -1
    found = answer("bounded-distance", code, channel, llrs.reshape(200, -1))
    assert np.array_equal(found.gave_up | (found.value != sent.message).any(axis=1), is_beyond)


@pytest.mark.parametrize(
    ("spec", "size"), [("shorten=6", (25, 15)), ("extended=true", (32, 21)), ("shorten=9,extended=true", (23, 12))]
)
def test_changed_bch_codes_correct_two_errors_and_no_more(spec, size):
    code = framework.make_code(f"bch:m=5,t=2,{spec}")
    assert (code.n, code.k) == size
    (point,) = framework.run(
        code=code, channel="bsc:p=0.05", decoder="bounded-distance", shots=40_000, seed=1, workers=1
    )
    exact = 1 - sum(math.comb(code.n, count) * 0.05**count * 0.95 ** (code.n - count) for count in range(3))
    assert abs(point.errors - exact * point.shots) < 4 * math.sqrt(exact * point.shots)


@pytest.mark.parametrize("generators", ["[7,5]", "[133,171,165]"])
def test_a_tail_biting_word_is_a_circular_convolution_and_viterbi_is_exact(generators):
    code, channel, _, llrs = received(f"convolutional:generators={generators},length=9,tail_biting=true", 0, 100)
    every = np.array(list(itertools.product((0, 1), repeat=9)), np.uint8)
    taps = [f"{int(one, 8):b}" for one in generators.strip("[]").split(",")]
    streams = [sum(np.roll(every, delay, axis=1) * int(tap) for delay, tap in enumerate(own)) % 2 for own in taps]
    words = np.stack(streams, axis=2).reshape(len(every), -1)
    assert np.array_equal(code.encode(every), words)
    assert np.array_equal(answer("viterbi", code, channel, llrs).value, every[(llrs @ words.T).argmin(axis=1)])

"""Arithmetic may change the time, never the rate: each soft decoder against a plain version in float64."""

import math

import numpy as np
import pytest

import framework
from tests.decoders import plain_frames, plain_propagation
from tests.support import SIGMAS, all_bits, point

FRAMES = 24
SC = "successive-cancellation"


def gaussian(signs, rng, sigma=0.8):
    return 2 * (signs + sigma * rng.normal(size=signs.shape)) / sigma**2


def fading(signs, rng):
    """Some bits are in deep fades, and the others far above them."""
    power = 10 ** rng.uniform(-0.5, 0.5, signs.shape) * np.where(rng.random(signs.shape) < 0.55, 3000, 1)
    return 2 * power * signs + 2 * np.sqrt(power) * rng.normal(size=signs.shape)


def known(size):
    return lambda signs, rng: np.where(rng.random(signs.shape) < 0.55, size * signs, gaussian(signs, rng, 1.3))


def spread(signs, rng):
    """Sizes from 1e-6 to 1e30, each wrong as often as it says."""
    sizes = 10 ** np.where(
        rng.random(signs.shape) < 0.5, rng.uniform(-6, 1, signs.shape), rng.uniform(1, 30, signs.shape)
    )
    return sizes * np.where(rng.random(signs.shape) < (1 - np.tanh(sizes / 2)) / 2, -signs, signs)


INPUTS = {
    "fading": fading,
    "fading in a small unit": lambda signs, rng: 1e-3 * fading(signs, rng),
    "erasures": lambda signs, rng: gaussian(signs, rng, 0.6) * (rng.random(signs.shape) > 0.25),
    "nearly erasures": lambda signs, rng: gaussian(signs, rng, 0.5) * np.where(rng.random(signs.shape) < 0.55, 1e-6, 1),
    "known bits": known(1e5),
    "certain bits": known(1e30),
    "tiny": lambda signs, rng: 1e-6 * gaussian(signs, rng),
    "large": lambda signs, rng: 300 * gaussian(signs, rng),
    "huge": lambda signs, rng: 1e29 * gaussian(signs, rng),
    "spread": spread,
}


def likeliest_word(code, llrs):
    messages = all_bits(code.k)
    return messages[(np.where(code.encode(messages) == (llrs < 0), 0, abs(llrs))).sum(axis=1).argmin()]


def likeliest_bits(code, llrs):
    messages = all_bits(code.k)
    logs = -np.where(code.encode(messages) == (llrs < 0), 0, abs(llrs)).sum(axis=1)
    zero, one = (np.logaddexp.reduce(np.where(messages == bit, logs[:, None], -np.inf)) for bit in (0, 1))
    return one > zero


def min_sum(scale, offset):
    def decode(code, llrs):
        word, _ = plain_frames.layered_min_sum(np.asarray(code.check_matrix, int), llrs, 8, scale, offset)
        return word[code.encoder.information]

    return decode


def sum_product(code, llrs):
    word = plain_propagation.on_logarithms(np.asarray(code.check_matrix, int), llrs, 8)
    return word[code.encoder.information]


def listed(size):
    return lambda code, llrs: plain_frames.list_decode(code.inputs, llrs, size)[0]


def turbo(scale, combine):
    return lambda code, llrs: plain_frames.lte_turbo(llrs, code.interleaver(), 3, scale, combine) < 0


BLOCK, CONVOLUTIONAL, LDPC = "bch:m=4,t=2", "convolutional:generators=[7,5],length=8", "ldpc:n=48"
DECODERS = [
    (BLOCK, "maximum-likelihood", likeliest_word),
    (BLOCK, "sgrand", likeliest_word),
    (BLOCK, "gcd:reorder=true", likeliest_word),
    (CONVOLUTIONAL, "viterbi", likeliest_word),
    (CONVOLUTIONAL, "bcjr:method=max-log", likeliest_word),
    (CONVOLUTIONAL, "bcjr", likeliest_bits),
    (LDPC, "bp:method=min-sum,scale=0.75,iterations=8", min_sum(0.75, 0)),
    (LDPC, "bp:method=offset-min-sum,iterations=8", min_sum(1, 0.5)),
    (LDPC, "bp:iterations=8", sum_product),
    ("polar:n=16,k=8", SC, listed(1)),
    ("polar:n=16,k=8", f"{SC}:list=4", listed(4)),
    ("lte-turbo:k=40", "turbo:method=max-log,iterations=3,stop=never", turbo(0.75, np.maximum)),
    ("lte-turbo:k=40", "turbo:iterations=3,stop=never", turbo(1, np.logaddexp)),
]


def frames(spec, kind, count, seed=1):
    code, rng = framework.make_code(spec), np.random.default_rng(seed)
    messages = rng.integers(2, size=(count, code.k))
    return code, messages, INPUTS[kind](1 - 2.0 * code.encode(messages), rng)


def assert_no_worse(ours, theirs):
    """A sign test on the frames that only one of the two gets wrong."""
    worse, better = (ours & ~theirs).sum(), (theirs & ~ours).sum()
    assert worse - better <= SIGMAS * math.sqrt(worse + better), (worse, better)


@pytest.mark.parametrize(("spec", "decoder", "plain"), DECODERS, ids=[one[1] for one in DECODERS])
def test_a_soft_decoder_equals_its_plain_version_on_every_kind_of_input(spec, decoder, plain):
    compiled = framework.compile_decoder(decoder, code=spec)
    for kind in INPUTS:
        code, messages, llrs = frames(spec, kind, FRAMES)
        # Sums of 1e30 and 1 leave float64 no digits either, and cutting bits that are right changes nothing.
        shown = llrs.clip(-1e9, 1e9) if kind in ("certain bits", "spread") else llrs
        is_wrong = (compiled.decode(llrs).value != messages).any(axis=1)
        is_wrong_in_plain = np.array(
            [(plain(code, row) != sent).any() for row, sent in zip(shown, messages, strict=True)]
        )
        assert (is_wrong & ~is_wrong_in_plain).sum() <= 2, kind  # ties, and rounding within the noise


@pytest.mark.parametrize(
    ("spec", "narrow", "wide"),
    [
        ("convolutional:length=60,puncture=[110,101]", "bcjr:method=max-log", "viterbi"),
        ("nr-ldpc:k=100,n=120", "bp:method=min-sum,iterations=20", "bp:method=min-sum,iterations=40,schedule=flooding"),
        ("polar:n=16,k=11", f"{SC}:list=8", "maximum-likelihood"),
    ],
)
@pytest.mark.parametrize("unit", [1, 0.01, 1e-6])
def test_short_lanes_make_no_floor_on_fading(spec, narrow, wide, unit):
    code, rng = framework.make_code(spec), np.random.default_rng(2)
    channel = framework.make_channel("rayleigh:modulation=256qam,ebn0=29")
    sent = code.emit(20_000, rng)
    llrs = channel.apply(sent, rng) * np.float32(unit)
    assert_no_worse(
        *((framework.decode(llrs, code=code, decoder=one).values != sent.message).any(axis=1) for one in (narrow, wide))
    )


@pytest.mark.parametrize("decoder", ["turbo", "turbo:method=max-log"])
@pytest.mark.parametrize("size", [50, 1000, 1e5, np.inf])
def test_filler_bits_only_help_a_turbo_code(decoder, size):
    code, rng = framework.make_code("lte-turbo:k=128"), np.random.default_rng(3)
    messages = rng.integers(2, size=(30, code.k)) * (np.arange(code.k) >= 64)
    llrs = gaussian(1 - 2.0 * code.encode(messages), rng, 0.9)
    llrs[:, 0 : 3 * 64 : 3] = llrs[:, 1 : 3 * 64 : 3] = size
    assert np.array_equal(framework.decode(llrs, code=code, decoder=decoder).values, messages)


@pytest.mark.parametrize("unit", [30, 1e4, 1e20])
def test_a_product_code_is_decoded_in_any_large_unit(unit):
    code, rng = framework.make_code("product"), np.random.default_rng(4)
    messages = rng.integers(2, size=(20, code.k))
    llrs = gaussian(1 - 2.0 * code.encode(messages), rng, 0.5)
    assert np.array_equal(framework.decode(llrs, code=code, decoder="turbo").values, messages)
    assert np.array_equal(framework.decode(unit * llrs, code=code, decoder="turbo").values, messages)


@pytest.mark.parametrize("decoder", ["sgrand", "gcd", "gcd:reorder=true"])
def test_confidence_is_shared_among_tied_words(decoder):
    code, rng = framework.make_code(BLOCK), np.random.default_rng(5)
    llrs = rng.integers(-2, 4, size=(400, code.n)) * 4.0
    costs = llrs @ code.encode(all_bits(code.k)).T
    ties = (costs == costs.min(axis=1, keepdims=True)).sum(axis=1)
    assert (ties > 1).sum() > 50
    assert (framework.decode(llrs, code=code, decoder=decoder).confidence <= 1 / ties + 1e-6).all()


def test_gcd_keeps_its_best_word_when_it_gives_up():
    options = {"code": "bch:m=6,t=5", "ebn0": 2, "shots": 2000, "metric": ["message_error", "abandoned"]}
    hurried, patient = (point(decoder=f"gcd:reorder=true,max_guesses={most}", **options) for most in (100, 10**6))
    assert hurried.metrics["abandoned"].value > 0.2
    assert hurried.metrics["message_error"].value < 1.5 * patient.metrics["message_error"].value

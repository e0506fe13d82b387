"""Ordered statistics, long lists and guessing on bursts, against enumeration."""

import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

import framework
from framework.algebra import Bits
from tests.support import all_bits, assert_rate, dense_rank, point, received


def plain_osd(code, llrs, order, beliefs=None):
    """The least cost of a codeword, as Fossorier and Lin find it."""
    beliefs = llrs if beliefs is None else beliefs
    rows = code.encode(np.eye(code.k, dtype=np.uint8))
    chosen = []
    for column in np.argsort(np.abs(beliefs), kind="stable")[::-1]:
        if len(pivots := len(chosen) + np.flatnonzero(rows[len(chosen) :, column])):
            rows[[len(chosen), pivots[0]]] = rows[[pivots[0], len(chosen)]]
            pivot = rows[len(chosen)].copy()
            rows[rows[:, column] == 1] ^= pivot
            rows[len(chosen)] = pivot
            chosen.append(column)
    start = np.bitwise_xor.reduce(rows[beliefs[chosen] < 0])
    sets = (list(own) for count in range(order + 1) for own in itertools.combinations(range(code.k), count))
    return min(llrs @ (start ^ np.bitwise_xor.reduce(rows[own])) for own in sets)


@pytest.mark.parametrize("order", range(5))
@pytest.mark.parametrize("spec", ["bch:m=5,t=5", "random-linear:n=150,k=12", "reed-muller:r=1,m=6", "hamming"])
def test_osd_skips_nothing_that_could_win(spec, order):
    code, _, _, llrs = received(spec, -3, 12)
    llrs *= np.random.default_rng(1).exponential(size=llrs.shape).astype(np.float32)
    found = framework.compile_decoder(f"osd:order={order}", code=code).decode(llrs)
    for row, word in zip(llrs.astype(float), code.encode(found.value), strict=True):
        assert row @ word == pytest.approx(plain_osd(code, row, order), abs=1e-4)


@pytest.mark.parametrize("order", [0, 2, 3])
def test_as_a_second_stage_it_sorts_by_the_beliefs(order):
    code, _, _, llrs = received("random-linear:n=90,k=12", -2, 12)
    beliefs = llrs + np.random.default_rng(1).normal(size=llrs.shape).astype(np.float32)
    hard = Bits.of(llrs < 0)
    earlier = framework.Estimate(value=hard, details={"beliefs": np.where(llrs < 0, -beliefs, beliefs)})
    found = framework.compile_decoder(f"osd:order={order}", code=code).resume(
        code.syndromes_of(hard), np.abs(llrs), earlier
    )
    for row, own, word in zip(llrs.astype(float), beliefs, np.asarray(found.value ^ hard), strict=True):
        assert row @ word == pytest.approx(plain_osd(code, row, order, own), abs=1e-4)


@pytest.mark.parametrize("channel", ["bsc:p=0.1", "erasure:p=0.5", "rayleigh:ebn0=3", "awgn:ebn0=200"])
def test_at_full_order_it_is_maximum_likelihood(channel):
    code, rng = framework.make_code("bch:m=4,t=2"), np.random.default_rng(1)
    llrs = framework.make_channel(channel).apply(code.emit(200, rng), rng).astype(float)
    found = framework.compile_decoder("osd", code=code, channel=channel).decode(llrs)
    assert (llrs * code.encode(found.value)).sum(axis=1) == pytest.approx(
        (llrs @ code.encode(all_bits(7)).T).min(axis=1)
    )
    assert ((found.details["doubt"] >= 0) & (found.details["doubt"] <= 1)).all()


def test_with_a_wide_margin_its_confidence_is_exact():
    code, _, _, llrs = received("bch:m=4,t=2", 0, 50)
    logs = -llrs.astype(float) @ code.encode(all_bits(7)).T
    found = framework.compile_decoder("osd:margin=40", code=code).decode(llrs)
    assert found.details["confidence"] == pytest.approx(np.exp(logs.max(axis=1) - logsumexp(logs, axis=1)), abs=1e-6)


@pytest.mark.parametrize("decoder", ["osd:order=1", "osd", "osd:margin=4"])
def test_it_predicts_its_own_errors_on_a_random_code(decoder):
    found = point(code="random-linear:n=48,k=24", decoder=decoder, ebn0=2, shots=5000, metric="predicted_error")
    assert_rate(found, found.metrics["predicted_error"].value, rounding=0.15)  # one code is not the mean of all


def test_after_bp_it_gains():
    alone, helped = (
        point(code="ccsds-ldpc", decoder=one, ebn0=2.5, shots=1000) for one in ("bp", "cascade:then=osd:order=2")
    )
    assert helped.errors < alone.errors / 2


@pytest.mark.long
@pytest.mark.parametrize(
    ("code", "decoder", "rate"),
    [
        ("bch:m=6,t=5", "auto", 4.5e-2),
        ("bch:m=7,t=6", "auto", 5.7e-2),
        ("reed-muller", "auto", 1.54e-2),
        ("ccsds-ldpc", "auto", 8.8e-3),
        ("pac", "successive-cancellation:list=256", 8.4e-3),
    ],
)
def test_published_rates_near_maximum_likelihood(code, decoder, rate):
    """From the Kaiserslautern database, which has 50 errors or more for each; and a public list decoder."""
    found = point(code=code, decoder=decoder, ebn0=2, shots=round(60 / rate), metric="ml_lower_bound")
    assert_rate(found, rate, reference_shots=50 / rate)
    assert decoder != "auto" or found.metrics["ml_lower_bound"].value > 0.85 * found.metrics["block_error"].value


def test_the_lower_bound_counts_wrong_words_that_are_likelier():
    options = {"code": "bch:m=4,t=2", "ebn0": 1, "shots": 4000, "metric": "ml_lower_bound"}
    best, rough = (point(**options, decoder=decoder) for decoder in ("syndrome-trellis", "bounded-distance"))
    assert best.metrics["ml_lower_bound"] == best.metrics["block_error"]
    assert 0 < rough.metrics["ml_lower_bound"].value < best.metrics["block_error"].value
    with pytest.raises(framework.InputError, match="independent-llrs"):
        point(**options, channel="awgn:modulation=16qam")


@pytest.mark.parametrize(("r", "m"), [(0, 3), (1, 4), (2, 4), (2, 5), (3, 3)])
def test_reed_muller_words_are_polynomials(r, m):
    code, places = framework.make_code("reed-muller", r=r, m=m), all_bits(m)
    monomials = [
        places[:, own].all(axis=1)
        for degree in range(r + 1)
        for own in map(list, itertools.combinations(range(m), degree))
    ]
    assert dense_rank(np.vstack([monomials, code.encode(np.eye(code.k, dtype=np.uint8))])) == code.k == len(monomials)


@pytest.mark.parametrize("profile", ["reed-muller", "gaussian", "5g", (1, 2, 7, 9, 20, 21, 30, 31)])
def test_pac_is_a_convolution_and_a_transform_and_a_full_list_is_maximum_likelihood(profile):
    code = framework.make_code("pac", n=32, k=8, convolution=151, profile=profile)
    spread = np.zeros((256, 32), int)
    spread[:, code.inputs.message] = all_bits(8)
    transform = np.ones((1, 1), int)
    for _ in range(5):
        transform = np.kron(transform, [[1, 0], [1, 1]])
    words = np.array([np.convolve(row, [1, 1, 0, 1, 0, 0, 1])[:32] for row in spread]) @ transform % 2
    assert np.array_equal(code.encode(all_bits(8)), words)
    llrs = np.random.default_rng(1).normal(size=(40, 32))
    found = framework.compile_decoder("successive-cancellation:list=256", code=code).decode(llrs)
    assert np.array_equal(found.value, all_bits(8)[(llrs @ words.T).argmin(axis=1)])


@pytest.mark.parametrize("size", [1, 3, 8, 50])
def test_the_long_list_keeps_the_paths_that_the_lanes_keep(size):
    """With a convolution of 1, a PAC code is a polar code."""
    code, _, _, llrs = received("polar:n=64,k=32,construction=5g", 0, 100)
    same = framework.make_code("pac:n=64,k=32,convolution=1,profile=5g")
    lanes, paths = (framework.compile_decoder(f"successive-cancellation:list={size}", code=one) for one in (code, same))
    assert (lanes.decode(llrs).value == paths.decode(llrs).value).all(axis=1).sum() >= 98  # the lanes round
    assert not paths.decode(np.full((1, 64), np.inf)).value.any()
    assert paths.decode(np.zeros((1, 64))).value.shape == (1, 32)


@pytest.mark.parametrize("channel", ["p=0.05,burst=3", "p=0.3,burst=20", "p=0.1,burst=1", "p=0.45,burst=1.5"])
def test_grand_guesses_bursts_in_the_order_of_their_chances(channel):
    code, channel = framework.make_code("random-linear:n=12,k=4"), framework.make_channel(f"gilbert-elliott:{channel}")
    errors = all_bits(12)
    after = np.array(channel.flip_chances)[errors[:, :-1]]
    chances = np.where(errors[:, 0], channel.p, 1 - channel.p) * np.where(errors[:, 1:], after, 1 - after).prod(axis=1)
    numbers = {bytes(error): number for number, error in enumerate(errors)}
    syndromes = code.syndromes_of(Bits.of(errors))
    found = framework.compile_decoder("grand", code=code, channel=channel).correct(syndromes, None)
    own = chances[[numbers[bytes(error)] for error in np.asarray(found.value)]]
    assert not (code.syndromes_of(found.value) ^ syndromes).any().any()
    assert (own >= chances * (1 - 1e-8)).all()
    likelier, as_likely = (
        np.searchsorted(np.sort(-chances), -own * factor, "right") for factor in (1 + 1e-8, 1 - 1e-8)
    )
    assert ((likelier < found.details["guesses"]) & (found.details["guesses"] <= as_likely))[own > 0].all()


def test_on_bursts_guessing_beats_interleaving():
    options = {"channel": "gilbert-elliott:p=0.01,burst=8", "shots": 5000}
    along = point(code="bch", **options)
    spread = point(code="bch", decoder="bounded-distance", channel="bsc:p=0.01", shots=5000)  # a perfect interleaver
    assert along.decoder.spec == "grand:markov=true"
    assert along.errors < spread.errors / 10

"""Concatenation, soft detection and retransmission, against sums over all words and closed forms."""

import math

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

import framework
from framework.algebra import Bits
from framework.api.parts import with_channel
from framework.families.signals import Reception, complex_normal, random_bits
from framework.families.soft import SoftDecoder
from framework_plugins.decoders.exchange.links import OfMessage
from tests.support import all_bits, assert_rate, point


def marginals(logs, bits):
    """LLRs from log-likelihoods of shape (rows, words), and each word's bits."""
    return np.stack([logsumexp(logs[:, one == 0], axis=1) - logsumexp(logs[:, one == 1], axis=1) for one in bits.T], 1)


@pytest.mark.parametrize("interleaver", ["none", "block", "random", [*range(27, -1, -1)]])
def test_a_frame_is_the_inner_words_of_the_interleaved_outer_words(interleaver):
    code = framework.make_code("concatenated", outer="hamming", inner="hamming", interleaver=interleaver)
    part = framework.make_code("hamming")
    messages = random_bits(np.random.default_rng(1), 50, 16)
    words = part.encode(messages.reshape(-1, 4)).reshape(50, 4, 7)
    frames = part.encoder.messages_of(code.encode(messages).reshape(-1, 7)).reshape(50, 28)
    expected = {"none": words.reshape(50, 28), "block": words.swapaxes(1, 2).reshape(50, 28)}
    if interleaver == "random":
        assert sorted(map(bytes, frames.T)) == sorted(map(bytes, expected["none"].T))
    else:
        assert np.array_equal(frames, expected.get(str(interleaver), expected["none"][:, ::-1]))


@pytest.mark.parametrize(
    "spec",
    [
        "outer=steane,inner=hamming",
        "outer=hamming,inner=hamming,interleaver=[0,1]",
        "outer=hamming,inner=harq",
        "outer=aladdin,inner=hamming",
        "outer=hamming",
        "outer=dvb-s2,inner=repetition,words=1000",
    ],
)
def test_what_cannot_be_joined_is_refused(spec):
    with pytest.raises(framework.InputError):
        point(code=f"concatenated:{spec}", shots=1)


@pytest.mark.parametrize(
    ("inner", "decoder"),
    [
        ("convolutional:length=6", "bcjr"),
        ("convolutional:length=6,generators=[13,15],feedback=[13],puncture=[11,10]", "bcjr"),
        ("convolutional:length=6,generators=[[3,1,3],[1,2,2]]", "bcjr"),
        ("hamming", "osd:order=4,margin=50"),
        ("polar:n=16,k=6", "osd:order=6,margin=50"),
    ],
)
def test_an_inner_code_gives_the_exact_llrs_of_its_message(inner, decoder):
    code, rng = framework.make_code(inner), np.random.default_rng(1)
    llrs, priors = rng.normal(size=(5, code.n)), rng.normal(size=(5, code.k))
    compiled = framework.compile_decoder(decoder, code=code.with_message.code, channel="awgn:ebn0=0")
    found = OfMessage(SoftDecoder.of(compiled), code.with_message).soft(llrs, priors)
    messages = all_bits(code.k)
    assert found.llrs == pytest.approx(
        marginals(-llrs @ code.encode(messages).T - priors @ messages.T, messages), abs=2e-3
    )


def test_iterations_gain_on_a_recursive_inner_code_and_on_natural_labels():
    accumulator = "'convolutional:generators=[2],feedback=[3],length=1004'"
    natural = "'modulation:modulation=8psk,labels=[0,1,3,2,7,6,4,5]'"
    for inner, ebn0 in ((accumulator, 2.5), (natural, 5)):
        code = f"concatenated:outer=convolutional:length=500,inner={inner}"
        once, often = (
            point(code=code, decoder=f"concatenated:iterations={count}", ebn0=ebn0, shots=64) for count in (1, 8)
        )
        assert often.metrics["bit_error"].value < once.metrics["bit_error"].value / 20


def test_reed_solomon_corrects_twice_as_many_blocks_that_gave_up():
    code = framework.make_code("concatenated:outer='reed-solomon:n=15,k=9',inner='hamming:extended=true'")
    decoder = framework.compile_decoder("concatenated:inner=bounded-distance,outer=bounded-distance", code=code)
    messages = random_bits(np.random.default_rng(1), 8, code.k)
    for blocks, is_right in ((6, True), (7, False)):
        llrs = (1 - 2.0 * code.encode(messages)).reshape(8, 15, 8)
        llrs[:, :blocks, :2] *= -1  # two errors, which the inner code detects
        assert np.array_equal(decoder.decode(llrs.reshape(8, -1)).value, messages) == is_right


def test_soft_output_lets_reed_solomon_erase_its_weakest_symbols():
    code = "concatenated:outer='reed-solomon:n=31,k=19',inner=uncoded:n=155"
    decoders = ("concatenated:outer=bounded-distance", "concatenated:erase=0.5")
    hard, erasing = (point(code=code, decoder=one, channel="rayleigh:block=5", ebn0=9, shots=1500) for one in decoders)
    assert erasing.errors < 0.7 * hard.errors


@pytest.mark.parametrize("spec", ["golden", "alamouti:qam=16", "hexagonal", "spatial-multiplexing:qam=16,labels=5g"])
def test_the_demapper_and_the_soft_sphere_sum_over_all_codewords(spec):
    code, rng = framework.make_code(spec), np.random.default_rng(1)
    messages = all_bits(code.k)
    words = code.encode(messages)
    seen = Reception(complex_normal(rng, (9, 2, code.n)), complex_normal(rng, (9, 2, 2)))
    priors = rng.normal(size=(9, code.k))
    misses = seen.samples[:, None] - seen.gains[:, None] @ words
    expected = marginals(-(np.abs(misses) ** 2).sum(axis=(2, 3)) - priors @ messages.T, messages)
    for decoder in ("demapper", "soft-sphere:margin=60"):
        found = framework.compile_decoder(decoder, code=code, channel="mimo-rayleigh:snr=0").soft(seen, priors)
        assert found.llrs == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("receivers", [1, 3])
@pytest.mark.parametrize("spec", ["golden", "hexagonal:points=8", "spatial-multiplexing:qam=2", "alamouti:qam=16"])
def test_soft_mmse_takes_the_other_symbols_as_gaussian(spec, receivers):
    code, rng = framework.make_code(spec), np.random.default_rng(2)
    seen = Reception(complex_normal(rng, (3, receivers, code.n)), complex_normal(rng, (3, receivers, 2)))
    priors = 2 * rng.normal(size=(3, code.k))
    found = framework.compile_decoder("soft-mmse", code=code, channel="mimo-rayleigh:snr=3").soft(seen, priors)
    labels = all_bits(code.symbol_bits)
    points = code.constellation.points[labels @ 2 ** np.arange(code.symbol_bits)[::-1]]
    for row in range(3):
        images = np.array([[seen.gains[row] @ (x.real * a + x.imag * b) for x in points] for a, b in code.dispersion])
        images = images.reshape(*images.shape[:2], -1).view(float)
        logs = -priors[row].reshape(len(images), -1) @ labels.T
        chances = np.exp(logs - logsumexp(logs, axis=1, keepdims=True))
        means = np.einsum("sl,slx->sx", chances, images)
        spreads = np.einsum("sl,slx,sly->sxy", chances, images - means[:, None], images - means[:, None])
        for symbol, own in enumerate(found.llrs[row].reshape(len(images), -1)):
            misses = seen.samples[row].ravel().view(float) - means.sum(axis=0) + means[symbol] - images[symbol]
            noise = spreads.sum(axis=0) - spreads[symbol] + 10**-0.3 / 2 * np.eye(misses.shape[1])
            costs = np.einsum("lx,xy,ly->l", misses, np.linalg.inv(noise), misses) / 2
            assert own == pytest.approx(marginals((logs[symbol] - costs)[None], labels)[0], abs=2e-3)


@pytest.mark.parametrize("snr", [60, 300])
@pytest.mark.parametrize("decoder", ["soft-mmse", "demapper"])
def test_soft_detectors_hold_without_noise(decoder, snr):
    code = "concatenated:outer=wifi-ldpc,inner=spatial-multiplexing:qam=16"
    assert point(code=code, decoder=f"concatenated:inner={decoder}", snr=snr, shots=20).errors == 0
    assert point(code="golden", decoder=decoder, snr=snr, shots=2000).errors == 0


@pytest.mark.parametrize(
    ("code", "channel", "decoder"),
    [
        ("quantum-stbc", "mimo-rayleigh:snr=0", "demapper"),
        ("differential", "mimo-rayleigh:snr=2", "demapper"),
        ("binary-chirp:m=3", "awgn:snr=0", "demapper"),
        ("binary-chirp:m=3", "noncoherent-fading:snr=5", "demapper"),
        ("modulation:modulation=16apsk", "rayleigh:snr=8,rician=1", "demapper"),
    ],
)
def test_llrs_are_calibrated(code, channel, decoder):
    """For a true LLR L, the mean of tanh(L / 2), signed by the bit, is that of its square."""
    code, channel, seen, sent = through(code, channel, 4000)
    beliefs = np.tanh(framework.compile_decoder(decoder, code=code, channel=channel).soft(seen).llrs / 2)
    gaps = (beliefs * (1 - 2.0 * sent.message) - beliefs**2).mean(axis=1)
    assert abs(gaps.mean()) < 4 * gaps.std() / math.sqrt(len(gaps))
    assert (beliefs**2).mean() > 0.1


def through(code, channel, shots):
    code, channel = (built.part for built in with_channel(code, channel, assume_noise=False))
    rng = np.random.default_rng(5)
    sent = code.emit(shots, rng)
    return code, channel, code.observe(sent, channel.apply(sent, rng)).seen, sent


@pytest.mark.parametrize("channel", ["awgn:snr=-2", "noncoherent-fading:snr=3"])
def test_the_chirps_around_an_answer_give_most_of_the_exact_llrs_information(channel):
    code, channel, seen, sent = through("binary-chirp:m=4", channel, 600)
    near, exact = (
        framework.compile_decoder(one, code=code, channel=channel).soft(seen).llrs
        for one in ("chirp-list:width=15", "demapper")
    )
    near, exact = (1 - np.logaddexp(0, (2.0 * sent.message - 1) * llrs).mean() / math.log(2) for llrs in (near, exact))
    assert near > 0.6 * exact > 0.2


def test_chase_combining_of_two_rounds_gains_3_db():
    found = point(code="harq:code=uncoded:n=1,rounds=2", ebn0=0, shots=100_000)
    first, second = norm.sf(math.sqrt(2)), norm.sf(2)
    assert_rate(found, first, metric="residual_error[1]")
    assert_rate(found, second)
    assert "perfect CRC" in found.warnings[0]


def test_each_round_fades_afresh():
    """Two rounds are then two receive antennas."""
    found = point(code="harq:code=uncoded:n=1,rounds=2", channel="rayleigh:block=frame", ebn0=3, shots=100_000)
    share = math.sqrt(10**0.3 / (1 + 10**0.3))
    assert_rate(found, ((1 - share) / 2) ** 2 * (2 + share))


def test_the_interval_of_the_throughput_covers_the_truth():
    """A bit that is erased is sent again. With a perfect CRC, a guess of 0 is right half of the time."""
    lost = 0.4 / 2
    truth = (1 - lost * 0.4) / (1 + lost)
    options = {"code": "harq:code=uncoded:n=1,rounds=2", "channel": "erasure:p=0.4", "shots": 300}
    found = [point(**options, seed=seed).metrics["throughput"] for seed in range(100)]
    assert sum(one.low <= truth <= one.high for one in found) >= 87  # four standard deviations below 95
    assert np.mean([one.high - one.low for one in found]) < 5 * np.std([one.value for one in found])


@pytest.mark.parametrize("code", ["'nr-ldpc:k=400,n=480'", "'lte-turbo:k=400,n=480,crc=crc24a'"])
def test_new_parity_bits_beat_the_same_again(code):
    chase, incremental = (
        point(code=f"harq:code={code},rounds=2{more}", ebn0=-0.5, shots=64) for more in (",versions=[0]", "")
    )
    assert incremental.errors < chase.errors / 4
    assert incremental.metrics["throughput"].value == pytest.approx((1 - incremental.errors / 64) * 400 / 960)


def test_harq_goes_around_a_link_and_only_the_direct_method_serves_it():
    link = "concatenated:outer='nr-ldpc:k=200,n=240',inner=spatial-multiplexing"
    found = point(code=f'harq:code="{link}"', channel="tdl", snr=3, shots=40)
    assert found.metrics["residual_error[1]"].value > 0.5 > 0.1 > found.metrics["residual_error[4]"].value
    with pytest.raises(framework.InputError, match="direct method"):
        point(code="harq:code=hamming", method="splitting", ebn0=3)


@pytest.mark.parametrize(
    ("outer", "inner"),
    [("quantum-repetition", "quantum-repetition"), ("stabilizer:generators=[XX]", "'stabilizer:generators=[YZI,IZY]'")],
)
@pytest.mark.parametrize("channel", ["depolarizing:p=0.2", "pauli:px=0.02,py=0.1,pz=0.2"])
def test_decoding_level_by_level_is_maximum_likelihood(outer, inner, channel):
    options = {"code": f"concatenated:outer={outer},inner={inner}", "channel": channel, "method": "exact"}
    by_level, whole = (point(**options, decoder=decoder) for decoder in ("concatenated", "maximum-likelihood"))
    assert by_level.metrics["block_error"].value == pytest.approx(whole.metrics["block_error"].value, rel=1e-6)


def test_levels_of_several_logical_qubits_multiply_their_parameters():
    four = "'css:hx=[1111],hz=[1111]'"
    code = framework.make_code(f"concatenated:outer={four},inner={four}")
    assert (code.n, code.k, framework.distance(code, progress=False).low) == (16, 4, 4)
    assert all(check.passed for check in code.verify())
    errors = np.eye(32, dtype=np.uint8)
    answers = framework.compile_decoder("concatenated", code=code, channel="depolarizing:p=0.01").decode(
        code.syndromes_of(Bits.of(errors))
    )
    assert not code.judge(Bits.of(errors), answers).wrong.any()


def test_three_levels_beat_two_and_heed_erasures():
    two = "concatenated:outer=five-qubit,inner=five-qubit"
    three = f"concatenated:outer=five-qubit,inner='{two}'"
    for channel in ("depolarizing:p=0.12", "erasure:p=0.4"):
        few, many = (
            point(code=code, decoder="concatenated", channel=channel, shots=3000).errors for code in (three, two)
        )
        assert 1.5 * few < many

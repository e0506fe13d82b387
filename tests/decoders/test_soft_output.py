"""A priori LLRs in, extrinsic LLRs out."""

import numpy as np
import pytest

import framework
from framework.families.modulation import Demapper, Modulation
from framework.families.signals import Reception
from framework.families.soft import Station, exchange
from tests.support import all_bits, point, received


def posteriors(words, logs):
    """Each bit's LLR, from the log-likelihood of every word in each row."""
    zero, one = (np.logaddexp.reduce(np.where(words == bit, logs[..., None], -np.inf), axis=1) for bit in (0, 1))
    return zero - one


@pytest.mark.parametrize("size", [1, 40])
@pytest.mark.parametrize(
    ("spec", "decoder"),
    [
        ("convolutional:length=6", "bcjr"),
        ("convolutional:length=6,generators=[13,15],feedback=13,puncture=[11,10]", "bcjr"),
        ("convolutional:length=6,tail_biting=true", "bcjr"),
        ("linear:h=[11111]", "bp"),
        ("linear:h=[11111]", "postselect"),
    ],
)
def test_soft_output_equals_enumeration(spec, decoder, size):
    code, rng = framework.make_code(spec), np.random.default_rng(1)
    words = code.encode(all_bits(code.k))
    seen, priors = size * rng.normal(size=(2, 20, code.n))
    exact = posteriors(words, -(seen + priors) @ words.T)
    found = framework.decode(seen, code=code, decoder=decoder, priors=priors)
    is_in_range = abs(exact - seen - priors) < 20  # beyond that, only the sign is promised
    assert np.allclose(found.llrs[is_in_range], exact[is_in_range], atol=2e-3, rtol=1e-4)
    assert np.allclose(found.extrinsic, found.llrs - priors, atol=1e-3, rtol=1e-4)
    assert (np.sign(found.llrs - seen - priors) == np.sign(exact - seen - priors))[~is_in_range].all()


@pytest.mark.parametrize(
    ("spec", "decoder"),
    [
        ("wifi-ldpc", "bp"),
        ("nr-ldpc:k=100,n=300,symbol_bits=4", "bp:method=min-sum"),
        ("lte-turbo:k=104", "turbo"),
        ("turbo:length=100,puncture=true", "turbo"),
        ("convolutional:length=100", "auto"),
        ("bch:m=5,t=2", "gcd:list=4"),
        ("crc:polynomial=crc-8/autosar,k=16", "orbgrand:list=4"),
        ("product:rows=hamming:m=3", "turbo"),
    ],
)
def test_a_decoder_knows_the_sent_bits_better_than_the_channel(spec, decoder):
    code, _, sent, llrs = received(spec, 3, 60)
    found = framework.decode(llrs, code=code, decoder=decoder, soft=True)
    assert ((found.llrs < 0) != sent.signal).mean() < ((llrs < 0) != sent.signal).mean() / 2
    told = framework.compile_decoder("auto:offering=soft-output" if decoder == "auto" else decoder, code=code).soft(
        None, llrs
    )
    assert np.allclose(told.llrs, found.llrs, atol=1e-3)
    assert np.allclose(told.extrinsic, found.llrs - llrs, atol=1e-3, rtol=1e-4)


@pytest.mark.parametrize(("name", "labels"), [("16qam", None), ("16qam", "5g"), ("8psk", None), ("bpsk", None)])
def test_a_demapper_equals_enumeration(name, labels):
    modulation, rng = Modulation.of(name, labels), np.random.default_rng(2)
    samples, gains = rng.normal(size=(2, 30, 1, 2)) @ [1, 1j]
    priors, words = 3 * rng.normal(size=(30, modulation.bits)), all_bits(modulation.bits)[:, ::-1]
    exact = posteriors(words, -(abs(samples - gains * modulation.points) ** 2) / 0.2 - priors @ words.T)
    found = Demapper(modulation, 0.2).soft(Reception(samples, gains), priors)
    assert np.allclose(found.llrs, exact, atol=1e-3)
    told = framework.demodulate(samples, name, labels=labels, noise_variance=0.2, gains=gains, priors=priors)
    assert np.allclose(told, exact - priors, atol=1e-3)


def test_soft_sphere_equals_enumeration():
    code, channel, rng = (
        framework.make_code("golden"),
        framework.make_channel("mimo-rayleigh:snr=3"),
        np.random.default_rng(3),
    )
    seen, priors, messages = channel.apply(code.emit(10, rng), rng), rng.normal(size=(10, 8)), all_bits(8)
    misses = seen.samples[:, None] - seen.gains[:, None] @ code.encode(messages)
    exact = posteriors(messages, -(abs(misses) ** 2).sum(axis=(2, 3)) * 10**0.3 - priors @ messages.T)
    found = framework.compile_decoder("soft-sphere:margin=200", code=code, channel=channel).soft(seen, priors)
    assert np.allclose(found.extrinsic, exact - priors, atol=1e-3)


def test_the_loop_with_two_bcjr_decoders_is_the_fused_turbo_decoder():
    code, channel, _, llrs = received("turbo:length=60", 0.5, 40)
    part = framework.compile_decoder("bcjr", code="convolutional:generators=[13,15],feedback=13,length=60")
    first, second = code.places()
    second[:60, 0] = first[code.interleaver(), 0]
    stations = [Station(decoder=part, places=places.reshape(1, -1)) for places in (first, second)]
    *_, last = exchange(stations, llrs, iterations=3)
    fused = framework.compile_decoder("turbo:iterations=3,stop=never", code=code, channel=channel).decode(llrs).value
    assert np.array_equal(last.found.estimate.value, fused[:, code.interleaver()])


def test_iterative_demapping_gains_on_labels_that_are_not_gray():
    code, rng = framework.make_code("convolutional:length=298"), np.random.default_rng(4)
    modulation, sent, order = (
        Modulation.of(np.exp(2j * np.pi * np.arange(8) / 8)),
        code.emit(30, rng),
        rng.permutation(600),
    )
    samples = modulation.modulate(sent.signal[:, order]) + rng.normal(0, 0.12**0.5, (30, 200, 2)) @ [1, 1j]
    stations = [
        Station(decoder=Demapper(modulation, 0.24), places=order[None], seen=lambda frames: samples[frames]),
        Station(decoder=framework.compile_decoder("bcjr", code=code), places=np.arange(600)[None]),
    ]
    turns = list(exchange(stations, np.zeros((30, 600)), iterations=4))
    once, last = ((turn.found.estimate.value != sent.message).sum() for turn in (turns[1], turns[-1]))
    assert last < once / 3


@pytest.mark.parametrize("outer", ["ldpc:n=204", "turbo:length=60", "bch:m=5,t=2"])
def test_any_binary_code_goes_over_a_space_time_code(outer):
    code = framework.make_code("coded-space-time", inner="golden", outer=outer)
    found = point(code=code, ebn0=1, shots=48, metric="bit_error_by_iteration")
    first, last = (found.metrics[f"bit_error_by_iteration[{count}]"].value for count in (1, 4))
    assert last < first < 0.2


def test_a_decoder_without_soft_output_is_refused(refused):
    refused("run --code product --decoder turbo:decoder=bounded-distance", "must offer soft-output")
    with pytest.raises(framework.InputError, match="gives no LLRs"):
        framework.decode(np.ones((1, 7)) / 2, code="hamming", decoder="grand", soft=True)
    with pytest.raises(framework.InputError, match="priors"):
        framework.decode(np.ones((1, 7)) / 2, code="hamming", decoder="bp", priors=np.ones((2, 7)))


def test_the_command_writes_llrs_of_a_decoder_without_a_confidence(cli, tmp_path):
    (tmp_path / "a.csv").write_text("1.5,2,-0.5\n")
    cli("decode --code linear:h=[111] --decoder bp --input a.csv --output b.csv --soft-output c.csv")
    row, words = np.loadtxt(tmp_path / "c.csv", delimiter=","), np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]])
    assert np.isnan(row[0])
    assert np.allclose(row[1:], posteriors(words, -np.array([[1.5, 2, -0.5]]) @ words.T)[0], atol=1e-3)

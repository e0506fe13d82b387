"""Modulations, a user's own link, and the normal approximation."""

import math

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import kstest, norm

import framework
from framework.families.signals import bits_of
from tests.support import received

OWN = [0, 1, 1j, -2 - 1j]


@pytest.mark.parametrize(
    ("name", "width"), [("bpsk", 1), ("qpsk", 2), ("8pam", 3), ("16psk", 4), ("16pam", 4), ("256qam", 8), (OWN, 2)]
)
def test_llrs_are_sums_over_the_points_and_named_labels_are_gray(name, width):
    labels, rng = bits_of(np.arange(2**width)[:, None], width), np.random.default_rng(0)
    points = framework.modulate(labels, name)[:, 0]
    assert np.mean(abs(points) ** 2) == pytest.approx(1)
    distances = abs(points[:, None] - points) + np.eye(len(points)) * 9
    one, other = np.nonzero(distances < distances.min() * 1.001)
    assert name is OWN or ((labels[one] != labels[other]).sum(axis=1) == 1).all()
    samples, gains = rng.normal(size=(2, 1, 50, 2)) @ [1, 1j]
    logs = -(abs(samples.T - gains.T * points) ** 2) / 0.3
    plain = [logsumexp(logs[:, bit == 0], axis=1) - logsumexp(logs[:, bit == 1], axis=1) for bit in labels.T]
    found = framework.demodulate(samples, name, noise_variance=0.3, gains=gains)
    assert found[0] == pytest.approx(np.ravel(plain, "F"), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    "channel", ["awgn:modulation=4pam", "awgn:points=[-3,-1,3,1]", "awgn:points=[3,1,-1,-3],labels=[00,01,11,10]"]
)
def test_four_levels_have_their_closed_form(channel):
    (point,) = framework.run(code="uncoded", channel=channel, ebn0=6, shots=300, seed=1, workers=1)
    gap = math.sqrt(0.8 * 10**0.6)
    exact = (3 * norm.sf(gap) + 2 * norm.sf(3 * gap) - norm.sf(5 * gap)) / 4
    assert point.metrics["bit_error"].value == pytest.approx(exact, abs=4 * math.sqrt(exact / 360_000))


def test_bpsk_noise_is_gaussian_and_white():
    _, _, sent, llrs = received("uncoded:n=1000", 0, 2000)
    noise = ((llrs - 4 * (1 - 2.0 * sent.signal)) / math.sqrt(8)).ravel()
    assert kstest(noise[:300_000], "norm").pvalue > 1e-3
    assert abs((abs(noise) > 4).sum() - 2 * norm.sf(4) * len(noise)) < 4 * math.sqrt(2 * norm.sf(4) * len(noise))
    for values in (noise, (noise**2 - 1) / math.sqrt(2)):
        for lag in (1, 64, 128, 256):
            assert abs(np.mean(values[lag:] * values[:-lag])) < 4.5 / math.sqrt(len(noise))


def test_encode_and_decode_meet_through_files(cli, tmp_path):
    (tmp_path / "messages.csv").write_text("1,0,1,1\n0,0,0,1\n")
    cli("encode --code hamming --input messages.csv --output words.01")
    cli("decode --code hamming --channel bsc:p=0.1 --input words.01 --output back.01 --no-failure-bit")
    assert (tmp_path / "back.01").read_text() == "1011\n0001\n"
    assert "7" in cli("encode --code bch:m=4,t=2 --input messages.csv --output words.01", status=2).err


def test_a_wrong_parity_bit_is_a_block_error_but_no_message_error():
    options = {
        "code": "wifi-ldpc",
        "decoder": "bp:iterations=4",
        "ebn0": 2.5,
        "metric": ["block_error", "message_error"],
    }
    (point,) = framework.run(**options, shots=2000, seed=1, workers=1)
    assert 0 < 1.2 * point.metrics["message_error"].value < point.metrics["block_error"].value


def test_the_normal_approximation_follows_its_formula():
    def bound(channel):
        found = framework.make_channel(channel).bounds(framework.make_code("nr-polar:k=64,n=128"))
        return next(one.value for one in found if one.name == "normal-approximation")

    capacity, spread = 1 + 0.05 * math.log2(0.05) + 0.95 * math.log2(0.95), 0.05 * 0.95 * math.log2(19) ** 2
    assert bound("bsc:p=0.05") == pytest.approx(norm.sf((128 * capacity - 64 + 3.5) / math.sqrt(128 * spread)))
    mean = 2 * 10**0.25
    densities = 1 - np.logaddexp(0, -norm.ppf((np.arange(10**5) + 0.5) / 10**5, mean, math.sqrt(2 * mean))) / math.log(
        2
    )
    exact = norm.sf((128 * densities.mean() - 64 + 3.5) / math.sqrt(128 * densities.var()))
    assert bound("awgn:ebn0=2.5") == pytest.approx(exact, rel=0.02)

"""Fading and bursts, against closed forms and plain simulation."""

import json
import math
from importlib import resources

import numpy as np
import pytest
from scipy import integrate, special, stats

import framework
from framework.families.signals import Transmission
from framework_plugins.channels.tdl import MimoTdl
from tests.support import assert_rate, assert_share, point


def power(rician, paths=1):
    return stats.ncx2(2 * paths, max(2 * paths * rician, 1e-12), scale=1 / (2 + 2 * rician))


def bound(found, name, metric="block_error"):
    return next(one.value for one in found.bounds if (one.name, one.metric) == (name, metric))


@pytest.mark.parametrize("code", ["uncoded:n=1", "modulation"])
@pytest.mark.parametrize(("rician", "paths"), [(3, 1), (0, 2), (1.5, 3)])
def test_uncoded_rician_fading(code, rician, paths):
    expected = power(rician, paths).expect(lambda gain: stats.norm.sf(math.sqrt(2 * gain)))
    found = point(code=code, channel=f"rayleigh:rician={rician},receive={paths}", ebn0=0, shots=100_000)
    assert_rate(found, expected)
    if code != "modulation":
        assert bound(found, "uncoded", "bit_error") == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("code", "block"),
    [
        ("uncoded:n=20", "frame"),
        ("uncoded:n=20", 8),
        ("concatenated:outer=uncoded:n=20,inner=modulation", 8),
        ("concatenated:outer=uncoded:n=20,inner='spatial-multiplexing:antennas=1,qam=2'", 8),
    ],
)
def test_uncoded_block_fading(code, block):
    def is_right(bits):
        return power(0).expect(lambda gain: stats.norm.cdf(math.sqrt(20 * gain)) ** bits)

    expected = 1 - (is_right(20) if block == "frame" else is_right(8) ** 2 * is_right(4))
    assert_rate(point(code=code, channel=f"rayleigh:block={block}", ebn0=10, shots=40_000), expected)


@pytest.mark.parametrize("code", ["uncoded:n=4", "concatenated:outer=uncoded:n=4,inner=modulation"])
@pytest.mark.parametrize("level", ["snr", "ebn0"])
def test_bpsk_with_estimated_gains(code, level):
    """Its error rate is (1 - r) / 2, where r is the correlation between a sample and the estimate."""
    noise = 0.2 * (1.5 if level == "ebn0" else 1)
    correlation = 1 / math.sqrt((1 + noise) * (1 + noise / 2))
    found = point(code=code, channel=f"rayleigh:block=frame,pilots=2,{level}={10 * math.log10(5)}", shots=60_000)
    assert_rate(found, (1 - correlation) / 2, metric="bit_error")


def test_llrs_from_estimated_gains_are_true():
    bits = np.zeros((50_000, 1), np.uint8)
    llrs = framework.make_channel("rayleigh:snr=2,pilots=1,rician=1").apply(
        Transmission(bits, bits), np.random.default_rng(1)
    )
    gaps = np.tanh(llrs / 2) - np.tanh(llrs / 2) ** 2
    assert abs(gaps.mean()) < 4 * gaps.std() / math.sqrt(len(gaps))


@pytest.mark.long
def test_splitting_serves_block_fading():
    options = {"code": "repetition:n=4", "channel": "rayleigh:block=2,rician=1", "ebn0": 25}
    expected = integrate.quad(lambda gain: power(1, 2).pdf(gain) * stats.norm.sf(math.sqrt(10**2.5 * gain)), 0, 0.2)[0]
    assert_rate(point(**options, method="splitting:chains=200", shots=8), expected)


def test_outage():
    found = point(code="wifi-ldpc", channel="rayleigh:block=frame,modulation=qpsk", snr=10, shots=1500)
    assert bound(found, "outage") == pytest.approx(1 - math.exp(-0.1), rel=1e-9)
    assert bound(found, "modulation-outage") == pytest.approx(1 - math.exp(-0.1 * 10**0.0187), rel=1e-3)  # the limit
    assert bound(found, "modulation-outage") < found.metrics["block_error"].high < 1.8 * bound(found, "outage")


def test_outage_of_several_blocks_and_antennas():
    rng = np.random.default_rng(2)
    found = point(code="wifi-ldpc", channel="rayleigh:block=130,modulation=qpsk,rician=1", snr=3, shots=1)
    gains = power(1).rvs((200_000, 3), random_state=rng)
    assert_share((np.log2(1 + 10**0.3 * gains) @ [130, 130, 64] < 324).sum(), len(gains), bound(found, "outage"))
    code = "concatenated:outer=wifi-ldpc,inner=alamouti"
    found = point(code=code, channel="rayleigh:block=frame,receive=1", snr=5, shots=1)
    assert_share(200_000 * bound(found, "outage"), 200_000, special.gammainc(2, 2 / 10**0.5))


@pytest.mark.parametrize("profile", "ABCDE")
def test_a_delay_line_has_the_correlations_of_its_table(profile):
    entry = json.loads((resources.files("framework_plugins.channels") / "tables/tdl.json").read_text())[profile]
    powers = 10 ** (np.array([entry["direct power"] or -np.inf, *entry["powers"]]) / 10)
    powers /= powers.sum()
    delays = np.array([0, *entry["delays"]])
    assert math.sqrt(powers @ delays**2 - (powers @ delays) ** 2) == pytest.approx(1, abs=0.01)
    channel = MimoTdl(snr=0, profile=profile, delay=1e-6, doppler=900, subcarriers=8, receive_correlation=0.5)
    gains = channel.gains(np.random.default_rng(1), (8000, 64, 2, 1), 1).reshape(-1, 8, 8, 2)
    turns = 2 * math.pi * 900 * np.arange(8)[:, None] / 28_000
    in_frequency = powers[1:] @ np.exp(-2j * math.pi * 0.03 * np.outer(delays[1:], np.arange(8)))
    for receiver, alike in ((0, 1), (1, 0.5)):
        measured = (gains[..., receiver] * gains[:, :1, :1, 0].conj()).mean(axis=0)
        expected = alike * special.j0(turns) * in_frequency + powers[0] * np.exp(0.7j * turns)
        assert np.abs(measured - expected).max() < 4.5 / math.sqrt(len(gains))


@pytest.mark.parametrize("code", ["uncoded:n=24", "concatenated:outer=uncoded:n=24,inner=modulation"])
def test_each_subcarrier_of_profile_a_is_rayleigh(code):
    assert_rate(
        point(code=code, channel="tdl:doppler=500", ebn0=0, shots=20_000), (1 - 0.5**0.5) / 2, metric="bit_error"
    )


def test_a_delay_line_says_what_it_leaves_out():
    assert "cyclic prefix" in point(code="hamming", channel="tdl:delay=2e-6", ebn0=0, shots=1).warnings[0]
    assert "one antenna" in point(code="nr-transport:layers=2,resources=50", channel="tdl", snr=0, shots=1).warnings[0]


@pytest.mark.parametrize(("bad", "good"), [(1, 0), (0.5, 0.01)])
def test_bursts_follow_their_chain(bad, good):
    channel = framework.make_channel("gilbert-elliott", p=0.1, burst=3, bad=bad, good=good)
    bits = np.zeros((100_000, 4), np.uint8)
    flips = channel.apply(Transmission(bits, bits), np.random.default_rng(1)) < 0
    share = (0.1 - good) / (bad - good)
    entering = share / (1 - share) / 3
    for pattern, count in zip(*np.unique(flips, axis=0, return_counts=True), strict=True):
        chances = np.array([1 - share, share])
        for flip in pattern:
            chances = (
                chances * ([good, bad] if flip else [1 - good, 1 - bad]) @ [[1 - entering, entering], [1 / 3, 2 / 3]]
            )
        assert_share(count, len(flips), chances.sum())
    assert_share(flips[flips[:, 1], 2].sum(), flips[:, 1].sum(), channel.flip_chances[1])

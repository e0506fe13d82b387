"""Splitting under post-selection, heralds and fading, against formulas."""

import math

import pytest
import stim

import framework
from tests.support import point


def assert_split(exact, **options):
    found = point(method="splitting:chains=128,moves=4", precision=0.25, **options)
    rate = found.metrics["block_error"]
    assert not found.warnings
    assert abs(math.log(rate.value / exact)) <= 2 * math.log(rate.high / rate.value)  # four standard errors


def repetition(noise, detectors=""):
    readout = "M 0 1 2\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2] rec[-3]\nOBSERVABLE_INCLUDE(0) rec[-1]"
    return stim.Circuit(f"{noise} 0 1 2\n{detectors}\n{readout}")


def test_post_selection():
    """Two in five shots are discarded. Of the others, those fail that have two or three flips."""
    model = stim.DetectorErrorModel("error(1e-3) D0 L0\nerror(1e-3) D0 D1\nerror(1e-3) D1\nerror(0.4) D2")
    assert_split(3e-6, code=framework.make_code(model, postselect="D2"), decoder="matching")


def test_heralds():
    circuit = repetition("HERALDED_ERASE(0.001)", "DETECTOR rec[-1]\nDETECTOR rec[-2]\nDETECTOR rec[-3]")
    assert_split(0.001**3 / 2, code=circuit, decoder="matching")


@pytest.mark.parametrize(("code", "exact"), [("five-qubit", 0.75 * 10e-9), ("linear:h=[1111]", 6e-6 / 2)])
def test_erasure_channels(code, exact):
    assert_split(exact, code=code, channel="erasure:p=0.001", decoder="bp-osd")


def test_rayleigh_fading():
    """Maximum-ratio combining of three branches."""
    mean = math.sqrt(1000 / 1001)
    exact = ((1 - mean) / 2) ** 3 * sum(math.comb(2 + more, more) * ((1 + mean) / 2) ** more for more in range(3))
    assert_split(exact, code="repetition:n=3", channel="rayleigh:snr=30", decoder="bp-osd")

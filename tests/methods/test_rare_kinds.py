"""Failures that are rare at high noise, and rule at low noise."""

import itertools
import math

import numpy as np
import pytest
import stim

import framework
from framework_plugins.methods.splitting.spaces import Space
from framework_plugins.methods.splitting.survey import Survey
from tests.support import point

QUICK = "splitting:chains=128,moves=4,start=0.05"


def chain(length, p, first=0):
    """A repetition code of this length."""
    ends = ["L0", *(f"D{first + place}" for place in range(length - 1)), ""]
    return "".join(f"error({p}) {one} {other}\n" for one, other in itertools.pairwise(ends))


def majority_fails(length, p):
    return sum(math.comb(length, w) * p**w * (1 - p) ** (length - w) for w in range(length // 2 + 1, length + 1))


BUSY = "".join(f"error(0.2) D{40 + place}\n" for place in range(60))


@pytest.mark.parametrize(
    ("model", "rate"),
    [
        (chain(11, 1e-3) + "error(3e-11) L0", 3e-11),
        (chain(11, 1e-3) + chain(3, 2e-7, 10), majority_fails(3, 2e-7) + majority_fails(11, 1e-3)),
        pytest.param(chain(11, 1e-3) + BUSY + "error(3e-11) L0", 3e-11, marks=pytest.mark.long),
        pytest.param(chain(3, 1e-6) + BUSY, majority_fails(3, 1e-6), marks=pytest.mark.long),
    ],
    ids=["one fault", "two faults", "among many others", "mostly fixed"],
)
def test_a_rare_kind_is_found(model, rate):
    found = point(code=stim.DetectorErrorModel(model), decoder="matching", method=QUICK, precision=0.3)
    value = found.metrics["block_error"]
    assert not found.warnings
    assert abs(math.log(value.value / rate)) < 2 * math.log(value.high / value.value) < 1


def test_the_rare_letter_of_a_biased_channel():
    found = point(
        code="quantum-repetition:n=11,corrects=phase-flip",
        channel="biased:eta=1e8,p=1e-3",
        decoder="matching",
        method=QUICK,
    )
    value = found.metrics["block_error"]
    assert abs(math.log(value.value / 11e-11)) < 2 * math.log(value.high / value.value) < 1


def test_a_value_that_the_survey_contradicts_is_marked(monkeypatch):
    monkeypatch.setattr("framework_plugins.methods.splitting.repeats._FEWEST_HITS", 10**9)  # it then adds nothing
    model = stim.DetectorErrorModel(chain(11, 1e-3) + "error(3e-11) L0")
    found = point(code=model, decoder="matching", method=QUICK, precision=0.3)
    assert "light sets of faults" in found.warnings[0]
    assert found.metrics["block_error"].value == pytest.approx(3e-11, rel=0.3)
    assert "block_error" in found.unsupported


def test_the_surveys_weights_give_the_channels_own_law():
    rng = np.random.default_rng(1)
    channel = framework.make_channel("pauli:px=0.1,py=1e-3,pz=1e-6")
    survey, shots = Survey(Space.of(framework.make_code("five-qubit"), channel, rng), rng), 200_000
    (state,) = survey.batches(shots, shots)
    weights, total = 1 / survey.oversampling(state), 0.101001
    for count in (1, 2, 3):
        scores = weights * (state[1] == count)
        spread = np.sqrt((scores**2).sum()) / shots
        assert abs(scores.sum() / shots - math.comb(5, count) * total**count * (1 - total) ** (5 - count)) < 4 * spread


def test_the_lightest_failures_include_a_rare_kind():
    model = stim.DetectorErrorModel(chain(9, 1e-3) + "error(1e-12) L0")
    assert framework.failures(code=model, decoder="matching", searches=1, seed=1)[0].faults == ("L0",)


def test_gaussian_noise_on_a_code_with_batches_of_its_own():
    class Added(framework.methods.NormalSamples):
        size = 1

        def received(self, sent, normals):
            return sent["level"] + normals[:, 0] / 5

    @framework.plugin
    class Noisy(framework.Channel):
        def apply(self, sent, rng):
            return sent["level"] + rng.normal(size=len(sent["level"])) / 5

        def noise_source(self, code):
            return Added()

    @framework.plugin
    class Sign(framework.Code):
        n, k = 1, 1

        def emit(self, shots, rng):
            return {"level": rng.choice([-1.0, 1.0], shots)}

        def observe(self, sent, received):
            return framework.Observation(seen=received, truth=sent["level"] < 0)

    @framework.plugin
    class Slicer(framework.Decoder):
        def compile(self, code, channel):
            return self

        def decode(self, seen):
            return seen < 0

    found = point(code=Sign(), channel=Noisy(), decoder=Slicer(), method="splitting", precision=0.3)
    value = found.metrics["block_error"]
    assert abs(math.log(value.value / (math.erfc(5 / 2**0.5) / 2))) < 2 * math.log(value.high / value.value) < 1

import numpy as np
import pytest

import framework
from framework.families.checks import SyndromeDecoder
from tests.support import counts, point, received

CASES = [
    ("toric:d=4", "depolarizing:p=0.08"),
    ("toric:d=4", "erasure:p=0.3"),
    ("surface-memory:d=3", "circuit-noise:p=0.01"),
    ("nr-ldpc:k=30,n=70", "awgn:ebn0=1"),
]


@pytest.mark.parametrize(("code", "channel"), CASES)
@pytest.mark.parametrize(("preset", "then"), [("bp-osd:iterations=5", "osd"), ("bp-lsd:iterations=5", "lsd")])
def test_the_presets_are_cascades(code, channel, preset, then):
    options = {"code": code, "channel": channel, "shots": 400, "metric": "iterations"}
    then += ":sweep=true" if then == "osd" and "binary" in framework.make_code(code).offers else ""
    cascade = point(decoder=f"cascade:first=bp:iterations=5,then={then}", **options)
    assert counts([cascade]) == counts([point(decoder=preset, **options)])
    assert cascade.errors < point(decoder="bp:iterations=5", **options).errors


@pytest.mark.parametrize("first", ["relay-bp:legs=1", "bp4", "bp", "grand:max_guesses=20"])
@pytest.mark.parametrize("then", ["osd", "matching", "gari", "maximum-likelihood", "cascade"])
def test_any_two_decoders_follow_each_other(first, then):
    options = {"code": "surface:d=5", "p": 0.06, "shots": 400}
    alone, both = point(decoder=first, **options), point(decoder=f"cascade:first={first},then={then}", **options)
    assert both.abandoned == 0 < alone.abandoned
    assert alone.errors - alone.abandoned <= both.errors < alone.errors


@pytest.mark.parametrize("first", ["bp:iterations=3", "bp4:iterations=3"])
def test_beliefs_are_worth_more_than_priors(first):
    options = {"code": "bivariate-bicycle:n=72", "p": 0.05, "shots": 1000}
    helped = point(decoder=f"cascade:first={first},then=osd:order=0", **options)
    assert helped.errors < point(decoder="osd:order=0", **options).errors / 3


def test_a_second_stage_gets_the_doubted_shots_with_their_beliefs():
    handed = []

    class Recorder(SyndromeDecoder):
        def correct(self, syndromes, llrs):
            raise AssertionError("a second stage resumes")

        def resume(self, syndromes, llrs, earlier):
            handed.append(earlier)
            return framework.Estimate(value=earlier.value)

    @framework.plugin
    class Recording(framework.Decoder):
        def compile(self, code, channel):
            return Recorder(code.error_model(channel))

    code, channel, _, llrs = received("ldpc:n=96", 2, 200)
    first = framework.compile_decoder("bp:iterations=6", code=code, channel=channel).decode(llrs)
    cascade = framework.make_decoder("cascade", first="bp:iterations=6", then=Recording(), above=3)
    both = framework.compile_decoder(cascade, code=code, channel=channel).decode(llrs)
    (earlier,) = handed
    assert first.gave_up.sum() < len(earlier.value) == (first.details["iterations"] > 3).sum()
    assert np.array_equal(earlier.details["beliefs"] < 0, np.asarray(earlier.value))
    assert np.array_equal(both.value, first.value)


def test_decoders_without_an_error_model_follow_each_other():
    options = {"code": "golden", "snr": 8, "shots": 300}
    both = point(decoder="cascade:first=sphere:max_nodes=10,then=exhaustive", **options)
    assert point(decoder="sphere:max_nodes=10", **options).abandoned > 0
    assert counts([both]) == counts([point(decoder="sphere", **options)])


def test_a_cascade_stands_in_a_window():
    options = {"code": "surface-memory:d=3,rounds=12", "p": 0.005, "shots": 300}
    assert counts([point(decoder="window:decoder=cascade,rounds=4", **options)]) == counts(
        [point(decoder="window:decoder=bp-osd,rounds=4", **options)]
    )


def test_a_stage_that_does_not_fit_is_named(refused):
    refused("run --code steane --decoder cascade:then=viterbi", "`then` needs trellis")
    refused("run --code steane --decoder cascade:first=grand,above=3", "iterations")

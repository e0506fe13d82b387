"""Fits, searches and comparisons against known truths."""

import json
import math

import attrs
import numpy as np
import pytest

import framework
from framework.analysis.pairs import fixed_ratio, running_ratio, winner
from framework.results.intervals import interval
from tests.support import point

SEEDS = 200


def assert_covers(intervals, truth, *, widest=1.0):
    """At least 95% less four standard deviations, and no more than `widest`."""
    share = np.mean([one.low <= truth <= one.high for one in intervals])
    assert 0.95 - 4 * math.sqrt(0.05 * 0.95 / len(intervals)) <= share <= widest


def with_rate(template, rate, shots, rng):
    errors = int(rng.binomial(shots, rate))
    metrics = {"block_error": interval(framework.Statistic(), shots, errors, errors)}
    return attrs.evolve(template, shots=shots, errors=errors, metrics=metrics)


@pytest.fixture(scope="module")
def memories():
    sweep = {"code.d": "3,5,7", "code.rounds": "d,2d,4d", "code.basis": "x,z"}
    return framework.run(code="surface-memory", decoder="matching", p=0.001, sweep=sweep, shots=1, workers=1)


def memory_rate(template, factor=lambda d: 4 ** ((3 - d) / 2)):
    settings = template.code.settings
    each = 0.004 * factor(settings["d"]) * (1.5 if settings["basis"] == "x" else 1)
    return (1 - (1 - 2 * each) ** (settings["rounds"] + 1.5)) / 2


@pytest.mark.parametrize("shots", [5000, 10**6])
def test_the_intervals_of_a_memory_cover(memories, shots):
    rng = np.random.default_rng(1)
    samples = ([with_rate(one, memory_rate(one), shots, rng) for one in memories] for _ in range(SEEDS // 2))
    fits = [framework.fit(sample, add_bases=True, target=0.01 * 4**-15.5) for sample in samples]
    assert_covers([one.per_round[1].value for one in fits], 0.004)
    assert_covers([one.suppression[0].value for one in fits], 4)
    assert_covers([one.footprint[0].value for one in fits], 35)
    assert_covers([one.footprint[0].qubits for one in fits], 2 * 35**2 - 1)
    assert (
        np.median([one.suppression[0].value.high / one.suppression[0].value.low for one in fits]) < 1 + 60 / shots**0.5
    )
    assert all(one.footprint[0].extrapolated for one in fits)


def test_a_suppression_that_drifts_is_reported(memories):
    rng = np.random.default_rng(1)
    points = [with_rate(one, memory_rate(one, {3: 1, 5: 0.2, 7: 0.1}.get), 10**6, rng) for one in memories]
    found = framework.fit(points, target=1e-12)
    assert not any(one.fits for one in [*found.suppression, *found.footprint])
    assert "more than chance" in repr(found)


def test_a_slope_covers_with_few_errors_and_none():
    rng = np.random.default_rng(1)
    curve = framework.run(code="steane", decoder="grand", p=[0.001, 0.002, 0.004, 0.008, 0.1], shots=1, workers=1)
    rates = [min(1000 * one.channel.params["p"] ** 3, 0.4) for one in curve]
    samples = ([with_rate(*pair, 10**6, rng) for pair in zip(curve, rates, strict=True)] for _ in range(SEEDS))
    assert_covers([framework.fit(sample).slope[0].value for sample in samples], 3, widest=0.995)


def test_the_slope_in_decibels_is_the_diversity():
    curve = framework.run(code="repetition:n=2", channel="rayleigh", snr=[14, 20], max_errors=100, seed=1, workers=1)
    assert framework.fit(curve).slope[0].value.value == pytest.approx(2, abs=0.45)


def test_rates_for_each_qubit():
    sweep = {"code.code.d": "3,4", "code.rounds": "3,6"}
    curve = framework.run(code="memory:code=toric", decoder="matching", p=0.01, sweep=sweep, shots=20_000, seed=1)
    whole, each = (framework.fit(curve, per_qubit=flag) for flag in (False, True))
    assert each.per_round[0].value.value == pytest.approx(whole.per_round[0].value.value / 2, rel=0.01)
    assert len(whole.suppression) == 1


@pytest.mark.parametrize("seeds", [3, pytest.param(60, marks=pytest.mark.long)])
def test_a_search_covers(seeds):
    from scipy.special import erfcinv

    truth = 20 * math.log10(erfcinv(2e-2))
    options = {"code": "uncoded:n=1", "find": 1e-2, "workers": 1, "progress": False}
    searches = [framework.run(**options, seed=seed) for seed in range(seeds)]
    assert_covers([one.found[0].value for one in searches], truth)
    # The last two points have 400 errors, and the rate's logarithm falls by 0.71 for each dB. The slope that a search
    # measures is uncertain by a tenth, and may be three times that too low.
    widest = 2 * 1.96 / math.sqrt(400) / (0.71 * 0.7)
    for one in searches:
        assert one.found[0].value.high - one.found[0].value.low < widest
        assert sum(own.shots for own in one if abs(own.channel.params["ebn0"] - truth) < 1.5) > 0.8 * sum(
            own.shots for own in one
        )


def test_there_is_no_gap_to_a_bound_that_never_meets_the_rate():
    """Two of a random code's 16 words of 7 bits are equal so often that its union bound stays above 0.1."""
    found = framework.run(code="hamming", find=0.05, max_errors=20, seed=1, workers=1, progress=False)
    assert {gap.against for gap in found.gaps} == {"normal-approximation", "meta-converse"}


def test_gaps_between_curves_and_to_a_bound(cli):
    options = "--code repetition:n=3 --decoder bp-osd --channel awgn --channel rayleigh --metric bit_error --find 0.01"
    found = json.loads(cli(f"run {options} --seed 1 --store a.db --format json --workers 1").out)
    (to_uncoded,) = (gap["value"] for gap in found["gaps"] if gap["against"] == "uncoded" and "awgn" in gap["label"])
    assert abs(to_uncoded["value"]) <= to_uncoded["high"] - to_uncoded["low"]  # repetition gains nothing
    stored = json.loads(cli("fit a.db --find 0.01 --metric bit_error --format json").out)
    assert stored["found"] == found["found"]


def test_a_search_with_an_exact_method_and_one_that_cannot_succeed():
    (level,) = framework.run(code="steane", decoder="grand", method="exact", find=1.627742e-5).found
    assert level.value.value == pytest.approx(0.001, rel=2e-4)
    (level,) = framework.run(code="steane", decoder="grand", find=0.99, seed=1).found
    assert level.value is None
    assert level.note


@pytest.mark.parametrize("ratio", [1, 1.03])
def test_a_comparison_may_stop_whenever_it_likes(ratio):
    """Of the shots that either fails, nine in ten are shared."""
    rng = np.random.default_rng(1)
    gap = (ratio - 1) * 0.95 / (1 + ratio)
    intervals = []
    failures = []
    for _ in range(SEEDS // 2):
        counts = np.zeros(3, int)
        while winner(found := running_ratio(*counts), 0.01) == "undecided":
            counts += rng.multinomial(20 + counts.sum() // 4, [0.05 + gap, 0.05 - gap, 0.9])
        intervals.append(found)
        failures.append(counts.sum())
    assert_covers(intervals, ratio)
    # Two runs need so many errors each to see 3% half of the time.
    assert ratio == 1 or np.median(failures) < 2 * (1.96 / 0.03) ** 2 / 4


def test_a_fixed_ratio_covers():
    counts = np.random.default_rng(1).poisson([30, 10, 70], (2000, 3))
    assert_covers([fixed_ratio(*row) for row in counts], 1.25, widest=0.97)


def test_compare_decodes_the_shots_of_a_run(cli):
    line = "--code surface:d=3 --decoder grand --decoder matching --p 0.1 --seed 1 --shots 256"
    (found,) = json.loads(cli(f"compare {line} --format json").out)
    runs = json.loads(cli(f"run {line} --store a.db --format json").out)
    assert found["errors"] == [one["errors"] for one in runs]
    assert found["only_first"] - found["only_second"] == runs[0]["errors"] - runs[1]["errors"]
    assert "independent" in cli("compare a.db").out


def test_sweeps_can_be_tied(cli, refused, tmp_path):
    (tmp_path / "a.toml").write_text(
        'code = "polar"\nebn0 = 3\nshots = 1\n[sweep]\ncode.n = [16, 32]\ncode.k = "n/2"\n'
    )
    assert [(one.code.n, one.code.k) for one in framework.run(tmp_path / "a.toml")] == [(16, 8), (32, 16)]
    assert point(code="memory:code=surface:d=3,rounds=2d+1", p=0.01, shots=1).code.params["rounds"] == 7
    curve = framework.run(code="cc-urc:length=20", channel="superdense:ebit=p/10", p=[0.01, 0.07], shots=1)
    assert [one.channel.params["ebit"] for one in curve] == [0.001, 0.007]
    refused("run --code surface-memory:d=3,rounds=d/2", "rounds must be a whole number", "not 1.5")
    refused("run --code surface-memory:rounds=3*dd", "no number is named 'dd'")
    refused("run --code surface-memory:rounds=__import__('os')", "whole number")


def test_plots_choose_their_axis_groups_and_width(memories, tmp_path):
    def legend(**options):
        return [text.get_text() for text in memories.plot(**options).axes[0].get_legend().get_texts()][:6]

    assert "rounds = 2d" in legend(x="d")[2]
    assert legend(x="rounds", group=["d", "basis"])[:2] == ["d = 3, basis x", "d = 3, basis z"]
    with pytest.raises(framework.InputError, match=r"group by code\.basis"):
        legend(x="rounds", group="d")
    figure = memories.plot(tmp_path / "a.svg", x="d", width="column", bands=False)
    assert not figure.axes[0].collections
    assert 'width="244.8pt"' in (tmp_path / "a.svg").read_text()


def test_exports(tmp_path):
    (file := tmp_path / "a_%&.dem").write_text("error(0.1) D0 L0\nerror(0.2) D0")
    curve = framework.run(
        code=f"circuit:file={file}", channel="scaled", sweep="channel.factor=0.5,1", shots=1000, seed=1
    )
    assert curve.to_pandas()["errors"].tolist() == [one.errors for one in curve]
    assert f"(1, {curve[1].errors / 1000:g}) += " in curve.to_text("pgfplots")
    table = framework.Results([*curve, point(code="steane", p=0.1, shots=10)]).to_text("latex")
    assert r"a\_\%\&.dem" in table
    assert len({line.replace(r"\&", "").count("&") for line in table.splitlines() if line.endswith(r"\\")}) == 1

"""Splitting, a circuit's strata and the search for failures, against formulas and enumeration."""

import json

import numpy as np
import pytest
import stim
from scipy import stats

import framework
from framework.algebra import Bits
from framework.methods import Bench, Verdicts
from framework_plugins.methods.splitting.population import Population
from framework_plugins.methods.splitting.spaces import Space
from tests.circuits.test_as_they_come import generated
from tests.support import SIGMAS, all_bits, counts, point

SMALL = "splitting:chains=96,moves=6,start=0.05"
AT_ONCE = {"precision": 1}


def small_model(p):
    """A ladder of 14 unequal faults, with its exact rate under matching."""
    names = np.array([*(f"D{check}" for check in range(7)), "L0"])
    supports = [
        [0, 7],
        [0, 1],
        [1, 2],
        [2, 3],
        [3],
        [4, 7],
        [4, 5],
        [5, 6],
        [6, 3],
        [0, 4],
        [1, 5],
        [2, 6],
        [1, 4],
        [2, 5],
    ]
    chances = p * np.linspace(1, 3, len(supports))
    lines = (f"error({chance}) {' '.join(names[row])}" for chance, row in zip(chances, supports, strict=True))
    model, errors = stim.DetectorErrorModel("\n".join(lines)), all_bits(len(supports))
    flips = errors @ np.array([np.isin(np.arange(8), row) for row in supports]) % 2
    wrong = framework.decode(flips[:, :7], code=model, decoder="matching").values[:, 0] != flips[:, 7]
    return {"code": model, "decoder": "matching"}, np.where(errors, chances, 1 - chances).prod(axis=1)[wrong].sum()


def exact_case(kind):
    if kind == "circuit":
        return small_model(1e-5)
    if kind == "gaussian":
        flip = stats.norm.sf(np.sqrt(2 * 7 / 15 * 10**1.25))
        return {"code": "bch:m=4,t=2", "decoder": "bounded-distance", "ebn0": 12.5}, stats.binom.sf(2, 15, flip)
    if kind == "bsc":
        return {"code": "bch:m=5,t=3", "decoder": "bounded-distance", "channel": "bsc:p=1e-5"}, stats.binom.sf(
            3, 31, 1e-5
        )
    options = {"code": "surface:d=3", "decoder": "grand", "channel": "biased:p=1e-6,eta=3"}
    return options, point(**options, method="exact").metrics["block_error"].value


def coverage(kind, seeds):
    options, exact = exact_case(kind)
    found = [point(**options, method=SMALL, **AT_ONCE, seed=seed) for seed in range(seeds)]
    rates = [one.metrics["block_error"] for one in found if not one.unsupported]
    return [rate.low <= exact <= rate.high for rate in rates], [rate.high / rate.low for rate in rates]


@pytest.mark.long
def test_intervals_are_narrow_and_cover_the_exact_rate():
    covered, widths = np.hstack([coverage(kind, 3) for kind in ("quantum", "circuit", "gaussian", "bsc")])
    assert covered.sum() >= 9  # four misses in 12 have a chance of 2e-3
    assert np.median(widths) < 2


class Always(Bench):
    def judge(self, sent, received, rows):
        return Verdicts(failed=np.ones(rows, bool), scores={})


def test_moves_keep_the_law_of_unequal_faults():
    code, rng = framework.make_code("surface:d=3"), np.random.default_rng(1)
    channel = framework.make_channel("pauli:px=0.02,py=0.1,pz=0.2")
    chains = Population(Always(), Space.of(code, channel, rng), rng)
    assert chains.start(20_000, 0.5)
    chains.move(40)
    faults, sizes = chains.state
    shares = np.bincount(faults[np.arange(faults.shape[1]) < sizes[:, None]], minlength=27) / len(sizes)
    expected = np.tile([0.02, 0.1, 0.2], 9)
    assert (abs(shares - expected) < SIGMAS * np.sqrt(expected / len(sizes))).all()


@pytest.mark.parametrize(
    "options",
    [
        {"code": "uncoded:n=7", "decoder": "hard-decision", "channel": "awgn:snr=18,modulation=16qam"},
        {"code": "convolutional:length=12", "decoder": "viterbi", "channel": "bsc:p=0.015"},
        {"code": "binary-chirp:m=2", "decoder": "exhaustive", "channel": "awgn:snr=10"},
        {"code": "surface-memory:d=3,detectors=basis", "decoder": "bp-osd", "p": 0.001},
    ],
    ids=lambda options: options["code"],
)
def test_it_agrees_with_direct_sampling(options):
    split, direct = point(**options, method=SMALL, **AT_ONCE), point(**options, max_errors=200)
    assert set(split.metrics) == set(direct.metrics)
    assert not split.warnings
    for one, other in zip(split.metrics.values(), direct.metrics.values(), strict=True):
        assert abs(one.value - other.value) < 2 * np.hypot(one.high - one.value, other.high - other.value)


def test_only_metrics_that_are_shares_of_the_failures_are_reported():
    options = {"code": "shor", "decoder": "grand", "p": 1e-4, "metric": ["pattern_error", "guesses", "qubit_error"]}
    assert set(point(**options, method=SMALL, **AT_ONCE).metrics) == {"block_error", "qubit_error"}


def test_workers_the_store_and_resuming_change_nothing(tmp_path):
    options = {"code": "steane", "decoder": "grand", "p": [3e-3, 1e-2], "method": SMALL, "seed": 1}
    first = framework.run(**options, **AT_ONCE, workers=1, store=tmp_path / "a.db")
    resumed = framework.run(**options, precision=0.005, workers=2, store=tmp_path / "a.db")
    assert resumed[0].shots > first[0].shots
    assert counts(resumed) == counts(framework.run(**options, precision=0.005, workers=1))
    assert counts(resumed) == counts(framework.load(tmp_path / "a.db"))


class Needle(framework.CompiledDecoder):
    """It fails on noisy words, and on any that start with three flips."""

    def __init__(self, noisy):
        self.noisy = noisy

    def decode(self, seen):
        flips = (seen < 0) ^ ((seen < 0).mean(axis=1, keepdims=True) > 0.5)
        message = ((seen < 0).mean(axis=1, keepdims=True) > 0.5).astype(np.uint8)
        return framework.Estimate(value=message, gave_up=(flips.sum(axis=1) > self.noisy) | flips[:, :3].all(axis=1))


@framework.plugin
class Hidden(framework.Decoder):
    def compile(self, code, channel):
        return Needle(12)


@pytest.mark.long
def test_failures_that_the_chains_seldom_find_mark_the_point():
    found = point(code="repetition:n=101", channel="bsc:p=1e-5", decoder=Hidden(), method=SMALL, **AT_ONCE)
    assert found.unsupported
    assert "splitting" in found.warnings[0]
    assert found.metrics["block_error"].high > 1e-15
    assert "?" in framework.Results([found]).to_text()


def test_too_little_time_and_no_noise_are_marked_too():
    options = {"code": "steane", "decoder": "grand", "method": "splitting"}
    assert "too few repeats" in point(**options, p=1e-9, max_seconds=0.001).warnings[0]
    assert "no failure to start from" in point(**options, p=0).warnings[0]


def test_what_it_cannot_serve_is_refused(refused):
    refused("run --code hamming --decoder bp --channel tdl --method splitting", "only the direct method")
    refused("run --code steane --decoder grand --method splitting --max-errors 5", "precision")
    refused("run --code surface-memory --decoder matching --method exact", "splitting")


def test_a_plot_joins_direct_and_split_points():
    options = {"code": "steane", "decoder": "grand", "seed": 1, "workers": 1}
    both = framework.run(**options, p=[0.01, 0.1], shots=10**5)
    both += framework.run(**options, p=[1e-4, 0.01], method=SMALL, **AT_ONCE)
    axes = both.plot().axes[0]
    assert axes.lines[0].get_xdata().tolist() == [1e-4, 0.01, 0.1]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["direct sampling", "splitting"]


@pytest.mark.parametrize("p", [1e-5, 0.02])
def test_a_models_strata_give_its_exact_rate(p):
    options, exact = small_model(p)
    rate = point(**options, method="stratified", precision=0.02).metrics["block_error"]
    assert abs(rate.value - exact) <= 2 * (rate.high - rate.value) + 1e-9 * exact


def test_a_circuits_strata_serve_a_curve():
    options = {"code": "surface-memory:d=3", "decoder": "matching", "seed": 1, "workers": 1}
    quiet, *rest = framework.run(**options, p=[1e-6, 1e-3, 0.02], method="stratified", precision=0.05)
    assert quiet.metrics["block_error"].high < 1e-8
    for found, direct in zip(rest, framework.run(**options, p=[1e-3, 0.02], max_errors=400), strict=True):
        one, other = found.metrics["block_error"], direct.metrics["block_error"]
        assert abs(one.value - other.value) < 2 * np.hypot(one.high - one.value, other.high - other.value)


@pytest.mark.parametrize(
    ("code", "decoder", "weight"),
    [
        ("toric:d=5", "matching", 3),
        ("bch:m=5,t=3", "bounded-distance", 4),
        ("surface-memory:d=5,rounds=2", "matching", 3),
    ],
)
def test_the_lightest_failures_are_past_half_the_distance(code, decoder, weight):
    found = framework.failures(code=code, decoder=decoder, searches=1, seed=1)
    assert len({one.faults for one in found}) == 10
    assert found[0].weight == weight


def test_a_qubit_failure_names_an_error_that_fails():
    code = framework.make_code("surface:d=3")
    for found in framework.failures(code=code, decoder="grand", searches=1, seed=1):
        error = stim.PauliString(9) * stim.PauliString("*".join(found.faults))
        error = Bits.of(np.concatenate(error.to_numpy()))
        assert np.array_equal(np.asarray(code.syndromes_of(error))[0], found.row)
        flips = framework.decode([found.row], code=code, decoder="grand", logical=True).values
        assert (flips != np.asarray(code.logical_flips_of(error))).any()


@pytest.mark.parametrize("suffix", ["01", "b8", "dets", "csv", "npy"])
def test_decode_replays_a_circuits_failures(cli, tmp_path, suffix):
    generated("surface_code:rotated_memory_z", p=0.001).to_file(tmp_path / "a.stim")
    parts = "--code circuit:file=a.stim,detectors=basis --decoder matching"
    found = json.loads(cli(f"failures {parts} --searches 1 --seed 1 --output bad.{suffix} --format json").out)
    assert all("in layer" in fault for one in found for fault in one["faults"])
    assert "10 of 10 answers differ" in cli(f"decode {parts} --input bad.{suffix} --output out.01 --observables").err


@pytest.mark.parametrize(("channel", "file"), [("bsc:p=0.01", "bad.01"), ("awgn:ebn0=8", "bad.npy")])
def test_decode_replays_a_classical_codes_failures(tmp_path, channel, file):
    options = {"code": "hamming", "decoder": "bp", "channel": channel}
    found = framework.failures(**options, searches=1, seed=1, output=tmp_path / file)
    answers = framework.decode(tmp_path / file, **options)
    assert found[0].weight <= 2
    assert (answers.failed | (answers.values != [one.message for one in found]).any(axis=1)).all()

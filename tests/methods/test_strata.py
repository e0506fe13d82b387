import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import framework
from framework.algebra import Bits
from tests.support import all_paulis, counts, point

STEANE = {"code": "steane", "decoder": "grand"}


@pytest.mark.parametrize("method", ["stratified", "exact"])
def test_steane_at_one_in_a_million(method):
    found = point(**STEANE, p=1e-6, method=method, metric=["pattern_error", "guesses"])
    assert [figure.value for figure in found.metrics.values()] == pytest.approx(
        [1.633328e-11, 1.633329e-11, 2.000037], rel=1e-5, abs=0
    )


def test_a_long_code_gets_a_narrow_interval():
    figure = point(code="quantum-bch:m=6,t=3", decoder="grand", p=1e-5, method="stratified").metrics["block_error"]
    assert 0.9 < figure.low / figure.value < figure.high / figure.value < 1.1
    assert 0.5 < figure.value / (2 * stats.binom.sf(3, 63, 2e-5 / 3)) < 1, "most, but not all, errors of weight 4 fail"


@pytest.mark.parametrize(
    "channel",
    ["biased:p=0.2,eta=7", "amplitude-damping:gamma=0.3", "phase-flip:p=0.1", "depolarizing:p=0", "depolarizing:p=1"],
)
def test_maximum_likelihood_by_enumeration(channel):
    code = framework.make_code("steane")
    letters, errors = all_paulis(7)
    chances, cosets = framework.make_channel(channel).priors(1)[0][letters].prod(axis=1), np.zeros((64, 4))
    np.add.at(
        cosets,
        (code.syndromes_of(Bits.of(errors)).words[:, 0], code.logical_flips_of(Bits.of(errors)).words[:, 0]),
        chances,
    )
    exact = point(code=code, channel=channel, decoder="maximum-likelihood", method="exact").metrics["block_error"]
    assert exact.low == exact.high == pytest.approx(1 - cosets.max(axis=1).sum(), abs=1e-12)


def test_maximum_likelihood_beats_matching_on_a_long_syndrome():
    best, matched = (
        point(code="surface:d=7", decoder=name, p=0.12, shots=1500) for name in ("maximum-likelihood", "matching")
    )
    assert best.metrics["block_error"].high < matched.metrics["block_error"].low


@pytest.mark.parametrize("method", ["stratified", "exact"])
def test_the_binary_symmetric_channel(method):
    figure = point(code="bch:m=4,t=2", channel="bsc:p=1e-4", decoder="bounded-distance", method=method).metrics[
        "block_error"
    ]
    assert figure.value == pytest.approx(stats.binom.sf(2, 15, 1e-4), rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("code", "channel", "decoder"),
    [("toric:d=4", "biased:p=0.08", "bp-osd"), ("convolutional:length=200", "bsc:p=0.02", "viterbi")],
)
def test_strata_agree_with_plain_sampling(code, channel, decoder):
    options = {"code": code, "channel": channel, "decoder": decoder}
    mixed, plain = point(**options, method="stratified", precision=0.03), point(**options, max_errors=4000)
    one, other = mixed.metrics["block_error"], plain.metrics["block_error"]
    assert abs(one.value - other.value) < np.hypot(one.high - one.low, other.high - other.low)


def test_what_is_unsampled_is_in_the_upper_limit():
    options = {"code": "quantum-bch:m=6,t=3", "decoder": "grand", "p": 1e-5, "method": "stratified"}
    for shots in (1, 500, 20_000):
        found = point(**options, shots=shots)
        assert found.shots == shots
        assert found.metrics["block_error"].high > 1.7e-15


@pytest.mark.parametrize("rule", [{"max_errors": 30}, {"method": "stratified", "precision": 0.3}])
@pytest.mark.long
def test_intervals_cover_the_exact_value(rule):
    code = framework.make_code("bch:m=5,t=3")
    options = {"code": code, "channel": "bsc:p=0.04", "decoder": "lookup"}
    leaders = np.asarray(
        framework.compile_decoder("lookup", code=code)
        .correct(Bits(np.arange(2**15, dtype=np.uint64)[:, None], 15), None)
        .value
    ).sum(axis=1)
    exact = 1 - (0.04 ** leaders.astype(float) * 0.96 ** (31.0 - leaders)).sum()
    figures = [point(**options, **rule, seed=seed).metrics["block_error"] for seed in range(200)]
    assert np.mean([figure.low <= exact <= figure.high for figure in figures]) >= 0.92
    assert len({figure.value for figure in figures}) > 20


def test_strata_are_stored_shared_and_resumed(tmp_path):

    options = {
        "code": "surface:d=5",
        "decoder": "matching",
        "p": [1e-4, 0.01, 0.05],
        "method": "stratified",
        "seed": 1,
        "prior": 0.02,
    }
    alone = framework.run(**options, precision=0.1, workers=1)
    assert {one.prior for one in alone} == {"depolarizing:p=0.02"}
    framework.run(**options, precision=0.3, store=tmp_path / "a.db")
    with ThreadPoolExecutor(2) as threads:
        assert counts(framework.run(**options, precision=0.1, store=tmp_path / "b.db", executor=threads)) == counts(
            alone
        )
    assert counts(framework.load(tmp_path / "b.db")) == counts(alone)
    assert counts(framework.run(**options, precision=0.1, store=tmp_path / "a.db")) == counts(alone)
    assert counts(framework.merge([tmp_path / "b.db"] * 2, output=tmp_path / "c.db")) == counts(alone)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--code hamming --decoder grand --method stratified", "channel awgn"),
        ("--code surface-memory --decoder matching --method exact", "channel circuit-noise"),
        ("--code surface --decoder matching --method exact", "limit"),
        ("--code convolutional:length=4 --channel bsc --decoder viterbi --method exact", "message"),
        ("--code steane --decoder grand --prior 0.1", "prior"),
        ("--code toric:d=12 --decoder maximum-likelihood", "limit"),
    ],
)
def test_refusals(refused, line, words):
    refused(f"run {line}", words)


@pytest.mark.long
def test_the_surface_codes_threshold(cli, tmp_path):
    cli(
        "run --code surface --sweep code.d=7,11,15 --decoder matching --channel bit-flip "
        "--p 0.09:0.115:0.005 --shots 2e4 --seed 1 --workers 1 --store a.db"
    )
    (found,) = json.loads(cli("threshold a.db --plot a.png --format json").out)
    assert 0.098 < found["value"]["value"] < 0.106
    assert 1 < found["exponent"]["value"] < 2.2
    assert (tmp_path / "a.png").stat().st_size > 10_000
    quiet = [one for one in framework.load(tmp_path / "a.db") if one.channel.params["p"] < 0.096]
    assert "do not cross" in str(framework.threshold(quiet)[0])


def test_a_pseudo_threshold():
    (found,) = framework.threshold(
        framework.run(code="repetition", channel="bsc", decoder="grand", p="0.42:0.48:0.02", shots=10, seed=1)
    )
    assert found.value is None
    results = framework.run(
        code="quantum-repetition", channel="bit-flip", decoder="grand", p="0.42:0.58:0.04", shots=10**5, seed=1
    )
    (found,) = framework.threshold(results)
    assert found.kind == "pseudo-threshold"
    assert found.value.value == pytest.approx(0.5, abs=2 * (found.value.high - found.value.low))

"""The finite-length bounds, against exact sums, plain simulation, published values and real codes."""

import math

import numpy as np
import pytest
from scipy import stats

import framework
from framework_plugins.channels.gaussian_limits import gaussian_limits
from tests.support import all_bits, dense_rank, point


def bounds(channel, code):
    code = framework.make_code(code)
    found = point(code=code, channel=channel, shots=1, decoder="osd:order=0").bounds
    return {one.name: one.value for one in found if one.metric == "block_error"}


@pytest.mark.parametrize(
    ("ebn0", "union", "converse"), [(2, 8.5e-3, 4.2e-3), (2.5, 1.10e-3, 4.7e-4), (3, 8.7e-5, 3.0e-5)]
)
def test_published_values_at_128_64(ebn0, union, converse):
    found = bounds(f"awgn:ebn0={ebn0}", "ccsds-ldpc")
    assert found["meta-converse"] == pytest.approx(converse, rel=0.05)
    assert found["random-coding-union"] == pytest.approx(union, rel=0.1)  # the published one is a saddle point


@pytest.mark.parametrize(("n", "k", "ebn0"), [(12, 6, 2), (14, 4, 0), (12, 9, 4), (12, 6, -5)])
def test_the_gaussian_bounds_by_sums_over_all_words(n, k, ebn0):
    """A saddle point is a little rough at this length."""
    mean = 4 * k / n * 10 ** (ebn0 / 10)
    llrs = np.random.default_rng(1).normal(mean, math.sqrt(2 * mean), (100_000, n))
    rivals = (llrs[:6000] @ all_bits(n).T <= 0).mean(axis=1)
    found = bounds(f"awgn:ebn0={ebn0}", f"random-linear:n={n},k={k}")
    assert found["random-coding-union"] == pytest.approx(np.minimum((2**k - 1) * rivals, 1).mean(), rel=0.15)
    errors = []
    for tilt in (0, 0.3, 0.6, 1, 2):
        ratios = (1 + tilt) * (math.log(2) - np.logaddexp(0, -llrs / (1 + tilt)))
        scale = stats.norm(mean, math.sqrt(2 * mean)).expect(
            lambda llr, t=tilt: ((1 + np.exp(-llr / (1 + t))) / 2) ** (1 + t), lb=-60, ub=60
        )
        totals = np.sort(ratios.sum(axis=1) + n * math.log(scale))[::-1]
        errors.append(np.mean(np.exp(-totals).cumsum() / len(totals) > 2.0**-k))
    assert found["meta-converse"] == pytest.approx(max(errors), rel=0.1)


@pytest.mark.parametrize(("n", "k", "ebn0", "sampled"), [(128, 120, 5, 0.0157), (64, 57, 4, 0.039)])
def test_the_converse_at_high_rates(n, k, ebn0, sampled):
    """The values are from the plain test above, on 100,000 frames."""
    assert bounds(f"awgn:ebn0={ebn0}", f"random-linear:n={n},k={k}")["meta-converse"] == pytest.approx(sampled, rel=0.1)


@pytest.mark.parametrize("n", [8, 100, 64800])
@pytest.mark.parametrize("rate", [0.35, 0.5, 0.9])
def test_the_bounds_are_in_order_at_any_noise(n, rate):
    found = [
        {one.name: one.value for one in gaussian_limits(n, round(rate * n), snr)} for snr in np.geomspace(0.002, 39, 60)
    ]
    union, converse = (
        np.array([one.get(name, 0) for one in found]) for name in ("random-coding-union", "meta-converse")
    )
    assert ((converse >= 0) & (union <= 1)).all()
    assert (np.diff(converse) <= 1e-3).all()
    assert (np.diff(union) <= 0.03 * union[1:] + 1e-30).all()


def test_flips_by_enumeration():
    weights = all_bits(10).sum(axis=1)
    chances = 0.05**weights * 0.95 ** (10 - weights)
    found = bounds("bsc:p=0.05", "random-linear:n=10,k=4")
    assert found["meta-converse"] == pytest.approx(np.sort(chances)[:-64].sum())
    assert found["random-coding-union"] == pytest.approx(
        chances @ np.minimum(15 * (weights[:, None] >= weights).mean(axis=1), 1)
    )


@pytest.mark.parametrize(
    ("code", "channel", "name"),
    [("hamming", "bsc:p=0.05", "meta-converse"), ("five-qubit", "depolarizing:p=0.05", "nondegenerate-converse")],
)
def test_a_perfect_code_meets_the_converse(code, channel, name):
    assert bounds(channel, code)[name] == pytest.approx(stats.binom.sf(1, framework.make_code(code).n, 0.05))


def erasure_rate(code, p):
    """Of maximum likelihood, from the rank of what each set of erasures hides."""
    checks = np.asarray(code.check_matrix)
    is_quantum = "qubits" in code.offers
    both = np.vstack(
        [checks, np.roll(code.stabilizers.logicals, code.n, 1) if is_quantum else np.eye(code.n, dtype=int)]
    )
    total = 0
    for erased in all_bits(code.n).astype(bool)[1:]:
        columns = np.tile(erased, 1 + is_quantum)
        hidden = dense_rank(both[:, columns]) - dense_rank(checks[:, columns])
        total += p ** erased.sum() * (1 - p) ** (~erased).sum() * (1 - 0.5**hidden)
    return total


@pytest.mark.parametrize("p", [0.1, 0.4, 0.8])
@pytest.mark.parametrize("family", ["random-linear:n=7,k=3", "random-stabilizer:n=6,k=2"])
def test_on_erasures_no_code_beats_the_converse_and_some_meet_the_union_bound(family, p):
    found = bounds(f"erasure:p={p}", family)
    rates = [erasure_rate(framework.make_code(family, seed=seed), p) for seed in range(8)]
    assert found["meta-converse"] <= min(rates) <= np.mean(rates) <= found["random-coding-union"]


def test_a_code_of_maximum_distance_meets_the_converse_on_erasures():
    assert bounds("erasure:p=0.3", "repetition:n=5")["meta-converse"] == pytest.approx(0.3**5 / 2)


def test_depolarizing_by_enumeration():
    weights = (np.indices([4] * 6).reshape(6, -1) > 0).sum(axis=0)
    chances = (0.06 / 3) ** weights * 0.94 ** (6 - weights)
    found = bounds("depolarizing:p=0.06", "random-stabilizer:n=6,k=1")
    others = np.bincount(weights).cumsum()[weights] - 1
    assert found["random-coding-union"] == pytest.approx(chances @ np.minimum(others / 32, 1))
    assert found["nondegenerate-converse"] == pytest.approx(np.sort(chances)[:-32].sum())
    exact = {"channel": "depolarizing:p=0.06", "method": "exact"}
    rates = [
        point(code=f"random-stabilizer:n=6,k=1,seed={seed}", **exact).metrics["block_error"].value for seed in range(6)
    ]
    assert 0 < found["meta-converse"] < min(rates) < np.mean(rates) < found["random-coding-union"]

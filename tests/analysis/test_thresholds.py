import attrs
import numpy as np
import pytest
from scipy import optimize, stats

import framework
from tests.support import point


@pytest.mark.parametrize("grid", ["1e-3:0.4:log5", "0.05,0.3", "0.02:0.25:log9", "0.13:0.145:0.001"])
def test_a_pseudo_thresholds_interval_takes_in_the_grid(grid):
    def failing(p):  # the five-qubit code's correctable errors, by weight
        q = p / 3
        return 1 - sum(count * q**w * (1 - p) ** (5 - w) for w, count in enumerate((1, 15, 0, 60, 135, 45)))

    exact = optimize.brentq(lambda p: failing(p) - p, 0.05, 0.3)
    (found,) = framework.threshold(framework.run(code="five-qubit", decoder="lookup", p=grid, shots=2e5, seed=1))
    assert found.value.low < exact < found.value.high
    assert ("grid" in found.note) == (found.value.high - found.value.low > 0.01)


def family(sizes, drift, shots=10**6):
    """Points of a made-up family whose threshold is 0.1."""
    blank, rng = point(code="surface", decoder="matching", p=0.1, shots=1), np.random.default_rng(1)
    for d in sizes:
        for p in np.linspace(0.085, 0.115, 7).tolist():
            rate = rng.binomial(shots, 0.3 * stats.norm.cdf(4 * (p - 0.1) * d**0.67) + drift * d**-0.8) / shots
            half = 1.96 * np.sqrt(rate * (1 - rate) / shots)
            yield attrs.evolve(
                blank,
                code=attrs.evolve(blank.code, params={"d": d}),
                channel=attrs.evolve(blank.channel, params={"p": p}),
                metrics={"block_error": framework.Interval(rate, rate - half, rate + half)},
            )


@pytest.mark.parametrize(("drift", "way"), [(-0.05, "up"), (0.05, "down")])
def test_drift_is_fitted_or_named(drift, way):
    (few,) = framework.threshold(family((5, 7, 9), drift))
    assert not few.extrapolated
    assert not few.value.low < 0.1 < few.value.high
    for words in ("only where sizes 5, 7, 9 cross", f"drifts {way}", "13, 17"):
        assert words in few.to_dict()["note"]
        assert words in str(few)
    (many,) = framework.threshold(family((5, 7, 9, 13, 17), drift))
    assert many.extrapolated
    assert many.value.low < 0.1 < many.value.high < many.value.low + 0.01

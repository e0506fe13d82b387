import numpy as np
import pytest
from scipy.stats import binomtest

from framework import Statistic
from framework.results.intervals import errors_for_precision, interval


@pytest.mark.parametrize(("errors", "shots"), [(0, 10), (10, 10), (3, 1000), (1578, 10**6)])
def test_counts_get_clopper_pearson(errors, shots):
    found = interval(Statistic(), shots, errors, errors)
    assert (found.low, found.high) == pytest.approx(tuple(binomtest(errors, shots).proportion_ci()))


@pytest.mark.parametrize("bursts", [0.005, 0.05, 1])
def test_bursty_rates_are_covered(bursts):
    rng = np.random.default_rng(1)
    scores = (rng.random((500, 1000)) < bursts) * rng.binomial(100, 0.2, (500, 1000)) / 100
    found = [interval(Statistic(), 1000, row.sum(), row @ row) for row in scores]
    covered = sum(one.low <= 0.2 * bursts <= one.high for one in found)
    assert covered >= 500 * 0.95 - 3 * np.sqrt(500 * 0.95 * 0.05)


def test_precision_is_met_by_the_fewest_errors():
    errors = errors_for_precision(0.05)
    widths = [interval(Statistic(), 10**12, count, count).high * 10**12 / count - 1 for count in (errors - 1, errors)]
    assert widths[0] > 0.05 >= widths[1]

import numba
import numpy as np
import pytest

from framework.lanes import LANES, as_lanes, decay, lane_zeros, log_ratio, maximum, select, times_sign


@numba.njit
def apply(first, second, results):
    a, b, out = as_lanes(first), as_lanes(second), as_lanes(results)
    for row in range(len(first)):
        out[3 * row] = decay(a[row])
        out[3 * row + 1] = log_ratio(decay(a[row]), decay(b[row]))
        out[3 * row + 2] = select(a[row] < b[row], times_sign(2, b[row]), maximum(abs(a[row]) / 3, -b[row]))


def test_against_numpy():
    a, b = np.random.default_rng(1).uniform(-80, 80, (2, 500, LANES)).astype(np.float32)
    results = lane_zeros(500, 3)
    apply(a, b, results)
    assert results[:, 0] == pytest.approx(np.exp(-a.astype(float)), rel=3e-6, abs=0)
    assert results[:, 1] == pytest.approx(b - a.astype(float), abs=3e-5)
    assert np.array_equal(results[:, 2], np.where(a < b, 2 * np.sign(b), np.maximum(abs(a) / 3, -b)))

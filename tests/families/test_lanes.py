import numba
import numpy as np
import pytest

from framework import lanes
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


@numba.njit
def apply_short(first, second, results, masks):
    a, b, out = lanes.as_lanes(first), lanes.as_lanes(second), lanes.as_lanes(results)
    for row in range(len(first)):
        x, y, at = a[row], b[row], 14 * row
        out[at], out[at + 1], out[at + 2], out[at + 3] = x + y, x - y, -x, abs(x)
        out[at + 4], out[at + 5], out[at + 6] = lanes.minimum(x, y), maximum(x, 5), times_sign(x, y)
        out[at + 7], out[at + 8], out[at + 9] = x >> 3, x ^ y, lanes.high_product(x, y)
        out[at + 10], out[at + 11] = select(x >= y, x, 7), lanes.short_splat(10**6) - x
        out[at + 12] = lanes.rounded_product(x, y)
        out[at + 13] = x | y
        masks[row] = x < y


def test_short_lanes_saturate_and_agree_with_numpy():
    rng = np.random.default_rng(1)
    pair = rng.integers(-(2**15), 2**15, (2, 300, lanes.SHORT_LANES))
    pair[:, :100] = rng.choice([-32768, -32767, -1, 0, 1, 32767], (2, 100, lanes.SHORT_LANES))
    (x, y), results, masks = pair, lanes.short_zeros(300, 14), np.zeros(300, np.int64)
    apply_short(*pair.astype(np.int16), results, masks)
    expected = [x + y, x - y, -x, abs(x), np.minimum(x, y), np.maximum(x, 5), np.where(y < 0, -x, x), x >> 3, x ^ y]
    expected += [x * y >> 16, np.where(x >= y, x, 7), 32767 - x]
    expected += [np.floor(x * y / 32768 + 0.5).astype(int).astype(np.int16), x | y]
    assert np.array_equal(results, np.stack(expected, axis=1).clip(-32768, 32767))
    assert np.array_equal(masks, (x < y) @ 2 ** np.arange(lanes.SHORT_LANES))


@numba.njit
def apply_to_pieces(first, second, results):
    a, b = lanes.as_pieces(first), lanes.as_pieces(second)
    held = lanes.piece_registers()
    for piece in range(len(first) * lanes.PIECES):
        held[3] = a[piece]
        lanes.as_pieces(results[0])[piece] = lanes.wrapping_difference(held[3], b[piece])
        lanes.as_pieces(results[1])[piece] = maximum(held[3] + b[piece], 5 - b[piece])


def test_pieces_cover_the_lanes_and_wrap_only_where_asked():
    x, y = np.random.default_rng(1).integers(-(2**15), 2**15, (2, 50, lanes.SHORT_LANES))
    results = lanes.short_zeros(2, 50)
    apply_to_pieces(x.astype(np.int16), y.astype(np.int16), results)
    assert np.array_equal(results[0], (x - y).astype(np.int16))
    assert np.array_equal(results[1], np.maximum(x + y, 5 - y).clip(-32768, 32767))


@pytest.mark.parametrize("mix", [lambda a, b: a + b, lambda a, b: b + 0.5, lambda a, b: b * b])
def test_short_lanes_do_not_mix_with_floats(mix):
    mixed = numba.njit(mix)

    @numba.njit
    def apply_mixed(floats, shorts):
        as_lanes(shorts)[0] = mixed(as_lanes(floats)[0], as_lanes(shorts)[0])

    with pytest.raises(numba.TypingError):
        apply_mixed(lane_zeros(1), lanes.short_zeros(1))

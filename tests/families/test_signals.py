import numpy as np
from scipy import stats

from framework.families.signals import complex_normal, random_bits, real_normal
from tests.support import assert_share


def test_noise_is_gaussian_into_its_tails():
    samples = real_normal(np.random.default_rng(1), 2 * 10**7, 4.0) / 2
    for level in (0.01, 1, 2, 3, 4, 4.5):
        for sign in (1, -1):
            assert_share(np.count_nonzero(sign * samples > level), len(samples), stats.norm.sf(level))
    # The two outputs of one word must be independent, and so have no correlation even in their squares.
    assert abs(np.corrcoef(np.square(samples.reshape(2, -1)))[0, 1]) < 4 / np.sqrt(10**7)


def test_complex_noise_is_circular():
    samples = complex_normal(np.random.default_rng(1), [10**5], 3)
    assert stats.kstest(np.angle(samples), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-4
    assert stats.kstest(abs(samples) ** 2 / 3, "expon").pvalue > 1e-4


def test_random_bits_are_numpys_bytes_and_leave_the_same_state():
    ours, plain = (np.random.Generator(np.random.SFC64(1)) for _ in range(2))
    for rows, width in [(256, 1200), (101, 1001), (300, 800), (1, 3), (257, 999), (0, 5), (64, 4096)]:
        packed = plain.integers(256, size=(rows, (width + 7) // 8), dtype=np.uint8)
        assert np.array_equal(random_bits(ours, rows, width), np.unpackbits(packed, axis=1, count=width))

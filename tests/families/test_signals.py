from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import framework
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


@pytest.mark.parametrize("rows", [2, 100])
@pytest.mark.parametrize("kind", [np.uint8, np.int64, float])
def test_answers_are_compared_bit_by_bit_and_must_be_bits(rows, kind):
    code = framework.make_code("uncoded:n=1001")
    rng = np.random.default_rng(1)
    messages = random_bits(rng, rows, 1001)
    answers = random_bits(rng, rows, 1010).astype(kind)[:, :1001]
    assert np.array_equal(code.compare(messages, framework.Estimate(value=answers)), answers != messages)
    answers[-1, -1] = 2
    with pytest.raises(framework.PluginError, match="neither 0 nor 1"):
        code.compare(messages, framework.Estimate(value=answers))


def noisy(bits, seed):
    return framework.make_channel("awgn:ebn0=1").symbols.through_awgn(bits, 1.0, np.random.default_rng(seed))


def test_awgn_takes_bits_of_any_type_and_layout_and_nothing_else():
    bits = random_bits(np.random.default_rng(1), 3, 1001)
    for same in (bits.tolist(), bits.astype(bool), np.asfortranarray(bits)):
        assert np.array_equal(noisy(same, 1), noisy(bits, 1))
    bits[-1, -1] = 2
    with pytest.raises(framework.InputError, match="only 0 and 1"):
        noisy(bits, 1)


def test_threads_do_not_disturb_each_others_noise():
    bits = np.zeros((1000, 1000), np.uint8)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda seed: noisy(bits, seed), range(8)))
    assert all(np.array_equal(llrs, noisy(bits, seed)) for seed, llrs in enumerate(together))

import numpy as np
import pytest

import framework
from framework.families.chirps import TwoStageQuantizer, chirp_bits, chirp_parameters, chirps, dequantize, quantize
from framework.families.chirps.search import closest_chirps
from framework.families.signals import bits_of, complex_normal, random_bits
from tests.support import all_bits, assert_rate, assert_verified, point

VARIANTS = [f"project={project},order={order}" for project in (False, True) for order in (False, True)]


def lines(rows, length):
    return complex_normal(np.random.default_rng(1), (rows, length))


@pytest.mark.parametrize("m", range(1, 13))
def test_noiseless_chirps_decode_exactly(m):
    code = framework.make_code("binary-chirp", m=m)
    assert_verified(code)
    bits = random_bits(np.random.default_rng(m), 20, code.k)
    matrices, signs = chirp_parameters(bits)
    points = bits_of(np.arange(2**m)[:, None], m).astype(int)
    exponents = np.einsum("vi,nij,vj->nv", points, matrices, points) + 2 * signs @ points.T
    assert np.allclose(chirps(bits), 1j ** (exponents % 4))
    assert np.array_equal(chirp_bits(matrices, signs), bits)
    for decoder in ["howard", *(f"chirp-list:{variant}" for variant in VARIANTS), *["exhaustive"] * (m < 5)]:
        assert np.array_equal(
            framework.compile_decoder(decoder, code=code).decode((0.3 - 2j) * chirps(bits)).value, bits
        )
    assert np.allclose(dequantize(quantize(chirps(bits)), m), chirps(bits) / 2 ** (m / 2))


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_exact_searches_equal_the_codebook(m):
    bits, vectors = all_bits(m * (m + 3) // 2), lines(100, 2**m)
    expected = bits[abs(vectors @ chirps(bits).conj().T).argmax(axis=1)]
    assert np.array_equal(closest_chirps(vectors), expected)
    assert np.array_equal(
        framework.compile_decoder("exhaustive", code=f"binary-chirp:m={m}").decode(vectors).value, expected
    )
    facts, overlap = framework.info(f"binary-chirp:m={m}"), abs(chirps(bits[1:]).mean(axis=1)).max()
    assert (facts["size"], facts["minimum_chordal_distance"]) == (len(bits), pytest.approx(np.sqrt(1 - overlap**2)))


@pytest.mark.parametrize(
    ("width", "misses"),
    [(1, (0.68, 0.64, 0.53, 0.42)), (5, (0.29, 0.24, 0.105, 0.079)), (15, (0.109, 0.090, 0.007, 0.009))],
)
def test_reference_values(width, misses):
    for variant, expected in zip(VARIANTS, misses, strict=True):
        found = point(
            code="binary-chirp",
            channel="uniform-lines",
            decoder=f"chirp-list:width={width},{variant}",
            shots=10**4,
            metric="miss",
        )
        assert_rate(found, expected, reference_shots=3000)
        assert found.metrics["miss"] == found.metrics["block_error"]


def test_distortion_of_the_exhaustive_search():
    found = point(code="binary-chirp", channel="uniform-lines", decoder="exhaustive", shots=1000, metric="distortion")
    assert found.errors == 0
    assert_rate(found, 0.514, metric="distortion", reference_shots=3000)


def test_noncoherent_errors_lie_between_the_pairwise_and_union_bounds():
    found = point(
        code="binary-chirp:m=1", channel="noncoherent-fading:snr=15", decoder="exhaustive", shots=10**5, metric="miss"
    )
    energy = 2 * 10**1.5
    near, far = ((1 - np.sqrt(gap * energy**2 / (gap * energy**2 + 4 * energy + 4))) / 2 for gap in (0.5, 1))
    assert near < found.metrics["block_error"].low < 2 * near + far
    assert found.metrics["miss"].value == 0


def test_quantizing_ignores_scale_and_phase_even_on_ties():
    vectors = np.vstack([lines(200, 16), np.eye(16), np.arange(16), np.round(lines(200, 16).real) + np.eye(16)[0] * 9])
    for factor in (1e-310 * 2**40, -3, 1e300 * np.exp(0.7j), np.exp(2.1j)):
        assert np.array_equal(quantize(factor * vectors), quantize(vectors))


@pytest.mark.parametrize(
    ("vectors", "words"),
    [([[1, 1], [0, 0]], "vector 1 is zero"), ([1, np.nan], "NaN"), ([1, 2, 3], "power of two"), ("a", "numbers")],
)
def test_bad_vectors(vectors, words):
    with pytest.raises(framework.InputError, match=words):
        quantize(vectors)


def test_two_stage_search():
    codebook, vectors = np.split(lines(4500, 4), [4000])
    quantizer = TwoStageQuantizer(codebook, cell_size=600)
    assert np.array_equal(quantizer.quantize(codebook[:300]), np.arange(300))
    agree = quantizer.quantize(vectors) == abs(vectors @ quantizer.codebook.conj().T).argmax(axis=1)
    assert agree.mean() > 0.7
    everything = TwoStageQuantizer(codebook, cell_size=4000).quantize(vectors)
    assert np.array_equal(everything, abs(vectors @ quantizer.codebook.conj().T).argmax(axis=1))


def test_limits(refused):
    refused("run --code binary-chirp:m=6 --decoder exhaustive", "limit of m=5")
    refused("run --code binary-chirp:m=7 --decoder howard --channel uniform-lines", "limit of m=6")
    refused("run --code binary-chirp:m=7 --decoder howard --metric miss", "limit of m=6")

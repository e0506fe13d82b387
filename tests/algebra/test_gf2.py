import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from framework.algebra import (
    BinaryMatrix,
    Bits,
    GaloisField,
    LinearMap,
    format_paulis,
    null_space,
    parse_paulis,
    rank,
    solve,
)
from tests.support import dense_rank

SIZES = st.sampled_from([1, 2, 7, 63, 64, 65, 127, 128, 129, 200])


@st.composite
def matrices(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    return (rng.random((draw(SIZES), draw(SIZES))) < draw(st.sampled_from([0.005, 0.05, 0.5]))).astype(int)


@given(matrices(), st.integers(-130, 130))
def test_packed_rows_behave_as_arrays(dense, offset):
    bits = Bits.of(dense)
    assert np.array_equal(bits, dense)
    assert np.array_equal(bits.transposed(), dense.T)
    assert np.array_equal(bits.weights(), dense.sum(axis=1))
    assert np.array_equal(bits.any(), dense.any(axis=1))
    padded = np.pad(dense, ((0, 0), (130, 300)))
    assert np.array_equal(bits.shifted(offset, 70), padded[:, 130 - offset : 200 - offset])


@given(matrices())
def test_products_match_numpy(dense):
    matrix = BinaryMatrix.of(dense)
    vectors = np.random.default_rng(0).integers(2, size=(9, dense.shape[1]))
    for form in (matrix, matrix.to_bits()):
        assert np.array_equal(LinearMap(form)(Bits.of(vectors)), vectors @ dense.T % 2)
    assert np.array_equal(matrix @ matrix.T, dense @ dense.T % 2)
    assert np.array_equal(matrix.kron(BinaryMatrix.of([[1, 0], [1, 1]])), np.kron(dense, [[1, 0], [1, 1]]))


@given(matrices())
def test_rank_null_space_and_solutions(dense):
    matrix = BinaryMatrix.of(dense)
    kernel = np.asarray(null_space(matrix))
    assert rank(matrix) == dense_rank(dense) == dense.shape[1] - len(kernel)
    assert dense_rank(kernel) == len(kernel)
    assert not (dense @ kernel.T % 2).any()
    values = dense[:, ::2].sum(axis=1) % 2
    found = Bits.from_ints([solve(matrix.to_bits().to_ints(), values)], dense.shape[1])
    assert np.array_equal(dense @ np.asarray(found)[0] % 2, values)


@pytest.mark.parametrize("m", range(1, 17))
def test_alpha_generates_the_field(m):
    assert sorted(GaloisField(m).powers) == list(range(1, 2**m))


@given(st.lists(st.text("IXYZ", min_size=5, max_size=5), min_size=1))
def test_paulis_round_trip(texts):
    assert format_paulis(parse_paulis(texts)[0]) == texts

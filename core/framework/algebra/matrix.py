"""An immutable sparse matrix over GF(2)."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..errors import InputError
from ..protocols import Array, Json
from .bits import Bits

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_ENTRIES_SHOWN, _ENTRIES_IN_A_SPEC = 256, 2**16
_BITS_PER_STEP = 2**24
_ENTRIES_WORTH_SCIPY = 50_000  # it transposes without sorting, but is slow to import

_Places = slice | Array | list[int] | range


class BinaryMatrix:
    """An immutable sparse matrix over GF(2).

    Row i has its ones in columns `indices[indptr[i]:indptr[i + 1]]`, in ascending order.

    As a parameter's type it accepts nested lists, rows written as 1101, arrays and scipy matrices.

    Examples:
        >>> checks = BinaryMatrix.of(["110", "011"])
        >>> np.asarray(checks @ checks.T).tolist()
        [[0, 1], [1, 0]]
    """

    parameter_words = "a binary matrix"

    def __init__(self, indptr: Array, indices: Array, columns: int) -> None:
        self.indptr = np.array(indptr, np.int64)
        self.indices = np.array(indices, np.int32)
        self.shape = (len(indptr) - 1, int(columns))
        if self.indptr[0] or self.indptr[-1] != len(self.indices) or (self.row_weights < 0).any():
            raise InputError("indptr must rise from 0 to the number of indices")
        _check_range(self.indices, columns, "column")

    @classmethod
    def _sound(cls, indptr: Array, indices: Array, columns: int) -> "BinaryMatrix":
        """For arrays that are right by construction and never changed: neither checked nor copied."""
        matrix = cls.__new__(cls)
        matrix.indptr, matrix.indices = indptr.astype(np.int64, copy=False), indices.astype(np.int32, copy=False)
        matrix.shape = (len(indptr) - 1, int(columns))
        return matrix

    @classmethod
    def from_entries(cls, rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int]) -> "BinaryMatrix":
        """Add a one at each (row, column), modulo 2."""
        width, rows, columns = max(shape[1], 1), np.asarray(rows, np.int64), np.asarray(columns, np.int64)
        _check_range(rows, shape[0], "row")
        _check_range(columns, shape[1], "column")
        places = np.sort(rows * width + columns, axis=None)
        if (places[1:] == places[:-1]).any():
            places, counts = np.unique(places, return_counts=True)
            places = places[counts % 2 == 1]
        rows = places // width
        return cls._sound(_starts(np.bincount(rows, minlength=shape[0])), places - rows * width, shape[1])

    @classmethod
    def from_supports(cls, supports: Sequence[Sequence[int]], columns: int) -> "BinaryMatrix":
        """From the columns that each row has ones in."""
        rows = np.repeat(np.arange(len(supports)), [len(support) for support in supports])
        return cls.from_entries(rows, [column for support in supports for column in support], (len(supports), columns))

    @classmethod
    def zeros(cls, rows: int, columns: int) -> "BinaryMatrix":
        """A matrix with no ones."""
        return cls(np.zeros(rows + 1), np.zeros(0), columns)

    @classmethod
    def identity(cls, size: int) -> "BinaryMatrix":
        """The square matrix with ones on its diagonal."""
        return cls(np.arange(size + 1), np.arange(size), size)

    @classmethod
    def of(cls, matrix: Any) -> "BinaryMatrix":
        """A copy of anything matrix-like whose entries are 0 and 1."""
        if isinstance(matrix, BinaryMatrix):
            return matrix
        if isinstance(matrix, Bits):
            step = max(_BITS_PER_STEP // max(matrix.width, 1), 1)
            starts = range(0, max(len(matrix), 1), step)
            return cls.vstack([cls.of(np.asarray(matrix.take(slice(start, start + step)))) for start in starts])
        if hasattr(matrix, "tocoo"):
            entries = matrix.tocoo(copy=True)
            entries.sum_duplicates()
            rows, columns, values, shape = entries.row, entries.col, entries.data, entries.shape
        else:
            dense = integer_rows(matrix)
            rows, columns = np.nonzero(dense)
            values, shape = dense[rows, columns], dense.shape
        for index in np.flatnonzero((values != 0) & (values != 1))[:1]:
            raise InputError(f"row {rows[index]}, column {columns[index]} holds {values[index]:g}, not 0 or 1")
        return cls.from_entries(rows[values != 0], columns[values != 0], shape)

    @classmethod
    def from_parameter(cls, value: Any) -> "BinaryMatrix":
        """The matrix that a parameter's value stands for."""
        return cls.of(value)

    def to_parameter(self) -> Json:
        """A small matrix as its rows, and a large one as its shape and a digest."""
        if 0 < self.shape[0] * self.shape[1] <= _ENTRIES_SHOWN:
            return ["".join(map(str, row)) for row in np.asarray(self)]
        return f"matrix-{self.shape[0]}x{self.shape[1]}-{self._digest}"

    def _spelled_out(self) -> Json:
        """For a spec that reads back. Lone digits would be taken for one row."""
        if not 0 < self.shape[0] * self.shape[1] <= _ENTRIES_IN_A_SPEC:
            return self.to_parameter()
        dense = np.asarray(self)
        return dense.tolist() if self.shape[1] == 1 else [row.tobytes().decode() for row in dense + ord("0")]

    @classmethod
    def vstack(cls, blocks: Sequence["BinaryMatrix"]) -> "BinaryMatrix":
        """Blocks of equal width, one above another."""
        weights = np.concatenate([[0], *(block.row_weights for block in blocks)])
        return cls(np.cumsum(weights), np.concatenate([block.indices for block in blocks]), blocks[0].shape[1])

    @classmethod
    def hstack(cls, blocks: Sequence["BinaryMatrix"]) -> "BinaryMatrix":
        """Blocks of equal height, side by side."""
        offsets = np.cumsum([0, *(block.shape[1] for block in blocks)])
        rows = np.concatenate([block.entry_rows for block in blocks])
        columns = np.concatenate([block.indices + offset for block, offset in zip(blocks, offsets, strict=False)])
        return cls.from_entries(rows, columns, (blocks[0].shape[0], offsets[-1]))

    @property
    def entry_rows(self) -> Array:
        """The row of each entry of `indices`."""
        return np.repeat(np.arange(self.shape[0]), self.row_weights)

    @property
    def row_weights(self) -> Array:
        """The number of ones in each row."""
        return self.indptr[1:] - self.indptr[:-1]

    @property
    def column_weights(self) -> Array:
        """The number of ones in each column."""
        return np.bincount(self.indices, minlength=self.shape[1])

    @cached_property
    def T(self) -> "BinaryMatrix":
        """The transpose."""
        if len(self.indices) < _ENTRIES_WORTH_SCIPY:
            return BinaryMatrix.from_entries(self.indices, self.entry_rows, self.shape[::-1])
        from scipy.sparse import csr_matrix

        by_column = csr_matrix((np.ones(len(self.indices), bool), self.indices, self.indptr), self.shape).tocsc()
        return BinaryMatrix._sound(by_column.indptr, by_column.indices, self.shape[0])

    def row(self, index: int) -> Array:
        """The columns in which a row has ones."""
        return self.indices[self.indptr[index] : self.indptr[index + 1]]

    def take_rows(self, rows: _Places) -> "BinaryMatrix":
        """The rows that a slice, an array of indices or a boolean mask picks."""
        weights = self.row_weights[rows]
        indptr, starts = _starts(weights), self.indptr[:-1][rows]
        if isinstance(rows, slice) and rows.step is None and len(starts):
            indices = self.indices[starts[0] : starts[0] + indptr[-1]]
        else:
            indices = self.indices[np.repeat(starts - indptr[:-1], weights) + np.arange(indptr[-1])]
        return BinaryMatrix._sound(indptr, indices, self.shape[1])

    def take_columns(self, columns: _Places) -> "BinaryMatrix":
        """The columns that a slice, an array of indices or a boolean mask picks."""
        return self.T.take_rows(columns).T

    def kron(self, other: "BinaryMatrix") -> "BinaryMatrix":
        """The Kronecker product."""
        rows = np.add.outer(self.entry_rows * other.shape[0], other.entry_rows)
        columns = np.add.outer(self.indices.astype(np.int64) * other.shape[1], other.indices)
        shape = (self.shape[0] * other.shape[0], self.shape[1] * other.shape[1])
        return BinaryMatrix.from_entries(rows.ravel(), columns.ravel(), shape)

    def times_words(self, words: Array) -> Array:
        """For each row, the XOR of `words` at its columns: a product with 64 vectors at once."""
        running = np.concatenate([np.zeros(1, words.dtype), np.bitwise_xor.accumulate(words[self.indices])])
        return np.asarray(running[self.indptr[1:]] ^ running[self.indptr[:-1]])

    def __add__(self, other: "BinaryMatrix") -> "BinaryMatrix":
        rows = np.concatenate([self.entry_rows, other.entry_rows])
        return BinaryMatrix.from_entries(rows, np.concatenate([self.indices, other.indices]), self.shape)

    def __matmul__(self, other: "BinaryMatrix") -> "BinaryMatrix":
        product = (self.to_scipy() @ other.to_scipy()).tocoo()
        odd = product.data % 2 == 1
        return BinaryMatrix.from_entries(product.row[odd], product.col[odd], product.shape)

    def to_scipy(self) -> "csr_matrix":
        """A copy as a `scipy.sparse.csr_matrix` of integers."""
        from scipy.sparse import csr_matrix

        ones = np.ones(len(self.indices), np.int32)
        return csr_matrix((ones, self.indices, self.indptr), shape=self.shape, copy=True)

    def to_bits(self) -> Bits:
        """A dense copy, packed by rows."""
        bits = Bits.zeros(*self.shape)
        ones = np.uint64(1) << (self.indices % 64).astype(np.uint64)
        np.add.at(bits.words.ravel(), self.entry_rows * bits.words.shape[1] + self.indices // 64, ones)
        return bits

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        dense = np.zeros(self.shape, dtype or np.uint8)
        dense[self.entry_rows, self.indices] = 1
        return dense

    @cached_property
    def _digest(self) -> str:
        content = f"{self.shape}".encode() + self.indptr.tobytes() + self.indices.tobytes()
        return hashlib.sha256(content).hexdigest()[:20]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BinaryMatrix) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __reduce__(self) -> Any:
        return BinaryMatrix, (self.indptr, self.indices, self.shape[1])

    def __repr__(self) -> str:
        return f"<BinaryMatrix {self.shape[0]} x {self.shape[1]} with {len(self.indices)} ones>"


def _starts(weights: Array) -> Array:
    starts = np.zeros(len(weights) + 1, np.int64)
    np.cumsum(weights, out=starts[1:])
    return starts


def _check_range(indices: Array, size: int, name: str) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < size:
        raise InputError(f"a {name} index lies outside 0 to {size - 1}")


def integer_rows(matrix: Any) -> Array:
    """A two-dimensional array from an array, from nested lists, or from rows written as digits."""
    if isinstance(matrix, list | tuple):
        if not matrix:
            raise InputError("the matrix has no rows")
        if all(isinstance(row, str) and len(row) == 1 for row in matrix):
            matrix = [matrix]
        rows = [list(row) if isinstance(row, str) else row for row in matrix]
        widths = [len(row) if hasattr(row, "__len__") else -1 for row in rows]
        if len(set(widths)) > 1:
            other = next(index for index, width in enumerate(widths) if width != widths[0])
            raise InputError(f"row 0 has {widths[0]} entries but row {other} has {widths[other]}")
        matrix = np.array(rows, dtype=float)
    array = np.atleast_2d(matrix)
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise TypeError("not a matrix")
    return array

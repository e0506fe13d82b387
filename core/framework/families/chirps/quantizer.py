"""Quantization of a user's own vectors."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...parameters import Parameter
from ...protocols import Array
from .search import MAX_M, bit_count, chirps, list_search

_M = Parameter(name="m", type=int, low=1, high=MAX_M)
_GRID = 2.0**26


def canonical_lines(vectors: ArrayLike) -> Array:
    """Rows with their scale and global phase taken out, and rounded, so that even ties fall the same way."""
    try:
        rows = np.array(vectors, complex, ndmin=2, order="C")
    except (TypeError, ValueError):
        raise InputError("the vectors must be an array of numbers") from None
    length = rows.shape[-1]
    if rows.ndim != 2 or length & (length - 1) or not 2 <= length <= 2**MAX_M:
        raise InputError(f"each row's length must be a power of two from 2 to {2**MAX_M}; the shape is {rows.shape}")
    largest = np.abs(rows.view(float)).max(axis=1, keepdims=True)
    for row in np.flatnonzero(~np.isfinite(largest) | (largest == 0))[:1]:
        raise InputError(
            f"vector {row} {'is zero, and so spans no line' if largest[row] == 0 else 'holds NaN or infinity'}"
        )
    rows = (rows.view(float) / largest).view(complex)
    sizes = np.abs(rows)
    # A threshold that no ordinary ratio of sizes lies on.
    reference = (sizes > 0.6180339 * np.e / 2 * sizes.max(axis=1, keepdims=True)).argmax(axis=1)
    return np.asarray((rows / rows[np.arange(len(rows)), reference, None] * _GRID).round() / _GRID + 0.0)


def quantize(vectors: ArrayLike, *, width: int = 5) -> Any:
    """The index of a close chirp for each row, or for one vector. From length 1024 on, indices are Python integers.

    `vectors` is complex, of shape (rows, 2^m). `width` is the number of branches that the search keeps.
    """
    bits = list_search(canonical_lines(vectors), width=width)
    kind: Any = np.int64 if bits.shape[1] < 64 else object
    indices = bits.astype(kind) @ np.array([1 << place for place in reversed(range(bits.shape[1]))], kind)
    return indices if np.ndim(vectors) > 1 else int(indices[0])


def dequantize(indices: ArrayLike, m: int) -> Array:
    """The unit vectors of length 2^m that the indices stand for."""
    count = bit_count(m := _M.convert(m))
    try:
        numbers = [operator.index(index) for index in np.array(indices, object).ravel()]
    except TypeError:
        raise InputError("the indices must be whole numbers") from None
    if not all(0 <= number < 1 << count for number in numbers):
        raise InputError(f"with m={m} an index lies from 0 to 2^{count} - 1")
    data = np.frombuffer(b"".join(number.to_bytes(16, "big") for number in numbers), np.uint8)
    bits = np.unpackbits(data).reshape(len(numbers), 128)[:, -count:]
    return np.asarray(chirps(bits) / 2 ** (m / 2)).reshape(*np.shape(indices), 2**m)


class TwoStageQuantizer:
    """Search a large codebook by chirp cells (section VI): find the vector's chirp, then the best word in its cell.

    A chirp's cell is filled on first use with the words that quantize to it, and the `cell_size` closest to it.
    """

    def __init__(self, codebook: ArrayLike, *, cell_size: int = 64, width: int = 5) -> None:
        words = canonical_lines(codebook)
        if not len(words):
            raise InputError("the codebook is empty")
        self.codebook: Array = words / np.linalg.norm(words, axis=1, keepdims=True)
        self._width, self._m = width, words.shape[1].bit_length() - 1
        self._cell_size = min(Parameter(name="cell_size", type=int, low=1).convert(cell_size), len(words))
        self._homes = quantize(words, width=width)
        self._cells: dict[int, Array] = {}

    def cell(self, chirp: int) -> Array:
        """The rows of the codebook that are searched for a vector that quantizes to this chirp."""
        if chirp not in self._cells:
            overlaps = np.abs(self.codebook @ dequantize(chirp, self._m).conj())
            nearest = np.argpartition(-overlaps, self._cell_size - 1)[: self._cell_size]
            self._cells[chirp] = np.union1d(nearest, np.flatnonzero(self._homes == chirp))
        return self._cells[chirp]

    def quantize(self, vectors: ArrayLike) -> Any:
        """The row of the codebook for each vector."""
        lines = canonical_lines(vectors)
        if lines.shape[1] != self.codebook.shape[1]:
            raise InputError(f"the vectors have length {lines.shape[1]}, and the codebook {self.codebook.shape[1]}")
        homes, found = quantize(lines, width=self._width), np.empty(len(lines), np.int64)
        order = np.argsort(homes, kind="stable")
        for rows in np.split(order, np.unique(homes[order], return_index=True)[1])[1:]:
            cell = self.cell(int(homes[rows[0]]))
            found[rows] = cell[np.abs(lines[rows].conj() @ self.codebook[cell].T).argmax(axis=1)]
        return found if np.ndim(vectors) > 1 else int(found[0])

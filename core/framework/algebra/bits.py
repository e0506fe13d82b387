"""Rows of bits, packed 64 to a word."""

from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import DTypeLike

from ..errors import InputError
from ..protocols import Array


def word_count(width: int) -> int:
    return max((width + 63) // 64, 1)


@attrs.frozen(eq=False)
class Bits:
    """A batch of bit vectors. `np.asarray(bits)` gives them as a (rows, width) array of 0 and 1.

    Bit j of a row is bit j % 64 of `words[row, j // 64]`, and unused bits are zero.

    Examples:
        >>> bits = Bits.of([[1, 0, 1], [0, 0, 1]])
        >>> bits.to_ints(), bits.weights().tolist()
        ([5, 4], [2, 1])
    """

    words: Array
    width: int

    @classmethod
    def zeros(cls, rows: int, width: int) -> Self:
        """A batch of shape (rows, width) with no bit set."""
        return cls(np.zeros((rows, word_count(width)), np.uint64), width)

    @classmethod
    def of(cls, rows: Any, width: int | None = None) -> Self:
        """Pack anything array-like of 0 and 1. One vector becomes a batch of one."""
        if isinstance(rows, Bits):
            rows._check()
            packed = rows if isinstance(rows, cls) else cls(rows.words, rows.width)
        else:
            try:
                array = np.atleast_2d(rows)
            except ValueError:
                raise InputError("the rows of bits differ in length") from None
            if array.ndim != 2 or array.dtype.kind not in "biuf":
                raise InputError(f"expected rows of bits, not an array of shape {array.shape} of {array.dtype}")
            if array.dtype != bool and ((array != 0) & (array != 1)).any():
                raise InputError("expected rows of bits, but found an entry that is neither 0 nor 1")
            # Padded to whole words and packed in one go, since numpy is slow row by row.
            padded = np.zeros((len(array), 64 * word_count(array.shape[1])), bool)
            padded[:, : array.shape[1]] = array
            words = np.packbits(padded, bitorder="little").view(np.uint64)
            packed = cls(words.reshape(len(array), padded.shape[1] // 64), array.shape[1])
        if width is not None and packed.width != width:
            raise InputError(f"expected rows of {width} bits, not {packed.width}")
        return packed

    def _check(self) -> None:
        """Kernels use a set bit as an index."""
        words, count = self.words, word_count(self.width)
        if not (isinstance(words, np.ndarray) and words.dtype == np.uint64 and words.shape[1:] == (count,)):
            raise InputError(f"rows of {self.width} bits must be packed as a (rows, {count}) array of uint64")
        if self.width < 64 * count and int(words[:, -1].max(initial=0)) >> max(self.width, 0) % 64:
            raise InputError(f"a bit is set beyond the {self.width} of a row")

    @classmethod
    def from_ints(cls, rows: Sequence[int], width: int) -> Self:
        """From Python integers whose bit j is column j."""
        words = word_count(width)
        data = bytearray().join(row.to_bytes(8 * words, "little") for row in rows)
        return cls(np.frombuffer(data, np.uint64).reshape(len(rows), words), width)

    @classmethod
    def from_bytes(cls, rows: Array, width: int) -> Self:
        """From rows of bytes with the lowest bit first, as stim packs them."""
        packed = cls.zeros(len(rows), width)
        if np.shape(rows)[1:] != packed.to_bytes().shape[1:]:
            raise InputError(f"rows of {width} bits take {(width + 7) // 8} bytes each, not shape {np.shape(rows)}")
        packed.to_bytes()[:] = rows
        return packed

    def to_bytes(self) -> Array:
        """Shape (rows, ceil(width / 8)), with the lowest bit first, as stim packs them."""
        return np.ascontiguousarray(self.words).view(np.uint8)[:, : (self.width + 7) // 8]

    def to_ints(self) -> list[int]:
        """Each row as an integer whose bit j is column j."""
        return [int.from_bytes(row.tobytes(), "little") for row in self.words]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        as_bytes = np.ascontiguousarray(self.words).view(np.uint8)
        bits = np.unpackbits(as_bytes, axis=1, count=self.width, bitorder="little")
        return bits if dtype is None else bits.astype(dtype)

    def __len__(self) -> int:
        return len(self.words)

    def __xor__(self, other: "Bits") -> "Bits":
        return Bits(self.words ^ other.words, self.width)

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, width)."""
        return len(self.words), self.width

    def cleared(self, rows: Array) -> "Bits":
        """A copy with zeros in the rows that this mask marks."""
        return Bits(np.where(rows[:, None], np.uint64(0), self.words), self.width)

    def take(self, rows: Any) -> Self:
        """The rows that a slice, an array of indices or a boolean mask picks."""
        by_index = isinstance(rows, np.ndarray) and rows.dtype.kind == "i"  # take is several times faster
        return type(self)(
            self.words.take(rows, axis=0) if by_index else np.ascontiguousarray(self.words[rows]), self.width
        )

    def flip(self, rows: Array, columns: Array) -> None:
        """Flip, in place, the bit at each pair of a row and a column."""
        places = np.ravel_multi_index((rows, columns), self.shape) - rows * self.width
        np.bitwise_xor.at(self.words, (rows, places >> 6), np.uint64(1) << (places & 63).astype(np.uint64))

    def any(self) -> Array:
        """Which rows have a bit set."""
        if self.words.shape[1] > 8:
            return np.asarray(self.words.any(axis=1))
        merged = self.words[:, 0]  # numpy reduces a short last axis slowly
        for column in self.words.T[1:]:
            merged = merged | column
        return np.asarray(merged != 0)

    def weights(self) -> Array:
        """The number of set bits in each row."""
        return np.asarray(np.bitwise_count(self.words).sum(axis=1, dtype=np.int64))

    def shifted(self, offset: int, width: int) -> "Bits":
        """Rows of a new width whose bit j + offset is bit j of these. Bits that fall outside are dropped."""
        result = Bits.zeros(len(self), width)
        whole, part = divmod(offset, 64)
        pieces = [(whole, self.words << np.uint64(part))]
        if part:
            pieces.append((whole + 1, self.words >> np.uint64(64 - part)))
        for start, piece in pieces:
            low, high = max(start, 0), min(start + piece.shape[1], result.words.shape[1])
            if low < high:
                result.words[:, low:high] |= piece[:, low - start : high - start]
        if width % 64 or not width:
            result.words[:, -1] &= np.uint64((1 << width % 64) - 1)
        return result

    def transposed(self) -> "Bits":
        """The same bits with the shape (width, rows)."""
        rows, words = self.words.shape
        tiles = np.zeros((64 * word_count(rows), words), np.uint64)
        tiles[:rows] = self.words
        # Transpose every 64 x 64 tile at once, by swapping ever smaller quarters.
        for size in (32, 16, 8, 4, 2, 1):
            mask = np.uint64((2**64 - 1) // (2**size + 1))
            upper, lower = np.moveaxis(tiles.reshape(-1, 2, size, words), 1, 0)
            swap = ((upper >> np.uint64(size)) ^ lower) & mask
            lower ^= swap
            upper ^= swap << np.uint64(size)
        columns = tiles.reshape(-1, 64, words).transpose(2, 1, 0).reshape(64 * words, -1)
        return Bits(np.ascontiguousarray(columns[: self.width]), rows)

"""A fixed GF(2) matrix, applied to batches of packed vectors."""

import numpy as np

from ..protocols import Array
from .bits import Bits, word_count
from .matrix import BinaryMatrix

_DIGIT_BITS = 14  # numpy looks up two such digits as fast as a kernel does their bytes


class LinearMap:
    """Maps each row v of a batch to M v. Dense or sparse, the cost follows the number of ones in v.

    M has the shape (outputs, inputs), and a batch (rows, inputs).

    Examples:
        >>> syndromes_of = LinearMap(BinaryMatrix.of(["110", "011"]))
        >>> np.asarray(syndromes_of(Bits.of([[1, 0, 0], [0, 1, 0]]))).tolist()
        [[1, 0], [1, 1]]
    """

    def __init__(self, matrix: BinaryMatrix | Bits) -> None:
        self.outputs, self.inputs = matrix.shape
        self._sparse = None
        self._tables = None
        if isinstance(matrix, BinaryMatrix):
            if 2 * len(matrix.indices) < self.inputs * word_count(self.outputs) and self.outputs > 64:
                self._sparse = matrix.T
                return
            self._images = matrix.T.to_bits().words
        else:
            self._images = Bits.of(matrix).transposed().words
        if self.inputs <= 64 and self.outputs <= 64:
            self._tables = _tables_of(self._images[:, 0], _digit_bits(self.inputs))

    def __call__(self, vectors: Bits) -> Bits:
        words = np.ascontiguousarray(Bits.of(vectors, self.inputs).words)
        if self._tables is not None and len(self._tables) <= 2:
            return Bits(_looked_up(words.view(np.int64), self._tables), self.outputs)
        from . import _linear_kernels as kernels

        result = Bits.zeros(len(words), self.outputs)
        if self._sparse is not None:
            kernels.apply_sparse(words, self._sparse.indptr, self._sparse.indices, result.words)
        elif self._tables is not None:
            kernels.apply_tables(words.ravel(), self._tables, result.words.ravel())
        else:
            kernels.apply_dense(words, self._images, result.words)
        return result


def _digit_bits(inputs: int) -> int:
    """A short input is one digit or two, and a longer one is cut into bytes."""
    if inputs <= _DIGIT_BITS:
        return max(inputs, 1)
    return (inputs + 1) // 2 if inputs <= 2 * _DIGIT_BITS else 8


def _tables_of(images: Array, digit_bits: int) -> Array:
    """The image of every value of each digit of the input: no branches, however the ones fall."""
    tables = np.zeros((max(-(-len(images) // digit_bits), 1), 2**digit_bits), np.uint64)
    for bit, image in enumerate(images):
        table = tables[bit // digit_bits]
        filled = 1 << bit % digit_bits
        table[filled : 2 * filled] = table[:filled] ^ image
    return tables


def _looked_up(numbers: Array, tables: Array) -> Array:
    """With one table or two."""
    if len(tables) == 1:
        return np.asarray(tables[0].take(numbers))
    largest = tables.shape[1] - 1
    return np.asarray(tables[0].take(numbers & largest) ^ tables[1].take(numbers >> largest.bit_length()))

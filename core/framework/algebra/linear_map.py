"""A fixed GF(2) matrix, applied to batches of packed vectors."""

import numpy as np

from .bits import Bits, word_count
from .matrix import BinaryMatrix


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
        if isinstance(matrix, BinaryMatrix):
            if 2 * len(matrix.indices) < self.inputs * word_count(self.outputs) and self.outputs > 64:
                self._sparse = matrix.T
                return
            self._images = matrix.T.to_bits().words
        else:
            self._images = Bits.of(matrix).transposed().words
        self._tables = None
        if self.inputs <= 64 and self.outputs <= 64:
            # The image of every value of each input byte: no branches, however the ones fall.
            self._tables = np.zeros((max((self.inputs + 7) // 8, 1), 256), np.uint64)
            for bit, image in enumerate(self._images[:, 0]):
                table, filled = self._tables[bit // 8], 1 << bit % 8
                table[filled : 2 * filled] = table[:filled] ^ image

    def __call__(self, vectors: Bits) -> Bits:
        from . import _linear_kernels as kernels

        words = np.ascontiguousarray(Bits.of(vectors, self.inputs).words)
        result = Bits.zeros(len(words), self.outputs)
        if self._sparse is not None:
            kernels.apply_sparse(words, self._sparse.indptr, self._sparse.indices, result.words)
        elif self._tables is not None:
            kernels.apply_tables(words.ravel(), self._tables, result.words.ravel())
        else:
            kernels.apply_dense(words, self._images, result.words)
        return result

"""Three ways to multiply packed vectors (rows, input words) into zeroed `results` (rows, output words)."""

import numpy as np

from ..jit import lean_kernel, trailing_zeros
from ..protocols import Array

ONE = np.uint64(1)


@lean_kernel
def apply_tables(vectors: Array, tables: Array, results: Array) -> None:
    """One word in and out. tables: (input bytes, 256)."""
    for byte in range(len(tables)):
        table, shift = tables[byte], np.uint64(8 * byte)
        for row in range(len(vectors)):
            results[row] ^= table[(vectors[row] >> shift) & np.uint64(255)]


@lean_kernel
def apply_dense(vectors: Array, images: Array, results: Array) -> None:
    """images: (inputs, output words)."""
    for row in range(len(vectors)):
        for word in range(vectors.shape[1]):
            bits = vectors[row, word]
            while bits:
                column = np.uint64(64 * word + trailing_zeros(bits))
                bits &= bits - ONE
                for output in range(results.shape[1]):
                    results[row, output] ^= images[column, output]


@lean_kernel
def apply_sparse(vectors: Array, starts: Array, outputs: Array, results: Array) -> None:
    """Input j flips outputs[starts[j]:starts[j + 1]]."""
    for row in range(len(vectors)):
        for word in range(vectors.shape[1]):
            bits = vectors[row, word]
            while bits:
                column = 64 * word + trailing_zeros(bits)
                bits &= bits - ONE
                for entry in range(starts[column], starts[column + 1]):
                    results[row, outputs[entry] >> 6] ^= ONE << np.uint64(outputs[entry] & 63)

"""Single passes over large batches, where numpy would need two or three."""

import numpy as np

from ..jit import lean_kernel
from ..protocols import Array


@lean_kernel
def largest_size(words: Array) -> int:
    """Of flat float32 numbers viewed as int32: the bits of the largest modulus, or of a NaN."""
    largest = np.int32(0)
    for index in range(len(words)):
        largest = max(largest, np.int32(words[index] & 0x7FFFFFFF))
    return int(largest)


@lean_kernel
def count_flags(flags: Array, counts: Array) -> None:
    """flags: (rows, width) bytes of 0 and 1. Most rows have none."""
    for row in range(len(flags)):
        own, seen, counts[row] = flags[row], np.uint8(0), 0
        for index in range(len(own)):
            seen = np.uint8(seen | own[index])
        if seen:
            total = np.int32(0)
            for index in range(len(own)):
                total = np.int32(total + own[index])
            counts[row] = total

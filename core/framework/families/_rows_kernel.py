"""Single passes over large batches, where numpy would need two or three."""

import numpy as np

from ..jit import lean_kernel
from ..protocols import Array


@lean_kernel
def spread_bits(packed: Array, words: Array) -> None:
    """Each byte becomes a word of eight bytes, as with `np.unpackbits`, which takes four times as long."""
    for index in range(len(packed)):
        copies = np.uint64(packed[index]) * np.uint64(0x8040201008040201)  # 9 places apart
        words[index] = copies >> np.uint64(7) & np.uint64(0x0101010101010101)


@lean_kernel
def mark_differences(answers: Array, messages: Array, flags: Array) -> int:
    """All are flat bytes. Returns the OR of the `answers`."""
    seen = np.uint8(0)
    for index in range(len(flags)):
        flags[index] = answers[index] != messages[index]
        seen = np.uint8(seen | answers[index])
    return int(seen)


@lean_kernel
def largest_size(words: Array) -> int:
    """Of flat float32 numbers viewed as int32: the bits of the largest modulus, or of a NaN."""
    largest = np.int32(0)
    for index in range(len(words) - 1, -1, -1):  # the end is still in the cache, and the start is needed next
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

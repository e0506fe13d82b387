"""Single passes over large batches, where numpy would need two or three."""

import numpy as np

from ..jit import inline, lean_kernel
from ..protocols import Array


@inline
def next_word(a: np.uint64, b: np.uint64, c: np.uint64, counter: np.uint64) -> tuple[np.uint64, ...]:
    """One step of Doty-Humphrey's SFC64: a word, and the next a, b and c."""
    word = a + b + counter
    return word, b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), ((c << np.uint64(24)) | (c >> np.uint64(40))) + word


@lean_kernel
def draw_bits(state: Array, words: Array, packed: Array, spread: Array) -> None:
    """As `random_raw` and then `np.unpackbits`, but faster.

    `state` is that of numpy's SFC64, and moves on. `packed` is `words` as bytes, and `spread` has a word for each.
    """
    a, b, c, counter = state[0], state[1], state[2], state[3]
    for index in range(len(words)):
        words[index], a, b, c = next_word(a, b, c, counter + np.uint64(index))
    state[0], state[1], state[2], state[3] = a, b, c, counter + np.uint64(len(words))
    for index in range(len(packed)):
        copies = np.uint64(packed[index]) * np.uint64(0x8040201008040201)  # 9 places apart
        spread[index] = copies >> np.uint64(7) & np.uint64(0x0101010101010101)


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

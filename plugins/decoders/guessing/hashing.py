"""Syndromes as 64-bit keys. A key is linear in its syndrome, and two syndromes share one once in 2^64."""

import numpy as np

from framework import Array
from framework.algebra import Bits


def random_keys(count: int) -> Array:
    """One for each check, the same in every process."""
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)


def hash_matrix(keys: Array) -> Bits:
    """Shape (64, checks). Its product with a syndrome is the XOR of the fired checks' keys."""
    return Bits(keys[:, None], 64).transposed()

"""Chirps from bits, and bits from vectors.

A chirp's bits are the upper triangle of S, row by row, and then b. The first variable is the most significant
bit of a sample's index.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...parameters import Parameter
from ...protocols import Array
from ..signals import Reception

MAX_M = 12
MAX_WIDTH = 1024
_WIDTH = Parameter(name="width", type=int, low=1, high=MAX_WIDTH)


def bit_count(m: int) -> int:
    return m * (m + 3) // 2


def _checked(bits: ArrayLike) -> tuple[Array, int]:
    rows = np.atleast_2d(bits)
    m = (math.isqrt(9 + 8 * rows.shape[1]) - 3) // 2
    if rows.ndim != 2 or not 1 <= m <= MAX_M or bit_count(m) != rows.shape[1] or ((rows != 0) & (rows != 1)).any():
        raise InputError(
            f"a chirp has m(m + 3)/2 bits of 0 or 1, for m from 1 to {MAX_M}; these have shape {rows.shape}"
        )
    return np.ascontiguousarray(rows, np.uint8), m


def chirp_parameters(bits: ArrayLike) -> tuple[Array, Array]:
    """S as (rows, m, m) and b as (rows, m)."""
    rows, m = _checked(bits)
    matrices, (upper, right) = np.zeros((len(rows), m, m), np.uint8), np.triu_indices(m)
    matrices[:, upper, right] = matrices[:, right, upper] = rows[:, :-m]
    return matrices, rows[:, -m:].copy()


def chirp_bits(matrices: ArrayLike, vectors: ArrayLike) -> Array:
    """The inverse of `chirp_parameters`."""
    matrices, vectors = np.array(matrices, ndmin=3), np.atleast_2d(vectors)
    if matrices.shape != (*vectors.shape, vectors.shape[1]) or (matrices != matrices.swapaxes(1, 2)).any():
        raise InputError("S must be symmetric and m x m, and b of length m")
    return _checked(np.hstack([matrices[:, *np.triu_indices(vectors.shape[1])], vectors]))[0]


def chirps(bits: ArrayLike) -> Array:
    """The chirps of rows of bits, with entries of modulus 1.

    Entry x of the chirp (S, b) is i^(x'Sx + 2b'x), for x in {0,1}^m. The shape is (rows, 2^m).
    """
    from ._search_kernels import synthesize

    rows, m = _checked(bits)
    vectors = np.empty((len(rows), 2**m), complex)
    synthesize(rows, m, vectors)
    return vectors


def _prepared(vectors: Array) -> tuple[Array, int, Array]:
    vectors = Reception.of(vectors, (None,)).samples
    m = vectors.shape[1].bit_length() - 1
    if not 1 <= m <= MAX_M or vectors.shape[1] != 2**m:
        raise InputError(f"each row's length must be a power of two from 2 to {2**MAX_M}, not {vectors.shape[1]}")
    return vectors, m, np.zeros((len(vectors), bit_count(m)), np.uint8)


def list_search(vectors: Array, *, width: int = 5, project: bool = True, order: bool = True) -> Array:
    """The bits of a close chirp for each row, by Algorithm 3."""
    from ._list_kernels import search_plain, search_projected

    vectors, m, bits = _prepared(vectors)
    (search_projected if project else search_plain)(vectors, m, _WIDTH.convert(width), bool(order), bits)
    return bits


def dechirped(vectors: Array, bits: Array) -> Array:
    """The same S, with the b that fits each vector best."""
    from ._search_kernels import dechirp

    vectors, m, blank = _prepared(vectors)
    bits = _checked(bits)[0].copy()
    if bits.shape != blank.shape:
        raise InputError(f"expected bits of shape {blank.shape} for these vectors, not {bits.shape}")
    dechirp(vectors, m, bits)
    return bits


def exhaustive_search(vectors: Array) -> Array:
    """The closest chirp, by a Walsh-Hadamard transform for each mask."""
    from ._search_kernels import try_every_mask

    vectors, m, bits = _prepared(vectors)
    try_every_mask(vectors, m, bits)
    return bits


def closest_chirps(vectors: Array) -> Array:
    """The closest chirp, by branch and bound from the list decoder's answer: as exact, and much quicker."""
    from ._list_kernels import improve

    bits = list_search(vectors)
    vectors, m, _ = _prepared(vectors)
    improve(vectors, m, overlaps(vectors, bits), bits)
    return bits


def overlaps(vectors: Array, bits: Array) -> Array:
    """|<w, z>|² for each row, with w as `chirps` gives it."""
    return np.asarray(np.abs(np.einsum("ij,ij->i", chirps(bits).conj(), vectors)) ** 2)

"""Box and Muller's method on vectors. A word gives 40 bits to the radius, which so reaches 7.5 standard deviations."""

import math

import numpy as np

from ..jit import inline, kernel, lean_kernel
from ..lanes import LANES, Lanes, as_lanes, fma, log_ratio, maximum, splat, sqrt
from ..protocols import Array

STREAMS = 128
_SINE = tuple((-1) ** term / math.factorial(2 * term + 1) for term in range(6, -1, -1))
_COSINE = tuple((-1) ** term / math.factorial(2 * term) for term in range(6, -1, -1))


@inline
def _pair(level: Lanes, turn: Lanes, variance: float) -> tuple[Lanes, Lanes]:
    """`level` is uniform from 0 to 2^40, and `turn` a whole number from -2^23 up to 2^23."""
    radius = sqrt(maximum(2 * variance * log_ratio(2.0**40, level), 0.0))
    half = (turn + 0.5) * (math.pi / 2**24)
    square, sine, cosine = half * half, splat(0.0), splat(0.0)
    for term in range(len(_SINE)):
        sine, cosine = fma(sine, square, _SINE[term]), fma(cosine, square, _COSINE[term])
    sine *= half
    return radius * (cosine - sine) * (cosine + sine), 2.0 * radius * sine * cosine


@lean_kernel
def fill_normal(words: Array, variance: float, normals: Array) -> None:
    """words: (count,), a multiple of LANES; normals: (2, count)."""
    radii, angles = normals[0], normals[1]
    for index in range(len(words)):
        radii[index] = np.float32(np.int64(words[index] >> np.uint64(24))) + np.float32(0.5)
        angles[index] = np.float32(np.int32(words[index] & np.uint64(2**24 - 1)) - np.int32(2**23))
    first, second = as_lanes(radii), as_lanes(angles)
    for index in range(len(words) // LANES):
        first[index], second[index] = _pair(first[index], second[index], variance)


@kernel
def fill_antipodal(states: Array, bits: Array, mean: float, llrs: Array) -> None:
    """The LLRs of flat `bits`, with this mean and twice the variance. states: (4, STREAMS), of SFC64 generators."""
    words, normals = np.empty(STREAMS, np.uint64), np.empty(2 * STREAMS, np.float32)
    halves, vectors, size = words.view(np.int32), as_lanes(normals), np.float32(mean)
    a, b, c, counter = states[0], states[1], states[2], states[3]
    for start in range(0, len(bits), 2 * STREAMS):
        for lane in range(len(words)):
            words[lane] = word = a[lane] + b[lane] + counter[lane]
            a[lane], b[lane] = b[lane] ^ (b[lane] >> np.uint64(11)), c[lane] + (c[lane] << np.uint64(3))
            c[lane] = ((c[lane] << np.uint64(24)) | (c[lane] >> np.uint64(40))) + word
            counter[lane] += np.uint64(1)
        for lane in range(STREAMS):
            high, low = np.float32(np.int32(halves[lane] & 0x7FFFFFFF)), halves[STREAMS + lane]
            rest = np.int32(np.int32(low & 255) | np.int32(np.int32(halves[lane] >> 23) & 256))
            normals[lane] = high * np.float32(512) + (np.float32(rest) + np.float32(0.5))
            normals[STREAMS + lane] = np.float32(np.int32(low >> 8))
        for index in range(STREAMS // LANES):
            other = index + STREAMS // LANES
            vectors[index], vectors[other] = _pair(vectors[index], vectors[other], 2 * mean)
        sent, out = bits[start : start + 2 * STREAMS], llrs[start : start + 2 * STREAMS]
        for index in range(len(sent)):
            out[index] = normals[index] + (-size if sent[index] else size)

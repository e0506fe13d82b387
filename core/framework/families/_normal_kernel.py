"""Box and Muller's method on vectors. A word gives 40 bits to the radius, which so reaches 7.5 standard deviations."""

import math

import numpy as np

from ..jit import lean_kernel
from ..lanes import LANES, as_lanes, fma, log_ratio, maximum, splat, sqrt
from ..protocols import Array

_SINE = tuple((-1) ** term / math.factorial(2 * term + 1) for term in range(6, -1, -1))
_COSINE = tuple((-1) ** term / math.factorial(2 * term) for term in range(6, -1, -1))


@lean_kernel
def fill_normal(words: Array, variance: float, normals: Array) -> None:
    """words: (count,), a multiple of LANES; normals: (2, count)."""
    radii, angles = normals[0], normals[1]
    for index in range(len(words)):
        radii[index] = np.float32(np.int64(words[index] >> np.uint64(24))) + np.float32(0.5)
        angles[index] = np.float32(np.int32(words[index] & np.uint64(2**24 - 1)) - np.int32(2**23))
    first, second = as_lanes(radii), as_lanes(angles)
    for index in range(len(words) // LANES):
        radius = sqrt(maximum(2 * variance * log_ratio(2.0**40, first[index]), 0.0))
        half = (second[index] + 0.5) * (math.pi / 2**24)
        square, sine, cosine = half * half, splat(0.0), splat(0.0)
        for term in range(len(_SINE)):
            sine, cosine = fma(sine, square, _SINE[term]), fma(cosine, square, _COSINE[term])
        sine *= half
        first[index], second[index] = radius * (cosine - sine) * (cosine + sine), 2.0 * radius * sine * cosine

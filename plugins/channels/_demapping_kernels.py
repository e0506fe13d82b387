"""From labels and unit noise to LLRs. `snrs` has an entry for each symbol, or one for all."""

import math

import numpy as np

from framework import Array
from framework.jit import inline, kernel

_LARGEST = 1e6


@inline
def _llr(bit: int, noise: float, mean: float, spread: float) -> float:
    return min(max((-mean if bit else mean) + spread * noise, -_LARGEST), _LARGEST)


@kernel
def antipodal(bits: Array, noise: Array, snrs: Array, llrs: Array) -> None:
    if len(snrs) == 1:  # apart, so that it is vectorised
        mean, spread = 4 * snrs[0], math.sqrt(8 * snrs[0])
        for index in range(len(bits)):
            llrs[index] = _llr(bits[index], noise[index], mean, spread)
    else:
        for index in range(len(bits)):
            llrs[index] = _llr(bits[index], noise[index], 4 * snrs[index], math.sqrt(8 * snrs[index]))


@kernel
def demap(points: Array, labels: Array, noise: Array, snrs: Array, llrs: Array) -> None:
    """llrs: (symbols, bits). Beyond 690 they saturate."""
    bits, weights = llrs.shape[1], np.empty(len(points))
    for index in range(len(labels)):
        gain, least = math.sqrt(snrs[min(index, len(snrs) - 1)]), np.inf
        for label in range(len(points)):
            miss = gain * (points[labels[index]] - points[label]) + noise[index]
            weights[label] = miss.real**2 + miss.imag**2
            least = min(least, weights[label])
        for label in range(len(points)):
            weights[label] = math.exp(max(least - weights[label], -690.0))
        for bit in range(bits):
            zero = one = 0.0
            for label in range(len(points)):
                is_one = label >> (bits - 1 - bit) & 1
                zero, one = zero + (1 - is_one) * weights[label], one + is_one * weights[label]
            llrs[index, bit] = math.log(zero / one)

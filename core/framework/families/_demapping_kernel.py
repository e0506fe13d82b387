import math

import numpy as np

from ..jit import kernel
from ..protocols import Array

_DEEPEST = 690.0  # exp(-690) is still a normal number


@kernel
def demap(points: Array, samples: Array, gains: Array, llrs: Array) -> None:
    """Exact LLRs under noise of variance 1. gains: one for each sample, or one for all; llrs: (samples, bits)."""
    bits, costs, weights = llrs.shape[1], np.empty(len(points)), np.empty(len(points))
    for index in range(len(samples)):
        gain, least = gains[min(index, len(gains) - 1)], np.inf
        for label in range(len(points)):
            miss = samples[index] - gain * points[label]
            costs[label] = miss.real**2 + miss.imag**2
            least = min(least, costs[label])
        for label in range(len(points)):
            weights[label] = math.exp(max(least - costs[label], -_DEEPEST))
        for bit in range(bits):
            zero = one = 0.0
            for label in range(len(points)):
                is_one = label >> (bits - 1 - bit) & 1
                zero, one = zero + (1 - is_one) * weights[label], one + is_one * weights[label]
            llrs[index, bit] = math.log(zero / one)


@kernel
def demap_with_priors(points: Array, samples: Array, gains: Array, priors: Array, extrinsics: Array) -> None:
    """As `demap`, with a priori LLRs of shape (samples, bits). A bit's own prior is left out of its sums."""
    bits = priors.shape[1]
    costs = np.empty(len(points))
    least = np.empty(2)
    sums = np.empty(2)
    for index in range(len(samples)):
        gain = gains[min(index, len(gains) - 1)]
        for bit in range(bits):
            least.fill(np.inf)
            for label in range(len(points)):
                miss = samples[index] - gain * points[label]
                costs[label] = miss.real**2 + miss.imag**2
                for other in range(bits):
                    if other != bit:
                        prior = priors[index, other]
                        costs[label] += max(prior if label >> (bits - 1 - other) & 1 else -prior, 0.0)
                value = label >> (bits - 1 - bit) & 1
                least[value] = min(least[value], costs[label])
            sums.fill(0)
            for label in range(len(points)):
                value = label >> (bits - 1 - bit) & 1
                sums[value] += math.exp(least[value] - costs[label])
            extrinsics[index, bit] = least[1] - least[0] + math.log(sums[0] / sums[1])

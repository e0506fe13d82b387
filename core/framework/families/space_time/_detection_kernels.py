"""With x a codeword's whole numbers, its squared distance from the samples is x'Gx - 2x'm plus a constant."""

import math

import numpy as np

from ...jit import inline, kernel
from ...protocols import Array
from .detection import Lattice

_RIDGE = 1e-12  # keeps G invertible with fewer receive than transmit antennas


@inline
def _equations(lattice: Lattice, samples: Array, gains: Array, images: Array, gram: Array, matched: Array) -> None:
    """For one row. images: (dimensions + 1, receivers * uses), scratch."""
    size, antennas, uses = lattice.basis.shape
    for receiver in range(len(samples)):
        for use in range(uses):
            left = samples[receiver, use]
            for antenna in range(antennas):
                left -= gains[receiver, antenna] * lattice.offset[antenna, use]
            images[size, receiver * uses + use] = left
            for one in range(size):
                total = 0j
                for antenna in range(antennas):
                    total += gains[receiver, antenna] * lattice.basis[one, antenna, use]
                images[one, receiver * uses + use] = total
    for one in range(size):
        for other in range(one, size + 1):
            product = 0.0
            for place in range(images.shape[1]):
                a, b = images[one, place], images[other, place]
                product += a.real * b.real + a.imag * b.imag
            if other == size:
                matched[one] = product
            else:
                gram[one, other] = gram[other, one] = product


@kernel
def normal_equations(lattice: Lattice, samples: Array, gains: Array, gram: Array, matched: Array) -> None:
    images = np.empty((len(lattice.basis) + 1, samples.shape[1] * samples.shape[2]), np.complex128)
    for row in range(len(samples)):
        _equations(lattice, samples[row], gains[row], images, gram[row], matched[row])


@kernel
def decide_alone(gram: Array, matched: Array, places: Array, sent: Array, labels: Array) -> None:
    """places: (labels, 2); sent, labels: (rows, symbols)."""
    for row in range(len(sent)):
        for symbol in range(sent.shape[1]):
            a, b = 2 * symbol, 2 * symbol + 1
            pull_a, pull_b, least = matched[row, a], matched[row, b], np.inf
            for other in range(gram.shape[1]):
                if other // 2 != symbol:
                    pull_a -= gram[row, a, other] * places[sent[row, other // 2], other % 2]
                    pull_b -= gram[row, b, other] * places[sent[row, other // 2], other % 2]
            for label in range(len(places)):
                x, y = places[label, 0], places[label, 1]
                cost = x * (gram[row, a, a] * x + 2 * (gram[row, a, b] * y - pull_a)) + y * (
                    gram[row, b, b] * y - 2 * pull_b
                )
                if cost < least:
                    least, labels[row, symbol] = cost, label


@inline
def _factor(gram: Array, matched: Array, order: Array) -> None:
    """G = U'DU in place, weakest symbol first so that it is searched last: D on the diagonal, U above it."""
    size, ridge = len(gram), 1e-200
    for one in range(size):
        ridge += _RIDGE * gram[one, one]
        order[one // 2] = one // 2
    for one in range(size):
        if one % 2 == 0:
            weakest = one
            for other in range(one + 2, size, 2):
                if (
                    gram[other, other] + gram[other + 1, other + 1]
                    < gram[weakest, weakest] + gram[weakest + 1, weakest + 1]
                ):
                    weakest = other
            order[one // 2], order[weakest // 2] = order[weakest // 2], order[one // 2]
            for half in range(2 if weakest != one else 0):
                a, b = one + half, weakest + half
                matched[a], matched[b] = matched[b], matched[a]
                for other in range(size):
                    gram[a, other], gram[b, other] = gram[b, other], gram[a, other]
                for other in range(size):
                    gram[other, a], gram[other, b] = gram[other, b], gram[other, a]
        gram[one, one] += ridge
        inverse = 1 / gram[one, one]
        for later in range(one + 1, size):
            factor = gram[one, later] * inverse
            matched[later] -= factor * matched[one]
            for other in range(one + 1, size):
                gram[later, other] -= factor * gram[one, other]
        matched[one] *= inverse
        for later in range(one + 1, size):
            gram[one, later] *= inverse


@inline
def _prior_cost(priors: Array, first: int, bits: int, label: int) -> float:
    cost = 0.0
    for bit in range(bits):
        cost += max(priors[first + bit] * (2 * (label >> (bits - 1 - bit) & 1) - 1), 0.0)
    return cost


@inline
def _count_leaf(sums: Array, chosen: Array, bits: int, excess: float) -> None:
    """sums: (k, 2), the likelihood of each value of each bit, relative to the best codeword's."""
    if excess < 0:
        shrink = math.exp(excess)
        for bit in range(len(sums)):
            sums[bit, 0] *= shrink
            sums[bit, 1] *= shrink
    weight = math.exp(-max(excess, 0.0))
    for symbol in range(len(chosen)):
        for bit in range(bits):
            sums[symbol * bits + bit, chosen[symbol] >> (bits - 1 - bit) & 1] += weight


@kernel
def search(
    lattice: Lattice,
    samples: Array,
    gains: Array,
    variance: float,
    margin: float,
    max_nodes: int,
    labels: Array,
    llrs: Array,
    nodes: Array,
) -> None:
    """Schnorr and Euchner's depth-first search. llrs: (rows, k), priors in and extrinsics out, if there is a margin."""
    size, bits = len(lattice.basis), lattice.bits
    images = np.empty((size + 1, samples.shape[1] * samples.shape[2]), np.complex128)
    gram, matched, centre, costs = np.empty((size, size)), np.empty(size), np.empty(size), np.zeros(size + 1)
    x, below, above = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    order, chosen, sums = np.zeros(size // 2, np.int64), np.zeros(size // 2, np.int64), np.empty((size // 2 * bits, 2))
    for row in range(len(samples)):
        _equations(lattice, samples[row], gains[row], images, gram, matched)
        _factor(gram, matched, order)
        sums.fill(0)
        best, level, entering, visited = np.inf, size - 1, True, 0
        while level < size and (visited <= max_nodes or best == np.inf):
            count = lattice.labels.shape[level % 2]
            if entering:
                centre[level] = matched[level]
                for later in range(level + 1, size):
                    centre[level] -= gram[level, later] * x[later]
                above[level] = math.ceil(min(max(centre[level], 0.0), count))
                below[level], entering = above[level] - 1, False
            if above[level] < count and (below[level] < 0 or above[level] + below[level] < 2 * centre[level]):
                x[level] = above[level]
                above[level] += 1
            else:
                x[level] = below[level]
                below[level] -= 1
            cost = costs[level + 1] + gram[level, level] * (x[level] - centre[level]) ** 2 / variance
            if x[level] < 0 or cost >= best + margin:
                level += 1
                continue
            visited += 1
            if level % 2 == 0:
                symbol, label = order[level // 2], lattice.labels[x[level], x[level + 1]]
                chosen[symbol] = label
                cost += _prior_cost(llrs[row], symbol * bits, bits, label) if margin else 0.0
                if label < 0 or cost >= best + margin:
                    continue
            if level:
                costs[level], level, entering = cost, level - 1, True
                continue
            if margin:
                _count_leaf(sums, chosen, bits, cost - best)
            if cost < best:
                best = cost
                for symbol in range(len(chosen)):
                    labels[row, symbol] = chosen[symbol]
        nodes[row] = visited
        for bit in range(len(sums) if margin else 0):
            posterior = math.log(max(sums[bit, 0], 1e-300)) - math.log(max(sums[bit, 1], 1e-300))
            llrs[row, bit] = min(max(posterior, -margin), margin) - llrs[row, bit]

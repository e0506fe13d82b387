"""With x a codeword's whole numbers, its squared distance from the samples is x'Gx - 2x'm plus a constant."""

import math

import numpy as np

from ...jit import inline, kernel
from ...protocols import Array
from .detection import Lattice

_RIDGE = 1e-12  # keeps G invertible with fewer receive than transmit antennas


@inline
def _equations(
    lattice: Lattice, samples: Array, gains: Array, row: int, images: Array, gram: Array, matched: Array
) -> None:
    """For one row. images: (receivers * uses, dimensions + 1), scratch; the last column is for the samples."""
    size, (antennas, uses) = len(lattice.dimensions), lattice.offset.shape
    images.fill(0)
    for receiver in range(samples.shape[1]):
        for use in range(uses):
            image = images[np.uint64(receiver * uses + use)]
            image[size] = samples[row, receiver, use]
            for antenna in range(antennas):
                gain = gains[row, receiver, antenna]
                image[size] -= gain * lattice.offset[antenna, use]
                for one in range(size):
                    image[one] += gain * lattice.basis[antenna, use, one]
    for one in range(size):
        for other in range(np.uint64(one), np.uint64(size + 1)):
            product = 0.0
            for place in range(len(images)):
                a, b = images[place, one], images[place, other]
                product += a.real * b.real + a.imag * b.imag
            if other == size:
                matched[one] = product
            else:
                gram[one, other] = gram[other, one] = product


@kernel
def normal_equations(lattice: Lattice, samples: Array, gains: Array, gram: Array, matched: Array) -> None:
    images = np.empty((samples.shape[1] * samples.shape[2], len(lattice.dimensions) + 1), np.complex128)
    for row in range(len(samples)):
        _equations(lattice, samples, gains, row, images, gram[row], matched[row])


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
def _factor(gram: Array, matched: Array, order: Array, size: int) -> None:
    """G = U'DU in place, weakest symbol first so that it is searched last: D on the diagonal, U above it."""
    ridge = 1e-200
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
                a, b = np.uint64(one + half), np.uint64(weakest + half)
                matched[a], matched[b] = matched[b], matched[a]
                for other in range(size):
                    gram[a, other], gram[b, other] = gram[b, other], gram[a, other]
                for other in range(size):
                    gram[other, a], gram[other, b] = gram[other, b], gram[other, a]
        gram[one, one] += ridge
        inverse = 1 / gram[one, one]
        for later in range(np.uint64(one + 1), np.uint64(size)):
            factor = gram[one, later] * inverse
            matched[later] -= factor * matched[one]
            for other in range(later, np.uint64(size)):
                gram[later, other] = gram[other, later] = gram[later, other] - factor * gram[one, other]
            gram[one, later] = factor
        matched[one] *= inverse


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
    size, bits, precision = len(lattice.dimensions), lattice.bits, 1 / variance
    images = np.empty((samples.shape[1] * samples.shape[2], size + 1), np.complex128)
    gram, matched, centre, costs = np.empty((size, size)), np.empty(size), np.empty(size), np.zeros(size + 1)
    x, below, above = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    order, chosen, sums = np.zeros(size // 2, np.int64), np.zeros(size // 2, np.int64), np.empty((size // 2 * bits, 2))
    for row in range(len(samples)):
        _equations(lattice, samples, gains, row, images, gram, matched)
        _factor(gram, matched, order, size)
        sums.fill(0)
        best, level, entering, visited = np.inf, size - 1, True, 0
        while level < size and (visited <= max_nodes or best == np.inf):
            at, count = np.uint64(level), lattice.labels.shape[1] if level & 1 else len(lattice.labels)
            if entering:
                aim = matched[at]
                for later in range(np.uint64(level + 1), np.uint64(size)):
                    aim -= gram[at, later] * x[later]
                centre[at] = aim
                above[at] = math.ceil(min(max(centre[at], 0.0), count))
                below[at], entering = above[at] - 1, False
            if above[at] < count and (below[at] < 0 or above[at] + below[at] < 2 * centre[at]):
                x[at] = above[at]
                above[at] += 1
            else:
                x[at] = below[at]
                below[at] -= 1
            cost = costs[level + 1] + gram[at, at] * (x[at] - centre[at]) ** 2 * precision
            if x[at] < 0 or cost >= best + margin:
                level += 1
                continue
            visited += 1
            if not level & 1:
                symbol, label = order[level >> 1], lattice.labels[x[at], x[level + 1]]
                chosen[symbol] = label
                cost += _prior_cost(llrs[row], symbol * bits, bits, label) if margin else 0.0
                if label < 0 or cost >= best + margin:
                    continue
            if level:
                costs[at], level, entering = cost, level - 1, True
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

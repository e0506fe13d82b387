"""Searches for codewords, given the normal equations that `_system_kernels` describes."""

import math

import numpy as np

from ...jit import inline, kernel
from ...protocols import Array
from ._system_kernels import factor_system, form_system
from .lattice import Lattice

_BLOCK = 64


@kernel
def normal_equations(basis: Array, samples: Array, gains: Array, found: Array) -> None:
    """found: (rows, size, size + 1)."""
    size = basis.shape[2] - 1
    system, images, paths = (
        np.zeros((size, size + 1, _BLOCK)),
        np.zeros((size + 1, 2, _BLOCK)),
        np.zeros((len(basis), 2, _BLOCK)),
    )
    for start in range(0, len(samples), _BLOCK):
        form_system(basis, samples[start : start + _BLOCK], gains[start : start + _BLOCK], images, paths, system)
        for row in range(start, min(start + _BLOCK, len(samples))):
            for one in range(size):
                for other in range(size + 1):
                    found[row, one, other] = system[one, other, row - start]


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
    system, images = np.zeros((size, size + 1, _BLOCK)), np.zeros((size + 1, 2, _BLOCK))
    paths, order = np.zeros((gains.shape[2], 2, _BLOCK)), np.zeros((size // 2, _BLOCK))
    ridge, spare = np.zeros(_BLOCK), np.zeros(_BLOCK)
    x, below, above = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    centre, costs, chosen = np.zeros(size), np.zeros(size + 1), np.zeros(size // 2, np.int64)
    sums = np.zeros((size // 2 * bits, 2))
    for row in range(len(samples)):
        shot = np.uint64(row % _BLOCK)
        if not shot:
            form_system(lattice.basis, samples[row : row + _BLOCK], gains[row : row + _BLOCK], images, paths, system)
            factor_system(system, order, ridge, spare)
        if margin:
            for bit in range(len(sums)):
                sums[bit, 0] = sums[bit, 1] = 0
        best, level, entering, visited = np.inf, size - 1, True, 0
        while level < size and (visited <= max_nodes or best == np.inf):
            at, count = np.uint64(level), lattice.labels.shape[1] if level & 1 else len(lattice.labels)
            if entering:
                aim = system[at, size, shot]
                for later in range(np.uint64(level + 1), np.uint64(size)):
                    aim -= system[at, later, shot] * x[later]
                centre[at] = aim
                above[at] = math.ceil(min(max(centre[at], 0.0), count))
                below[at], entering = above[at] - 1, False
            # Without branches, since which neighbour is nearer cannot be predicted.
            high, low = above[at], below[at]
            rises = np.int64((high < count) & ((low < 0) | (high + low < 2 * centre[at])))
            x[at], above[at], below[at] = low + rises * (high - low), high + rises, low + rises - 1
            cost = costs[np.uint64(level + 1)] + system[at, at, shot] * (x[at] - centre[at]) ** 2 * precision
            if (x[at] < 0) | (cost >= best + margin):
                level += 1
                continue
            visited += 1
            if not level & 1:
                symbol = int(order[np.uint64(level >> 1), shot])
                label = lattice.labels[np.uint64(x[at]), np.uint64(x[np.uint64(level + 1)])]
                chosen[np.uint64(symbol)] = label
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
        if margin:
            for bit in range(len(sums)):
                posterior = math.log(max(sums[bit, 0], 1e-300)) - math.log(max(sums[bit, 1], 1e-300))
                llrs[row, bit] = min(max(posterior, -margin), margin) - llrs[row, bit]

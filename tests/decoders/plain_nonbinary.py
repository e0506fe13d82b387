"""Layered sum-product over GF(2^e), one number at a time and in double precision."""

import numba
import numpy as np


@numba.njit
def hadamard(row):
    half = 1
    while half < len(row):
        for start in range(0, len(row), 2 * half):
            for low in range(start, start + half):
                row[low], row[low + half] = row[low] + row[low + half], row[low] - row[low + half]
        half *= 2


@numba.njit
def propagate(check_edges, symbol_of, maps, symbol_starts, symbol_edges, priors, syndrome, most):
    """maps: (edges, values), what each value adds to the edge's check. Returns the decisions and the iterations."""
    values = priors.shape[1]
    replies = np.ones((len(symbol_of), values))
    decisions = np.zeros(len(priors), np.int64)
    degree = np.diff(check_edges).max()
    told, spectra, others = np.empty((3, degree, values))
    for iteration in range(most):
        for check in range(len(syndrome)):
            first, count = check_edges[check], check_edges[check + 1] - check_edges[check]
            for place in range(count):
                symbol = symbol_of[first + place]
                for value in range(values):
                    told[place, value] = priors[symbol, value]
                for edge in symbol_edges[symbol_starts[symbol] : symbol_starts[symbol + 1]]:
                    for value in range(values * (edge != first + place)):
                        told[place, value] *= replies[edge, value]
                factor = 1 / told[place].sum()
                for value in range(values):
                    spectra[place, maps[first + place, value]] = told[place, value] * factor
                hadamard(spectra[place])
            for value in range(values):
                before = after = 1.0
                for place in range(count):
                    others[place, value] = before
                    before *= spectra[place, value]
                for place in range(count - 1, -1, -1):
                    others[place, value] *= after
                    after *= spectra[place, value]
            for place in range(count):
                hadamard(others[place])
                best = -1.0
                for value in range(values):
                    reply = max(others[place, maps[first + place, value] ^ syndrome[check]] / values, 1e-16)
                    replies[first + place, value] = reply
                    if reply * told[place, value] > best:
                        best = reply * told[place, value]
                        decisions[symbol_of[first + place]] = value
        wrong = 0
        for check in range(len(syndrome)):
            total = syndrome[check]
            for edge in range(check_edges[check], check_edges[check + 1]):
                total ^= maps[edge, decisions[symbol_of[edge]]]
            wrong += total != 0
        if not wrong:
            return decisions, iteration + 1
    return decisions, -most


class Plain:
    """For one block of checks."""

    def __init__(self, matrix, bits):
        self.bits = bits
        self.patterns = np.arange(2**bits)[:, None] >> np.arange(bits) & 1
        blocks = matrix.to_scipy().tobsr((bits, bits)).sorted_indices()
        maps = (self.patterns @ blocks.data.swapaxes(1, 2) % 2 @ 2 ** np.arange(bits)).astype(np.uint16)
        starts = np.append(0, np.bincount(blocks.indices, minlength=matrix.shape[1] // bits).cumsum())
        self.graph = blocks.indptr, blocks.indices, maps, starts, np.argsort(blocks.indices, kind="stable")

    def priors(self, llrs):
        return np.exp(-np.reshape(llrs, (-1, self.bits)).astype(float) @ self.patterns.T)

    def decode(self, syndrome, priors, most):
        sums = syndrome.reshape(-1, self.bits) @ 2 ** np.arange(self.bits)
        decisions, iterations = propagate(*self.graph, priors, sums, most)
        return self.patterns[decisions].ravel(), iterations

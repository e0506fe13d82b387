"""Message passing and OSD as a textbook has them: slow, dense and in double precision."""

import itertools

import numpy as np

from tests.support import dense_rank


def binary(matrix, syndrome, llrs, iterations, scale=None, layered=False):
    """The final LLRs and the number of iterations."""
    replies, beliefs = np.zeros(matrix.shape), llrs.copy()
    for iteration in range(1, iterations + 1):
        for check, row in enumerate(matrix):
            bits = np.flatnonzero(row)
            incoming = beliefs[bits] - replies[check, bits]
            for place, bit in enumerate(bits):
                others = np.delete(incoming, place)
                sign = (-1) ** (syndrome[check] + (others < 0).sum())
                size = scale * abs(others).min() if scale else phi(phi(abs(others).clip(1e-30, 80)).sum())
                replies[check, bit] = sign * size
            if layered:
                beliefs[bits] = incoming + replies[check, bits]
        beliefs = llrs + replies.sum(axis=0)
        if np.array_equal(matrix @ (beliefs < 0) % 2, syndrome):
            return beliefs, iteration
    return beliefs, iterations


def on_logarithms(matrix, llrs, iterations):
    """The word that layered sum-product gives, for LLRs of any size."""
    replies, beliefs = np.zeros(matrix.shape), llrs.astype(float)
    for _ in range(iterations):
        if not (matrix @ (beliefs < 0) % 2).any():
            break
        for check, row in enumerate(matrix):
            bits = np.flatnonzero(row)
            incoming = beliefs[bits] - replies[check, bits]
            total = np.roll(incoming, 1)
            for shift in range(2, len(bits)):
                other = np.roll(incoming, shift)
                total = np.logaddexp(0, total + other) - np.logaddexp(total, other)
            replies[check, bits], beliefs[bits] = total, incoming + total
    return beliefs < 0


def phi(x):
    return np.log1p(2 / np.expm1(x))


def ordered_statistics_cost(matrix, syndrome, beliefs, llrs, order):
    pivots, free = [], []
    for bit in np.argsort(beliefs, kind="stable"):
        (pivots if dense_rank(matrix[:, [*pivots, bit]]) > len(pivots) else free).append(bit)
    patterns = (np.arange(2 ** len(pivots))[:, None] >> np.arange(len(pivots))) & 1
    cost_of = {(matrix[:, pivots] @ pattern % 2).tobytes(): llrs[pivots] @ pattern for pattern in patterns}
    flips = [(), *((bit,) for bit in free if order), *itertools.combinations(free[:order], 2)]
    return min(
        cost_of[((syndrome + matrix[:, bits].sum(axis=1)) % 2).tobytes()] + llrs[list(bits)].sum() for bits in flips
    )


def quaternary(generators, groups, syndrome, priors, iterations, rho, layered):
    """Marginals over I, X, Y, Z. Each group of generators is one node, whose replies are sums over all errors."""
    letters = np.array([["IXYZ".index(letter) for letter in text] for text in generators])
    replies = np.ones((len(groups), *priors.shape))
    for _ in range(iterations):
        beliefs = priors * (replies**rho).prod(axis=0)
        for node, group in enumerate(groups):
            beliefs = priors * (replies**rho).prod(axis=0) if layered else beliefs
            qubits = np.flatnonzero(letters[group[0]])
            errors = np.array(list(itertools.product(range(4), repeat=len(qubits))))
            for check in group:
                errors = errors[((errors > 0) & (errors != letters[check, qubits])).sum(axis=1) % 2 == syndrome[check]]
            chances = (beliefs / replies[node])[qubits, errors]
            for place, qubit in enumerate(qubits):
                reply = np.bincount(errors[:, place], np.delete(chances, place, axis=1).prod(axis=1), 4)
                replies[node, qubit] = reply / reply.sum()
    beliefs = priors * (replies**rho).prod(axis=0)
    return beliefs / beliefs.sum(axis=1, keepdims=True)

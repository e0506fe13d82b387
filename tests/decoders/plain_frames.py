"""List decoding, layered min-sum and max-log turbo decoding, in floats and for one frame."""

import numpy as np


def polar_transform(inputs):
    if len(inputs) == 1:
        return inputs
    left, right = (polar_transform(half) for half in np.split(inputs, 2))
    return np.concatenate([left ^ right, right])


def _next_llr(llrs, known):
    if len(llrs) == 1:
        return llrs[0]
    (upper, lower), half = np.split(llrs, 2), len(llrs) // 2
    if len(known) < half:
        return _next_llr(np.sign(upper * lower) * np.minimum(abs(upper), abs(lower)), known)
    return _next_llr(lower + upper * (1 - 2 * polar_transform(known[:half])), known[half:])


def list_decode(inputs, llrs, size):
    """The message, and whether no path passed the checks."""
    paths = [(0.0, np.zeros(0, int))]
    for is_frozen in inputs.is_frozen:
        grown = []
        for metric, known in paths:
            llr = _next_llr(llrs, known)
            grown += [(metric + abs(llr) * (bit != (llr < 0)), np.append(known, bit)) for bit in range(2 - is_frozen)]
        paths = sorted(grown, key=lambda path: path[0])[:size]
    passing = [known for _, known in paths if np.array_equal(np.asarray(inputs.sums) @ known % 2, known[inputs.checks])]
    return (passing[0] if passing else paths[0][1])[inputs.message], not passing


def layered_min_sum(checks, llrs, iterations, scale, offset):
    """The word, and the iterations."""
    beliefs, rows = llrs.astype(float), [np.flatnonzero(row) for row in checks]
    messages = [np.zeros(len(row)) for row in rows]
    for done in range(iterations):
        if not (checks @ (beliefs < 0) % 2).any():
            return beliefs < 0, done
        for row, sent in zip(rows, messages, strict=True):
            values = beliefs[row] - sent
            for edge in range(len(row)):
                others = np.delete(values, edge)
                sent[edge] = np.prod(np.sign(others)) * max(scale * abs(others).min() - offset, 0)
            beliefs[row] = values + sent
    return beliefs < 0, iterations


def lte_step(state, bit):
    """The next state and the parity bit of the encoder (13, 15), whose newest bit is the highest."""
    fed = bit ^ (state >> 1 & 1) ^ (state & 1)
    return fed << 2 | state >> 1, fed ^ (state >> 2) ^ (state & 1)


def lte_posteriors(systematic, parities, combine):
    """For a terminated word. `combine` is np.maximum for max-log, and np.logaddexp for the exact sum."""
    branches = [(state, bit, *lte_step(state, bit)) for state in range(8) for bit in (0, 1)]
    before, bits, after, sent = np.array(branches).T
    gains = -np.outer(systematic, bits) - np.outer(parities, sent)
    forward, backward = np.full((2, len(gains) + 1, 8), -np.inf)
    forward[0, 0] = backward[-1, 0] = 0
    for step in range(len(gains)):
        combine.at(forward[step + 1], after, forward[step, before] + gains[step])
        combine.at(backward[-2 - step], before, backward[-1 - step, after] + gains[-1 - step])
    totals = forward[:-1, before] + gains + backward[1:, after]
    return combine.reduce(totals[:, bits == 0], axis=1) - combine.reduce(totals[:, bits == 1], axis=1)


def lte_turbo(llrs, order, iterations, scale, combine=np.maximum):
    k = len(order)
    (own, *parities), tails, extrinsic = llrs[: 3 * k].reshape(-1, 3).T, llrs[3 * k :].reshape(2, 3, 2), np.zeros(k)
    posteriors = np.zeros(k)
    for factor in [scale] * (iterations - 1) + [1]:
        for places, parity, tail in zip((np.arange(k), order), parities, tails, strict=True):
            inputs = (own + factor * extrinsic)[places]
            posteriors[places] = lte_posteriors(np.append(inputs, tail[:, 0]), np.append(parity, tail[:, 1]), combine)[
                :k
            ]
            extrinsic[places] = posteriors[places] - inputs
    return posteriors

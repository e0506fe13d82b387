"""Guessing decoders as their papers describe them: one pattern at a time."""

import itertools
import math

import numpy as np


def subsets(positions):
    return [flips for size in range(len(positions) + 1) for flips in itertools.combinations(positions, size)]


def line_offset(sizes):
    middle = (len(sizes) + 1) // 2
    slope = (sizes[middle - 1] - sizes[0]) / (middle - 1)
    return max(0, math.floor(sizes[0] / slope - 1 + 0.5))


def in_order(kind, sizes):
    """Each pattern with its cost."""
    every, order = subsets(range(len(sizes))), np.argsort(sizes, kind="stable")
    if kind == "sgrand":
        return sorted((sizes[list(flips)].sum(), flips) for flips in every)
    offset = line_offset(sizes[order]) if kind == "line" else 0
    ranked = sorted(((sum(ranks) + (1 + offset) * len(ranks), len(ranks)), ranks) for ranks in every)
    return [(cost, tuple(order[list(ranks)])) for cost, ranks in ranked]


def soft_output(listed, rest, flipped, hard):
    """From (error, chance) pairs: the best error, its confidence, and the LLRs of the bits."""
    errors, chances = map(np.array, zip(*listed, strict=True))
    llrs = np.log((chances @ (1 - errors) + rest * (1 - flipped)) / (chances @ errors + rest * flipped))
    return errors[chances.argmax()], chances.max() / (chances.sum() + rest), llrs * (1 - 2.0 * hard)


def grand(kind, checks, llrs, size, is_even):
    """The guesses, and the soft output."""
    hard, sizes, (rows, n) = (llrs < 0).astype(int), np.abs(llrs).astype(float), checks.shape
    costs, patterns = zip(*in_order(kind, sizes), strict=True)
    errors = np.array([[bit in flips for bit in range(n)] for flips in patterns], int)
    flipped, is_word = 1 / (1 + np.exp(sizes)), ~((errors ^ hard) @ checks.T % 2).any(axis=1)
    is_possible = ((errors ^ hard).sum(axis=1) % 2 == 0) | (not is_even)
    chances, listed = np.where(errors, flipped, 1 - flipped).prod(axis=1) * is_possible, []
    for end in np.flatnonzero(is_word)[:size] + 1:
        listed.append((errors[end - 1], chances[end - 1]))
        is_known = ((errors ^ listed[0][0]).sum(axis=1) <= 2) & [cost > costs[end - 1] for cost in costs]
        rest = chances[end:] @ np.where(is_known, is_word, 2.0 ** (is_even - rows))[end:]
        if rest < 1e-5 * (rest + sum(one for _, one in listed)):
            break
    return is_possible[:end].sum() if kind == "line" else end, *soft_output(listed, rest, flipped, hard)


def gcd(code, llrs):
    """The guesses, the error and its confidence."""
    hard, sizes, places = (llrs < 0).astype(np.uint8), np.abs(llrs).astype(float), code.encoder.information
    flipped, listed, left, best = 1 / (1 + np.exp(sizes)), [], 1.0, math.inf
    for flips in sorted(subsets(places), key=lambda flips: sizes[list(flips)].sum()):
        if sizes[list(flips)].sum() >= best:
            break
        error = code.encode(hard[places] ^ np.isin(places, flips))[0] ^ hard
        chances = np.where(error, flipped, 1 - flipped)
        listed.append((error.astype(int), chances.prod()))
        left, best = left - chances[places].prod(), min(best, sizes[error > 0].sum())
    single, share = np.eye(code.n + 1, code.n, dtype=int), 2.0 ** (code.k - code.n)
    near = max(listed, key=lambda word: word[1])[0] ^ np.array([a ^ b for a, b in itertools.combinations(single, 2)])
    near = near[near[:, places] @ sizes[places] > best + 1e-9]
    is_word = ~((near ^ hard) @ np.asarray(code.check_matrix).T % 2).any(axis=1)
    rest = left * share + np.where(near, flipped, 1 - flipped).prod(axis=1) @ (is_word - share)
    return len(listed), *soft_output(listed, max(rest, 1e-30), flipped, hard)[:2]

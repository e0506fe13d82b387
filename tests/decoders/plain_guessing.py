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
    order = np.argsort(sizes, kind="stable")
    offset = line_offset(sizes[order]) if kind == "line" else 0
    if kind == "sgrand":
        return sorted(subsets(range(len(sizes))), key=lambda flips: sizes[list(flips)].sum())
    ranks = sorted(subsets(range(len(sizes))), key=lambda one: (sum(one) + (1 + offset) * len(one), len(one), one))
    return [tuple(order[list(one)]) for one in ranks]


def soft_output(listed, rest, flipped, hard):
    """From (error, chance) pairs: the best error, its confidence, and the LLRs of the bits."""
    errors, chances = map(np.array, zip(*listed, strict=True))
    llrs = np.log((chances @ (1 - errors) + rest * (1 - flipped)) / (chances @ errors + rest * flipped))
    return errors[chances.argmax()], chances.max() / (chances.sum() + rest), llrs * (1 - 2.0 * hard)


def grand(kind, checks, llrs, size, is_even):
    """The guesses, and the soft output."""
    hard, sizes, (rows, n) = (llrs < 0).astype(int), np.abs(llrs).astype(float), checks.shape
    flipped, parity = 1 / (1 + np.exp(sizes)), hard.sum() % 2
    left = (1 + (-1) ** parity * np.prod(1 - 2 * flipped)) / 2 if is_even else 1
    listed, guesses = [], 0
    for flips in in_order(kind, sizes):
        error, is_possible = np.isin(np.arange(n), flips).astype(int), not is_even or len(flips) % 2 == parity
        chance = np.where(error, flipped, 1 - flipped).prod()
        guesses, left = guesses + (is_possible or kind != "line"), left - chance * is_possible
        if not (checks @ (hard ^ error) % 2).any():
            listed.append((error, chance))
            rest = left * 2.0 ** (is_even - rows)
            if len(listed) == size or rest < 1e-5 * (rest + sum(one for _, one in listed)):
                return guesses, *soft_output(listed, rest, flipped, hard)
    raise AssertionError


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
    return len(listed), *soft_output(listed, max(left, 1e-30) * 2.0 ** (code.k - code.n), flipped, hard)[:2]

"""What the search kernel takes. `search` explains the terms."""

from typing import NamedTuple

from framework import Array

TIER_BITS = 20  # a class is coded as its three counts, this many bits each


class Faults(NamedTuple):
    """Indexed by position * letters + letter."""

    keys: Array  # a linear 64-bit hash of the syndrome
    syndromes: Array  # (faults, words)
    flips: Array  # (faults, 2): bits of the correction, or -1
    shifts: Array  # where the fault's tier is counted in a class's code
    tier_sizes: Array
    letters: int
    mask: Array  # the block's checks


class Classes(NamedTuple):
    """In the order of guessing."""

    codes: Array
    weights: Array
    earlier: Array  # guesses before the class
    letterings: Array  # its patterns on any one support
    starts: Array  # only patterns that start before this position are within the limit
    binomials: Array  # (positions + 1, weights)
    limit: int


class Tails(NamedTuple):
    """Every pattern up to `weight`, sorted by key, then by weight, then lexicographically."""

    entries: Array  # (patterns, 2): key, and faults plus one, packed `fault_bits` each from the low end
    buckets: Array  # the first entry for each value of a key's top bits
    bucket_shift: int
    filter: Array  # a bit for each value of a key's low bits, small enough to stay in cache
    weight: int
    fault_bits: int


class Stack(NamedTuple):
    """For each depth of the head, so each of shape (heaviest weight + 2,)."""

    pattern: Array
    wanted_key: Array  # that the rest must have
    wanted_code: Array  # of the rest's class
    upcoming: Array  # the next fault to try

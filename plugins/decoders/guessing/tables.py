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


class Weighed(NamedTuple):
    """Faults of unequal chances, the least likely first. Costs are whole numbers, and `odds` are exact."""

    keys: Array
    classes: Array  # a linear hash of the logical flips
    groups: Array  # a pattern has at most one fault of a group, which is a qubit
    costs: Array
    odds: Array
    margin: int  # guessing goes on for so much cost after the first fit
    cap: int  # and never beyond this cost
    sums: bool  # whether a class is worth the sum of its patterns, or its likeliest one


class Tally(NamedTuple):
    """A hash table of the classes met in one search, and that search's path."""

    names: Array
    worths: Array  # 0 in a free slot
    likeliest: Array  # the odds of the class's likeliest pattern
    patterns: Array  # (slots, heaviest + 1): that pattern's faults, ending with -1
    filled: Array  # the slots in use
    path: Array  # (heaviest + 1,)
    is_taken: Array  # (groups,)

"""The compiled half of `search`, which explains the terms."""

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, prefetch

from .tables import TIER_BITS, Classes, Faults, Stack, Tails

_TIER_MASK = (1 << TIER_BITS) - 1
_AHEAD = 8
_ONE = np.uint64(1)


@inline
def maybe_listed(tails: Tails, key: np.uint64) -> bool:
    word = tails.filter[(key >> np.uint64(6)) & np.uint64(len(tails.filter) - 1)]
    return bool((word >> (key & np.uint64(63))) & _ONE)


@inline
def _complete(
    faults: Faults, tails: Tails, key: np.uint64, code: int, syndrome: Array, pattern: Array, head: int, weight: int
) -> bool:
    """Fill pattern[head:weight] with the first tail of this class that lies after the head and fits the syndrome."""
    lowest = (pattern[head - 1] // faults.letters + 1) * faults.letters if head else 0
    bucket = key >> np.uint64(tails.bucket_shift)
    for entry in range(tails.buckets[bucket], tails.buckets[bucket + _ONE]):
        if tails.entries[entry, 0] != key:
            continue
        packed = tails.entries[entry, 1]
        missing = code
        index = head
        while packed and index < weight:
            pattern[index] = np.int64(packed & np.uint64((1 << tails.fault_bits) - 1)) - 1
            packed >>= np.uint64(tails.fault_bits)
            missing -= 1 << faults.shifts[pattern[index]]
            index += 1
        if packed or missing or (head and pattern[head] < lowest):
            continue
        mismatch = np.uint64(0)  # keys are hashes, so check the real thing
        for word in range(len(syndrome)):
            left = syndrome[word] & faults.mask[word]
            for index in range(weight):
                left ^= faults.syndromes[pattern[index], word]
            mismatch |= left
        if not mismatch:
            return True
    return False


@inline
def _patterns_before(faults: Faults, binomials: Array, code: int, letterings: int, pattern: Array, weight: int) -> int:
    """The pattern's lexicographic rank within its class."""
    positions = len(binomials) - 1
    rank = 0
    free = 0
    for index in range(weight):
        fault = pattern[index]
        left = weight - index
        position = fault if faults.letters == 1 else fault // faults.letters
        rank += (binomials[positions - free, left] - binomials[positions - position, left]) * letterings
        if faults.letters > 1:
            for other in range(position * faults.letters, fault + 1):
                then = letterings * ((code >> faults.shifts[other]) & _TIER_MASK) // (left * faults.tier_sizes[other])
                if other < fault:
                    rank += binomials[positions - position - 1, left - 1] * then
            letterings = then
            code = code - (1 << faults.shifts[fault])
        free = position + 1
    return rank


@lean_kernel
def search(
    keys: Array,
    syndromes: Array,
    faults: Faults,
    classes: Classes,
    tails: Tails,
    corrections: Array,
    guesses: Array,
    gave_up: Array,
    stack: Stack,
) -> None:
    """keys, guesses, gave_up: (rows,); syndromes, corrections: (rows, words)."""
    letters = faults.letters
    pattern = stack.pattern
    wanted_key = stack.wanted_key
    wanted_code = stack.wanted_code
    upcoming = stack.upcoming
    for row in range(len(keys)):
        if row + 2 * _AHEAD < len(keys):  # the tables outgrow the cache
            prefetch(tails.buckets, keys[row + 2 * _AHEAD] >> np.uint64(tails.bucket_shift))
            prefetch(tails.entries, 2 * tails.buckets[keys[row + _AHEAD] >> np.uint64(tails.bucket_shift)])
        found = False
        index = -1
        weight = 0
        while not found and index + 1 < len(classes.codes):
            index += 1
            weight = classes.weights[index]
            head = max(weight - tails.weight, 0)
            depth, wanted_key[0], wanted_code[0], upcoming[0] = 0, keys[row], classes.codes[index], 0
            while depth >= 0 and not found:
                key = np.uint64(wanted_key[depth])
                code = wanted_code[depth]
                fault = upcoming[depth]
                if depth == head:
                    found = _complete(faults, tails, key, code, syndromes[row], pattern, head, weight)
                    depth -= 1
                    continue
                end = len(faults.keys) - (weight - depth - 1) * letters
                if depth == 0:
                    end = min(end, classes.starts[index] * letters)
                while fault < end:
                    shift = faults.shifts[np.uint64(fault)]
                    if (code >> shift) & _TIER_MASK and (
                        depth < head - 1 or maybe_listed(tails, key ^ faults.keys[np.uint64(fault)])
                    ):
                        break
                    fault += 1
                if fault >= end:
                    depth -= 1
                    continue
                pattern[depth] = fault
                upcoming[depth] = fault + 1
                depth += 1
                wanted_key[depth], wanted_code[depth] = (key ^ faults.keys[fault], code - (1 << faults.shifts[fault]))
                upcoming[depth] = (fault // letters + 1) * letters
        number = classes.limit + 1
        if found:
            rank = _patterns_before(
                faults, classes.binomials, classes.codes[index], classes.letterings[index], pattern, weight
            )
            number = classes.earlier[index] + rank + 1
        guesses[row] += min(number, classes.limit)
        if number > classes.limit:
            gave_up[row] = True
            continue
        for place in range(weight):
            for half in range(2):
                bit = faults.flips[pattern[place], half]
                if bit >= 0:
                    corrections[row, bit >> 6] ^= _ONE << np.uint64(bit & 63)

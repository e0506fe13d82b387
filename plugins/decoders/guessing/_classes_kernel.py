"""The compiled half of `classes`."""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel

from ._search_kernel import maybe_listed
from .tables import Tails, Tally, Weighed

_ONE = np.uint64(1)
_NONE = 2**40
_LEAST_STEP = 32


@inline
def _enter(faults: Weighed, tally: Tally, weight: int, count: int) -> int:
    """Add the pattern on the path to its class. Returns the number of classes."""
    name = np.uint64(0)
    odds = 1.0
    for place in range(weight):
        name = name ^ faults.classes[tally.path[place]]
        odds = odds * faults.odds[tally.path[place]]
    mask = len(tally.names) - 1
    slot = np.int64(name >> np.uint64(40)) & mask
    while tally.worths[slot] and tally.names[slot] != name:
        slot = slot + 1 & mask
    if not tally.worths[slot]:
        tally.names[slot] = name
        tally.likeliest[slot] = 0.0
        tally.filled[count] = slot
        count = count + 1
    tally.worths[slot] = tally.worths[slot] + odds if faults.sums else max(tally.worths[slot], odds)
    if odds > tally.likeliest[slot]:
        tally.likeliest[slot] = odds
        tally.patterns[slot, weight] = -1
        for place in range(weight):
            tally.patterns[slot, place] = tally.path[place]
    return count


@lean_kernel
def _complete(
    faults: Weighed, tails: Tails, tally: Tally, key: np.uint64, head: int, spent: int, bound: int, count: int
) -> tuple[int, int]:
    """Enter each tail that ends this head within the bound. Returns the classes, and the least cost that fits."""
    bucket = key >> np.uint64(tails.bucket_shift)
    least = _NONE
    path = tally.path
    for entry in range(tails.buckets[bucket], tails.buckets[bucket + _ONE]):
        if tails.entries[entry, 0] != key or count == len(tally.filled):
            continue
        packed = tails.entries[entry, 1]
        weight = head
        cost = spent
        while packed:
            fault = np.int64(packed & np.uint64((1 << tails.fault_bits) - 1)) - 1
            if tally.is_taken[faults.groups[fault]] or (weight and fault <= path[weight - 1]):
                break
            path[weight] = fault
            tally.is_taken[faults.groups[fault]] = True
            packed = packed >> np.uint64(tails.fault_bits)
            weight = weight + 1
            cost = cost + faults.costs[fault]
        for place in range(head, weight):
            tally.is_taken[faults.groups[path[place]]] = False
        if not packed and (not head or weight == head + tails.weight):
            least = min(least, cost)
            count = _enter(faults, tally, weight, count) if cost <= bound else count
    return count, least


@inline
def _collect(faults: Weighed, tails: Tails, tally: Tally, key: np.uint64, bound: int) -> tuple[int, int]:
    """Every pattern that fits within the bound. Heads grow by ever likelier faults, and try the likeliest first."""
    last = len(faults.keys) - tails.weight - 1
    path = tally.path
    costs = faults.costs
    room = bound
    for fault in range(max(last + 1, 0), len(costs)):
        room -= costs[fault]
    count, least = _complete(faults, tails, tally, key, 0, 0, bound, 0)
    depth = 0
    fault = last
    spent = 0
    while True:
        if fault <= (path[depth - 1] if depth else -1) or spent + costs[fault] > room:
            if not depth:
                return count, least
            depth -= 1
            fault = path[depth]
        elif tally.is_taken[faults.groups[fault]]:
            fault -= 1
            continue
        else:
            is_listed = maybe_listed(tails, key ^ faults.keys[fault])
            if not is_listed and spent + costs[fault] + costs[last] > room:
                fault -= 1
                continue
            path[depth] = fault
            tally.is_taken[faults.groups[fault]] = True
            depth = depth + 1
            spent = spent + costs[fault]
            key = key ^ faults.keys[fault]
            if is_listed:
                count, cost = _complete(faults, tails, tally, key, depth, spent, bound, count)
                least = min(least, cost)
            fault = last
            continue
        tally.is_taken[faults.groups[fault]] = False
        spent = spent - costs[fault]
        key = key ^ faults.keys[fault]
        fault = fault - 1


@lean_kernel
def weigh(
    faults: Weighed, tails: Tails, tally: Tally, keys: Array, patterns: Array, bounds: Array, worths: Array
) -> None:
    """patterns: (rows, heaviest + 1); worths: (rows, 2), of the best class and of all others, or NaN if it gives up."""
    step = max(faults.costs[-1], _LEAST_STEP)
    for row in range(len(keys)):
        bound = min(faults.margin, faults.cap)
        is_done = False
        while not is_done:
            count, least = _collect(faults, tails, tally, keys[row], bound)
            wanted = min(least + faults.margin, faults.cap)
            best = 0.0
            others = 0.0
            for index in range(count):
                slot = tally.filled[index]
                worth = tally.worths[slot]
                tally.worths[slot] = 0.0
                if worth > best:
                    for place in range(patterns.shape[1]):
                        patterns[row, place] = tally.patterns[slot, place]
                best, others = max(best, worth), others + min(best, worth)
            is_done = bound == wanted or count == len(tally.filled)
            bounds[row], worths[row, 0], worths[row, 1] = (
                bound,
                best if 0 < count < len(tally.filled) else math.nan,
                others,
            )
            bound = wanted if least <= bound else min(bound + step, wanted)

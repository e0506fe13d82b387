"""Carry sets of detectors and observables backwards through a circuit. A set is known by its number, and 0 is empty."""

from typing import Any, NamedTuple

import numpy as np

from ...jit import inline, lean_kernel
from ...protocols import Array
from ._program import Kind, Program


class Sets(NamedTuple):
    """Set s has the columns entries[starts[s]:starts[s + 1]], in ascending order. Set 1 + c has the column c alone."""

    starts: Array
    entries: Array
    keys: Array  # the XOR of a random word for each column
    used: Array  # the number of sets, and whether the room ran out

    @classmethod
    def of(cls, columns: int, more_sets: int, more_entries: int) -> "Sets":
        starts, keys = np.zeros(columns + more_sets + 2, np.uint32), np.zeros(columns + more_sets + 1, np.uint64)
        entries = np.empty(columns + more_entries, np.int32)
        starts[1 : columns + 2], entries[:columns] = np.arange(columns + 1), np.arange(columns)
        keys[1 : columns + 1] = np.random.default_rng(0).integers(2**64, size=columns, dtype=np.uint64)
        return cls(starts, entries, keys, np.array([columns + 1, 0]))


class Sites(NamedTuple):
    """Noisy operations. Fault f, from 1 to `faults`, flips the sets `flips[f % 4]` and `flips[4 + f // 4]`."""

    flips: Array  # (sites, 8)
    faults: Array
    chances: Array  # of each fault

    @classmethod
    def of(cls, count: int) -> "Sites":
        return cls(np.zeros((count, 8), np.int32), np.zeros(count, np.int64), np.zeros(count))


@inline
def _write_sum(sets: Sets, one: int, other: int, entries: Array, place: Any) -> Any:
    """Write the columns that just one of two sets has, and return the place after them."""
    left, left_end = np.uint64(sets.starts[one]), np.uint64(sets.starts[one + 1])
    right, right_end = np.uint64(sets.starts[other]), np.uint64(sets.starts[other + 1])
    while left < left_end and right < right_end:
        a, b = sets.entries[left], sets.entries[right]
        entries[place] = min(a, b)
        place, left, right = place + np.uint64(a != b), left + np.uint64(a <= b), right + np.uint64(b <= a)
    for rest in range(left, left_end) if left < left_end else range(right, right_end):
        entries[place] = sets.entries[rest]
        place += np.uint64(1)
    return place


@inline
def _sum(sets: Sets, one: Any, other: Any) -> Any:
    if not one or not other:
        return np.int32(one | other)
    new, sizes = sets.used[0], sets.starts[one + 1] - sets.starts[one] + sets.starts[other + 1] - sets.starts[other]
    if sets.starts[new] + sizes > len(sets.entries):
        sets.used[1] = True
        return np.int32(0)
    sets.starts[new + 1] = _write_sum(sets, one, other, sets.entries, np.uint64(sets.starts[new]))
    sets.keys[new] = sets.keys[one] ^ sets.keys[other]
    sets.used[0] += 1
    return np.int32(new)


@inline
def _flipped_by(sets: Sets, flips: Array, mask: int) -> Any:
    total = np.int32(0)
    for pauli in range(4):
        if mask >> pauli & 1:
            total = _sum(sets, total, flips[pauli])
    return total


@lean_kernel
def trace(program: Program, sets: Sets, sites: Sites, room: Array) -> int:
    """Fill `sites` from the end, and return the first one. `room` has 2 * qubits + measurements + 4 zeros."""
    # What an X and a Z on each qubit would flip from here on, what each result would, and those of one operation.
    paulis, results, own = room[: 2 * program.qubits], room[2 * program.qubits : -4], room[-4:]
    site, result, detector = len(sites.faults), program.measurements, program.detectors
    for step in program.steps[::-1]:
        kind, width, detail = program.kinds[step], program.widths[step], program.details[step]
        targets, chance = program.targets[program.starts[step] : program.starts[step + 1]], program.chances[step]
        if kind == Kind.DETECTOR or kind == Kind.OBSERVABLE:
            detector -= kind == Kind.DETECTOR
            column = detector if kind == Kind.DETECTOR else program.detectors + detail
            for back in targets:
                if 0 < back <= result:
                    results[result - back] = _sum(sets, results[result - back], 1 + column)
                else:
                    sets.used[1] = True
            continue
        for first in range(len(targets) - width, -1, -width):
            x, flipped = 2 * targets[first], np.int32(0)
            for pauli in range(2 * width):
                own[pauli] = paulis[2 * targets[first + pauli // 2] + pauli % 2]
            if kind == Kind.GATE:
                for pauli in range(2 * width):
                    paulis[2 * targets[first + pauli // 2] + pauli % 2] = _flipped_by(sets, own, detail >> 4 * pauli)
            if kind == Kind.RESET or kind == Kind.MEASURE_AND_RESET:
                paulis[x] = paulis[x + 1] = 0
            if kind == Kind.MEASURE or kind == Kind.MEASURE_AND_RESET:
                result -= 1
                flipped = results[result]
                for pauli in range(2):
                    paulis[x + pauli] = _sum(sets, paulis[x + pauli], flipped * (detail >> pauli & 1))
            if chance == 0:
                continue
            site -= 1
            sites.chances[site] = chance
            if kind == Kind.DEPOLARIZE:
                sites.faults[site] = 4**width - 1
                for fault in range(4 * width):
                    sites.flips[site, fault] = _flipped_by(sets, own, fault % 4 << fault // 4 * 2)
            else:
                sites.faults[site] = 1
                sites.flips[site, 1] = _flipped_by(sets, own, detail) if kind == Kind.FLIP else flipped
    return site


@lean_kernel
def merge_faults(sets: Sets, sites: Sites, slots: Array, keys: Array, pairs: Array, chances: Array) -> int:
    """For each distinct effect, two sets whose sum it is, and its chance. `slots` is a zeroed hash table."""
    count, mask = 0, np.uint64(len(slots) - 1)
    for site in range(len(sites.faults)):
        chance = sites.chances[site]
        for fault in range(1, sites.faults[site] + 1):
            one, other = sites.flips[site, fault % 4], sites.flips[site, 4 + fault // 4]
            key = sets.keys[one] ^ sets.keys[other]
            if key == 0:
                continue
            slot = key & mask
            while slots[slot] and keys[slots[slot] - 1] != key:
                slot = (slot + np.uint64(1)) & mask
            if slots[slot]:
                known = slots[slot] - 1
                chances[known] = chances[known] * (1 - chance) + chance * (1 - chances[known])
            else:
                keys[count], pairs[count, 0], pairs[count, 1], chances[count] = key, one, other, chance
                count += 1
                slots[slot] = count
    return count


@lean_kernel
def add_pairs(sets: Sets, pairs: Array, starts: Array, entries: Array) -> None:
    """The rows of a sparse matrix, each the sum of a pair of sets."""
    for row in range(len(starts) - 1):
        starts[row + 1] = _write_sum(sets, pairs[row, 0], pairs[row, 1], entries, np.uint64(starts[row]))

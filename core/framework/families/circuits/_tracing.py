"""What each fault of a circuit flips. It is the model that stim derives, several times sooner than stim writes it."""

import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array
from ._program import Program

_SETS_PER_TARGET = 6  # a two-qubit gate takes at most three sums for each of its four Paulis
_ENTRIES_PER_TARGET, _MOST_ENTRIES = 32, 2**28  # the room for all sets at the first try, and at most


def traced(program: Program) -> tuple[BinaryMatrix, Array] | None:
    """As `Mechanisms.merged`, in the order of time. None if faults flip too much for the room."""
    from ._tracing_kernel import Sets, Sites, add_pairs, merge_faults, trace

    targets, width = int(np.diff(program.starts)[program.steps].sum()), program.detectors + program.observables
    room = _ENTRIES_PER_TARGET * targets
    while True:
        sets, sites = Sets.of(width, _SETS_PER_TARGET * targets, room), Sites.of(targets)
        first = trace(program, sets, sites, np.zeros(2 * program.qubits + program.measurements + 4, np.int32))
        if not sets.used[1]:
            break
        if (room := 8 * room) > _MOST_ENTRIES:
            return None
    sites = Sites(*(array[first:] for array in sites))
    faults = int(sites.faults.sum())
    pairs, chances = np.empty((faults, 2), np.int32), np.empty(faults)
    slots, keys = np.zeros(1 << (3 * faults // 2).bit_length(), np.int32), np.empty(faults, np.uint64)
    count = merge_faults(sets, sites, slots, keys, pairs, chances)
    if not (possible := chances[:count] > 0).all():  # two certain ones cancel
        pairs, chances, count = pairs[:count][possible], chances[:count][possible], int(possible.sum())
    most = np.diff(sets.starts[: sets.used[0] + 1]).take(pairs[:count]).sum()
    starts, entries = np.zeros(count + 1, np.int64), np.empty(most, np.int32)
    add_pairs(sets, pairs, starts, entries)
    return BinaryMatrix._sound(starts, entries[: starts[-1]], width), chances[:count].copy()

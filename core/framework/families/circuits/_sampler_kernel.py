"""Place the hits of `FaultSampler`."""

import numpy as np

from ...jit import as_pointers, inline, scalar_kernel
from ...protocols import Array

_State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


@inline
def _uniform(state: _State) -> tuple[float, _State]:
    """One step of Doty-Humphrey's SFC64."""
    a, b, c, counter = state
    word = a + b + counter
    turned = (c << np.uint64(24)) | (c >> np.uint64(40))
    following = (b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), turned + word, counter + np.uint64(1))
    return np.int64(word >> np.uint64(11)) * 2.0**-53, following


@inline
def _flip(words: Array, start: int, column: int | np.int64, is_kept: bool) -> None:
    words[start + (column >> 6)] ^= np.uint64(is_kept) << np.uint64(column & 63)


@scalar_kernel
def strike(
    groups: Array, hits: Array, shares: Array, columns: Array, shifts: Array, seed: Array, events: Array, flips: Array
) -> None:
    """hits: (groups,); shares: (faults,); events and flips: (shots, words), zeroed."""
    shots = len(events)
    state = (seed[0], seed[1], seed[2], np.uint64(1))
    for number in range(len(groups)):
        group = groups[number]
        members = group.members
        passes = group.passes
        detectors = group.detectors
        size = detectors + group.observables
        for hit in range(members * passes * shots if group.is_likely else hits[number]):
            if group.is_likely:
                member = hit % members
                turn = hit // members % passes
                shot = hit // members // passes
            else:
                draw, state = _uniform(state)
                member = int(draw * members)
                draw, state = _uniform(state)
                turn = int(draw * passes)
                draw, state = _uniform(state)
                shot = int(draw * shots)
            draw, state = _uniform(state)
            is_kept = draw < as_pointers(shares)[group.member + member]
            first = group.column + member * size
            shift = as_pointers(shifts)[group.shift + turn]
            for entry in range(first, first + detectors):
                _flip(as_pointers(events), shot * events.shape[1], as_pointers(columns)[entry] + shift, is_kept)
            for entry in range(first + detectors, first + size):
                _flip(as_pointers(flips), shot * flips.shape[1], np.int64(as_pointers(columns)[entry]), is_kept)

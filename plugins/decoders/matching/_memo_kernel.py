"""A direct-mapped table of answers to light syndromes. entries: (slots, words + 1), a syndrome and then its answer."""

import numpy as np

from framework import Array
from framework.jit import inline, kernel, population, prefetch

_AHEAD = 12


@inline
def _slot(syndromes: Array, row: int, slots: int, heaviest: int) -> int:
    key = np.uint64(0)
    weight = 0
    for word in range(syndromes.shape[1]):
        key = (key ^ syndromes[row, word]) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(32)
        weight += population(syndromes[row, word])
    return (
        int(np.int64(key * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(40))) & (slots - 1) if weight <= heaviest else -1
    )


@kernel
def recall(entries: Array, heaviest: int, syndromes: Array, answers: Array) -> Array:
    """Fill in the answers that are known, and return the other rows."""
    words = syndromes.shape[1]
    missed = np.empty(len(syndromes), np.int64)
    count = 0
    for row in range(len(syndromes)):
        prefetch(entries, _slot(syndromes, min(row + _AHEAD, len(syndromes) - 1), len(entries), heaviest) * (words + 1))
        slot = max(_slot(syndromes, row, len(entries), heaviest), 0)
        differs = np.uint64(0)
        for word in range(words):
            differs |= entries[slot, word] ^ syndromes[row, word]
        answers[row] = entries[slot, words]
        missed[count] = row
        count += differs != 0
    return missed[:count]


@kernel
def remember(entries: Array, heaviest: int, syndromes: Array, answers: Array) -> None:
    for row in range(len(syndromes)):
        slot = _slot(syndromes, row, len(entries), heaviest)
        if slot > 0:  # slot 0 keeps the empty syndrome
            for word in range(syndromes.shape[1]):
                entries[slot, word] = syndromes[row, word]
            entries[slot, -1] = answers[row]

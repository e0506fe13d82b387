import numpy as np

from framework import Array
from framework.jit import kernel

_UNREACHED = 2**62


@kernel
def fill_table(columns: Array, costs: Array, order: Array, table: Array) -> None:
    """The cheapest pattern for every syndrome, by adding one position at a time.

    columns: (bits,) syndromes as integers; costs: (positions, letters); table: (syndromes, words), zeroed.
    Going from the last position to the first makes ties go to the pattern that starts earliest.
    """
    positions, letters = costs.shape
    words = table.shape[1]
    best = np.full(len(table), _UNREACHED)
    best[0] = 0
    steps = np.zeros(4, np.int64)
    old_best = np.zeros(4, np.int64)
    old_patterns = np.zeros((4, words), np.uint64)
    for position in range(positions - 1, -1, -1):
        steps[1] = columns[position]
        steps[2] = columns[positions + position] if letters == 4 else 0
        steps[3] = steps[1] ^ steps[2]
        for syndrome in range(len(table)):
            # The syndromes that this position's letters join are updated together, from the lowest.
            if min(syndrome ^ steps[1], syndrome ^ steps[2], syndrome ^ steps[3]) < syndrome:
                continue
            reached = False
            for letter in range(letters):
                old_best[letter] = best[syndrome ^ steps[letter]]
                reached |= old_best[letter] < _UNREACHED
            if not reached:
                continue
            for letter in range(letters):
                for word in range(words):
                    old_patterns[letter, word] = table[syndrome ^ steps[letter], word]
            for member in range(letters):
                lowest = _UNREACHED
                chosen = 0
                for rank in range(letters):
                    cost = old_best[member ^ order[rank]] + costs[position, order[rank]]
                    if cost < lowest:
                        lowest = cost
                        chosen = order[rank]
                target = syndrome ^ steps[member]
                best[target] = lowest
                for word in range(words):
                    table[target, word] = old_patterns[member ^ chosen, word]
                table[target, position >> 6] |= np.uint64(chosen & 1) << np.uint64(position & 63)
                if chosen & 2:
                    table[target, (positions + position) >> 6] |= np.uint64(1) << np.uint64((positions + position) & 63)

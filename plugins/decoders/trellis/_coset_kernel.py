import numpy as np

from framework import Array
from framework.jit import kernel


@kernel
def best_cosets(
    priors: Array, masks: Array, ends: Array, places: Array, bits: int, logical: int, syndromes: Array, cosets: Array
) -> None:
    """priors: (qubits, 4); masks: (qubits, 2), what X and Z do to a state; ends, places: by check, sorted by end."""
    chances = np.empty(1 << bits)
    grown = np.empty(1 << bits)
    for shot in range(len(syndromes)):
        chances.fill(0)
        chances[0] = 1.0
        check = 0
        scale = 1.0
        for qubit in range(len(priors)):
            closed = wanted = 0
            while check < len(ends) and ends[check] == qubit:
                closed |= 1 << places[check]
                wanted |= np.int64(syndromes[shot, check]) << places[check]
                check += 1
            x = masks[qubit, 0]
            z = masks[qubit, 1]
            total = 1e-300
            for state in range(1 << bits):
                before = state | wanted
                chance = 0.0
                if not state & closed:
                    chance = priors[qubit, 0] * chances[before] + priors[qubit, 1] * chances[before ^ x]
                    chance += priors[qubit, 2] * chances[before ^ z] + priors[qubit, 3] * chances[before ^ x ^ z]
                grown[state] = scale * chance
                total += scale * chance
            chances, grown, scale = grown, chances, 1 / total
        for coset in range(1 << logical):
            if chances[coset] > chances[cosets[shot]] * (1 + 1e-9):  # rounding must not break ties
                cosets[shot] = coset

"""The chance of each logical class of a small code, by a sum over its stabilizers."""

from framework import Array
from framework.jit import scalar_kernel


@scalar_kernel
def sum_classes(letters: Array, errors: Array, priors: Array, shifted: Array, sums: Array) -> None:
    """letters: (classes, stabilizers, n), which act on each row's one error with its syndrome, `errors` (rows, n).

    priors: (rows, n, 4); shifted: (n, 4), scratch; sums: (rows, classes).
    """
    for row in range(len(errors)):
        for qubit in range(errors.shape[1]):
            for letter in range(4):
                shifted[qubit, letter] = priors[row, qubit, letter ^ errors[row, qubit]]
        for logical in range(len(letters)):
            total = 0.0
            for stabilizer in range(letters.shape[1]):
                chance = 1.0
                for qubit in range(errors.shape[1]):
                    chance *= shifted[qubit, letters[logical, stabilizer, qubit]]
                total += chance
            sums[row, logical] = total

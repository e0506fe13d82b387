import numpy as np

from ...jit import lean_kernel
from ...protocols import Array


@lean_kernel
def place_errors(gaps: Array, choices: Array, scale: float, edges: Array, shots: int, errors: Array) -> int:
    """Write each shot that has an error into the next row of `errors`, from row 1 on.

    gaps, choices: exponential and uniform draws; edges: (qubits, 3); errors: (rows, words), zeroed.
    Returns the rows used, or 0 if the draws ran out before the last shot.
    """
    qubits = np.uint64(len(edges))
    sites = np.uint64(shots) * qubits
    site, row, next_shot = np.uint64(0), np.uint64(0), np.uint64(0)
    for draw in range(len(gaps)):
        site += np.uint64(np.int64(min(gaps[draw] * scale, 4e18)))
        if site >= sites:
            return np.int64(row) + 1  # type: ignore[return-value]
        shot = site // qubits
        qubit = site - shot * qubits
        row += np.uint64(shot >= next_shot)
        next_shot = shot + np.uint64(1)
        choice, z_bit = choices[draw], qubit + qubits
        has_x = np.uint64(choice < edges[qubit, 1])
        has_z = np.uint64((choice >= edges[qubit, 0]) & (choice < edges[qubit, 2]))
        errors[row, qubit >> np.uint64(6)] |= has_x << (qubit & np.uint64(63))
        errors[row, z_bit >> np.uint64(6)] |= has_z << (z_bit & np.uint64(63))
        site += np.uint64(1)
    return 0

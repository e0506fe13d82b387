from ...jit import kernel
from ...protocols import Array


@kernel
def substitute(starts: Array, columns: Array, syndromes: Array, errors: Array) -> None:
    """Meet each row by setting its last bit, which no earlier row has. syndromes: (shots, rows); errors: zeroed."""
    for shot in range(len(errors)):
        for row in range(len(starts) - 1):
            parity = syndromes[shot, row]
            for entry in range(starts[row], starts[row + 1] - 1):
                parity ^= errors[shot, columns[entry]]
            errors[shot, columns[starts[row + 1] - 1]] = parity

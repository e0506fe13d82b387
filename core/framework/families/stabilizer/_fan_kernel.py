from ...jit import lean_kernel
from ...protocols import Array


@lean_kernel
def fan(x: Array, z: Array, control: int, targets: Array, flips: Array) -> None:
    """CX from one qubit to each of the others in turn. x, z: (qubits, words). `flips` gathers the changes of sign."""
    control_x = x[control]
    control_z = z[control]
    for index in range(len(targets)):
        target_x = x[targets[index]]
        target_z = z[targets[index]]
        for word in range(len(flips)):
            flips[word] ^= control_x[word] & target_z[word] & ~(target_x[word] ^ control_z[word])
            control_z[word] ^= target_z[word]
            target_x[word] ^= control_x[word]

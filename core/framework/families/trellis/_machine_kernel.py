import numpy as np

from ...jit import kernel
from ...protocols import Array


@kernel
def walk(next_states: Array, outputs: Array, closing: Array, inputs: Array, found: Array) -> None:
    """inputs: (rows, steps); found: (rows, steps + tail, width)."""
    for row in range(len(inputs)):
        state = np.uint32(0)
        for step in range(found.shape[1]):
            value = np.uint32(inputs[row, step]) if step < inputs.shape[1] else closing[state]
            for port in range(found.shape[2]):
                found[row, step, port] = outputs[state, value, port]
            state = next_states[state, value]

from ...jit import kernel
from ...protocols import Array


@kernel
def apply_steps(table: Array, memory: Array, frames: Array, letters: Array) -> None:
    """Look up each step's word. memory: wires; frames: (steps, physical) wires; letters: (rows, n)."""
    shift = 2 * len(memory)
    for row in range(len(letters)):
        word = 0
        for place, wire in enumerate(memory):
            word |= letters[row, wire] << 2 * place
        for step in range(len(frames)):
            word &= (1 << shift) - 1
            for place in range(frames.shape[1]):
                word |= letters[row, frames[step, place]] << (shift + 2 * place)
            word = table[word]
            for place in range(frames.shape[1]):
                letters[row, frames[step, place]] = word >> (shift + 2 * place) & 3
        for place, wire in enumerate(memory):
            letters[row, wire] = word >> 2 * place & 3

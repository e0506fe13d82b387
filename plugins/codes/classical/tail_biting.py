"""The trellis of a code that ends in the state that it starts in."""

import numpy as np

from framework import Array
from framework.families.trellis import Machine, Section

_MOST_EXACT_STATES = 2**20
_LAP_PER_MEMORY = 12  # steps by which it overlaps itself at each end


def is_decoded_exactly(machine: Machine, steps: int) -> bool:
    return len(machine.next_states) ** 2 * steps <= _MOST_EXACT_STATES


def bitten_runs(machine: Machine, outputs: Array, inputs: Array) -> list[tuple[Section, Array]]:
    """A small trellis remembers its first state. A large one is unrolled beyond both ends, and starts anywhere."""
    count = len(machine.next_states)
    if is_decoded_exactly(machine, len(inputs)):
        moves = (count * np.arange(count)[:, None, None] + machine.next_states).reshape(count**2, -1)
        machine, ends = (
            Machine(next_states=moves, outputs=np.tile(machine.outputs, (count, 1, 1))),
            np.arange(count) * (count + 1),
        )
    else:
        lap, ends = _LAP_PER_MEMORY * count.bit_length(), np.arange(count)
        outputs, inputs = (
            outputs[np.arange(-lap, len(inputs) + lap) % len(inputs)],
            np.pad(inputs, ((lap, lap), (0, 0))),
        )
    states, none = len(machine.next_states), np.zeros((len(ends), 0), np.int64)
    opening = Section(sources=0 * ends, targets=ends, labels=none, sizes=(), states=(1, states))
    ending = Section(sources=ends, targets=0 * ends, labels=none, sizes=(), states=(states, 1))
    return [(opening, none[:1]), *machine.runs(outputs, inputs, observed=True), (ending, none[:1])]

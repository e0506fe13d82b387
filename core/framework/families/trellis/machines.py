"""Convolutional encoders as tables."""

from collections.abc import Sequence

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array
from ..signals import bits_of, checked_symbols
from .sections import Section

MAX_BRANCH_BITS = 16


def _parity(values: Array) -> Array:
    return np.bitwise_count(values).astype(np.int64) & 1


@attrs.frozen(kw_only=True, eq=False)
class Machine:
    """A finite-state encoder.

    From state s, input u leads to `next_states[s, u]` and gives the symbols `outputs[s, u]`, of `size` values.

    The inputs `closing[s]` bring any state to 0 in `tail` steps.
    """

    next_states: Array
    outputs: Array
    size: int = 2
    closing: Array = attrs.field(factory=lambda: np.zeros(0, np.int64))
    tail: int = 0

    def __attrs_post_init__(self) -> None:
        states, inputs = np.shape(self.next_states)
        checked_symbols(self.next_states, inputs, size=states, name="next states")
        if self.tail:
            checked_symbols(self.closing, states, size=inputs, name="closing inputs")
        if np.ndim(self.outputs) != 3 or np.shape(self.outputs)[:2] != (states, inputs) or self.tail < 0:
            raise InputError(f"the outputs must have shape ({states}, {inputs}, width), and the tail be at least 0")

    @classmethod
    def from_octal(cls, generators: Sequence[Sequence[int]], feedback: Sequence[int] | None = None) -> "Machine":
        """A row of generators for each input, written in octal. A row's highest bit is the present input."""
        rows = [[_octal(number) for number in row] for row in generators]
        loops = [_octal(number) for number in feedback] if feedback else [0] * len(rows)
        if not rows or len({len(row) for row in rows}) > 1 or len(loops) != len(rows) or not all(map(any, rows)):
            raise InputError(
                "each input needs as many generators as the others, not all zero, and one feedback if any has"
            )
        memories = [max(*row, loop).bit_length() - 1 for row, loop in zip(rows, loops, strict=True)]
        if sum(memories) + len(rows) > MAX_BRANCH_BITS or len(rows[0]) > MAX_BRANCH_BITS:
            raise InputError(
                f"memory and inputs together, or outputs, are more than the limit of {MAX_BRANCH_BITS} bits"
            )
        if any(loop and not loop >> memory for loop, memory in zip(loops, memories, strict=True)):
            raise InputError("a feedback polynomial must be as long as its generators")
        states, inputs = np.indices((2 ** sum(memories), 2 ** len(rows)))
        next_states, closing = np.zeros_like(states), np.zeros_like(states)
        outputs, shift = np.zeros((*states.shape, len(rows[0])), np.int64), 0
        for index, (row, loop, memory) in enumerate(zip(rows, loops, memories, strict=True)):
            held, place = states >> shift & (2**memory - 1), len(rows) - 1 - index
            register = ((inputs >> place & 1) ^ _parity(held & loop)) << memory | held
            outputs ^= _parity(register[..., None] & np.array(row))
            next_states |= register >> 1 << shift
            closing |= _parity(held & loop) << place
            shift += memory
        return cls(next_states=next_states, outputs=outputs, closing=closing[:, 0], tail=max(memories))

    @classmethod
    def accumulator(cls, bits: int) -> "Machine":
        """1 / (1 + D) on whole symbols."""
        sums = np.bitwise_xor.outer(np.arange(2**bits), np.arange(2**bits))
        return cls(next_states=sums, outputs=sums[..., None], size=2**bits)

    @property
    def input_bits(self) -> int:
        """The bits that a step takes."""
        return int(self.next_states.shape[1]).bit_length() - 1

    @property
    def width(self) -> int:
        """Output symbols in a step."""
        return int(self.outputs.shape[2])

    def joined(self) -> "Machine":
        """With each step's outputs as one symbol."""
        weights = self.size ** np.arange(self.width)[::-1]
        return attrs.evolve(self, outputs=(self.outputs @ weights)[..., None], size=self.size**self.width)

    def encode(self, inputs: Array) -> Array:
        """From (rows, steps) inputs, the (rows, steps + tail, width) outputs."""
        from ._machine_kernel import walk

        inputs = checked_symbols(inputs, None, size=min(self.next_states.shape[1], 256), name="inputs")
        found = np.empty((len(inputs), inputs.shape[1] + self.tail, self.width), np.uint8)
        next_states, outputs, closing = (
            np.ascontiguousarray(table, np.uint32) for table in (self.next_states, self.outputs, self.closing)
        )
        walk(next_states, outputs, closing, np.ascontiguousarray(inputs, np.uint8), found)
        return found

    def runs(self, outputs: Array, inputs: Array, *, observed: bool) -> list[tuple[Section, Array]]:
        """The trellis, given the slots of the (steps + tail, width) outputs and of the inputs.

        Inputs are (steps, 1) whole symbols, or a column for each bit. `observed` outputs get no extrinsic chances.
        """
        count, choices = self.next_states.shape
        states, values = np.indices((count, choices)).reshape(2, -1)
        parts = values[:, None] if inputs.shape[1] == 1 else bits_of(values[:, None], self.input_bits)
        silent, sizes, every = self.width * observed, [self.size] * self.width, np.arange(count)
        body = Section(
            sources=states,
            targets=self.next_states.ravel(),
            labels=np.hstack([self.outputs.reshape(-1, self.width), parts]),
            sizes=sizes + ([choices] if inputs.shape[1] == 1 else [2] * self.input_bits),
            states=(count, count),
            silent=silent,
        )
        runs = [(body, np.hstack([outputs[: len(inputs)], inputs]))]
        if self.tail:
            labels, targets = self.outputs[every, self.closing], self.next_states[every, self.closing]
            closing = Section(
                sources=every, targets=targets, labels=labels, sizes=sizes, states=(count, count), silent=silent
            )
            runs.append((closing, outputs[len(inputs) :]))
        return runs

    def bracket(self) -> tuple[tuple[Section, Array], tuple[Section, Array]]:
        """Runs to put before and after `runs`, so that another encoder's trellis can follow or precede it."""
        count, zero, none = len(self.next_states), np.zeros(1, np.int64), np.zeros((1, 0), np.int64)
        ends = zero if self.tail else np.arange(count)
        opening = Section(sources=zero, targets=zero, labels=none, sizes=(), states=(1, count))
        ending = Section(sources=ends, targets=0 * ends, labels=none.repeat(len(ends), 0), sizes=(), states=(count, 1))
        return (opening, none), (ending, none)


def _octal(number: int) -> int:
    if not set(str(number)) <= set("01234567"):
        raise InputError(f"{number} is not an octal number")
    return int(str(number), 8)

"""One convolutional encoder of a quantum code, on its wires and as a trellis."""

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array
from ..signals import checked_symbols
from ..trellis import Section
from .seeds import Seed, letters_of


@attrs.frozen(eq=False)
class Stage:
    """One convolutional encoder. `wires` lists each step's physical qubits, and then the memory."""

    seed: Seed
    wires: Array

    @property
    def frames(self) -> Array:
        """The wires as (steps, physical qubits)."""
        return self.wires[: len(self.wires) - self.seed.memory].reshape(-1, self.seed.physical)

    @property
    def memory(self) -> Array:
        """The wires of the memory."""
        return self.wires[len(self.wires) - self.seed.memory :]

    @property
    def logical(self) -> Array:
        """The wires on which its logical qubits enter."""
        return self.frames[:, : self.seed.logical].ravel()

    @property
    def ebits(self) -> Array:
        """The wires on which its ebits enter."""
        own = self.frames[:, self.seed.logical + self.seed.ancillas :].ravel()
        return np.concatenate([own, self.memory]) if self.seed.ebits else own

    def apply(self, letters: Array, *, inverse: bool = False) -> None:
        """Push (rows, n) letters x + 2z through the encoder, in place."""
        from ._frame_kernel import apply_steps

        if (
            checked_symbols(letters, None, size=4, name="letters") is not letters
            or not 0 <= self.wires.min() <= self.wires.max() < letters.shape[1]
        ):
            raise InputError("the letters must be a contiguous (rows, n) array of bytes, with a column for each wire")
        frames = np.ascontiguousarray(self.frames[::-1] if inverse else self.frames)
        apply_steps(self.seed.tables[inverse], np.ascontiguousarray(self.memory), frames, letters)

    def runs(self, physical: Array, logical: Array, *, observed: bool) -> list[tuple[Section, Array]]:
        """The trellis, given for each wire its slot as an output and as a logical input."""
        seed, states, starts = self.seed, 4**self.seed.memory, self.seed.first_states
        sources, targets, inputs, outputs = seed.branches
        every, none = np.arange(states), np.zeros((len(starts), 0), np.int64)
        opening = Section(sources=0 * starts, targets=starts, labels=none, sizes=(), states=(1, states))
        body = Section(
            sources=sources,
            targets=targets,
            labels=np.hstack([outputs, inputs]),
            sizes=[4] * (seed.physical + seed.logical),
            states=(states, states),
            silent=seed.physical * observed,
        )
        closing = Section(
            sources=every,
            targets=0 * every,
            labels=letters_of(every, seed.memory),
            sizes=[4] * seed.memory,
            states=(states, 1),
            silent=seed.memory * observed,
        )
        wiring = np.hstack([physical[self.frames], logical[self.frames[:, : seed.logical]]])
        return [(opening, none[:1]), (body, wiring), (closing, physical[self.memory][None])]

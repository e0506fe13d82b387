"""One convolutional encoder of a quantum code, on its wires and as a trellis."""

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array
from ..signals import checked_symbols
from ..trellis import Section
from .seeds import TWISTS, Seed, letters_of


@attrs.frozen(eq=False)
class Stage:
    """One convolutional encoder. `wires` lists each step's physical qubits, and then the memory.

    With `twists`, the logical qubits of each step first go through that one of the six Clifford gates on one qubit.
    """

    seed: Seed
    wires: Array
    twists: Array | None = None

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
        if not inverse:
            self._twist(letters, TWISTS)
        apply_steps(self.seed.tables[inverse], np.ascontiguousarray(self.memory), frames, letters)
        if inverse:
            self._twist(letters, np.argsort(TWISTS))

    def _twist(self, letters: Array, images: Array) -> None:
        if self.twists is not None:
            letters[:, self.logical] = images[self.twists.repeat(self.seed.logical), letters[:, self.logical]]

    def runs(
        self, physical: Array, logical: Array, *, observed: bool, halves: Array | None = None
    ) -> list[tuple[Section, Array]]:
        """The trellis, given for each wire its slot as an output and as a logical input.

        If ebits are noisy, `halves` has the slot of the receiver's half for each of their wires. An error on the
        sender's half then has no syndrome if the receiver's has the same.
        """
        seed = self.seed
        states = 4**seed.memory
        every = np.arange(states)
        sources, targets, inputs, outputs = seed.branches
        starts = seed.first_states
        first_slots = np.zeros(0, np.int64)
        slots = physical[self.frames]
        if halves is not None and seed.ebits:
            letters, moves, flips = seed.ebit_errors
            branches, errors = np.divmod(np.arange(len(sources) * len(moves)), len(moves))
            sources = sources[branches]
            targets = targets[branches] ^ moves[errors]
            inputs = inputs[branches]
            outputs = np.hstack([outputs[branches] ^ flips[errors], letters[errors]])
            starts = every
            first_slots = halves[self.memory]
            slots = np.hstack([slots, halves[self.frames[:, seed.physical - seed.ebits :]]])
        opening = Section(
            sources=0 * starts,
            targets=starts,
            labels=letters_of(starts, len(first_slots)),
            sizes=[4] * len(first_slots),
            states=(1, states),
            silent=len(first_slots),
        )
        body = Section(
            sources=sources,
            targets=targets,
            labels=np.hstack([outputs, inputs]),
            sizes=[4] * (slots.shape[1] + seed.logical),
            states=(states, states),
            silent=slots.shape[1] * observed,
        )
        closing = Section(
            sources=every,
            targets=0 * every,
            labels=letters_of(every, seed.memory),
            sizes=[4] * seed.memory,
            states=(states, 1),
            silent=seed.memory * observed,
        )
        wiring = np.hstack([slots, logical[self.frames[:, : seed.logical]]])
        steps = [(body, wiring)]
        if self.twists is not None:
            bodies = [attrs.evolve(body, labels=np.hstack([outputs, undone[inputs]])) for undone in np.argsort(TWISTS)]
            steps = [(bodies[twist], row[None]) for twist, row in zip(self.twists, wiring, strict=True)]
        return [(opening, first_slots[None]), *steps, (closing, physical[self.memory][None])]

"""Lost qubits."""

from collections.abc import Sequence

import numpy as np

from framework import Array, Bound, Channel, Code, param, plugin
from framework.algebra import Bits
from framework.families.stabilizer import PauliErrors, PauliFrames


@plugin
class Erasure(Channel[PauliFrames, PauliErrors]):
    """The quantum erasure channel. An erased qubit gets a uniform Pauli error, and the decoder is told which it is."""

    needs = frozenset({"stabilizers"})
    offers = frozenset({"erasures"})
    demands = frozenset({"heralds"})
    noise_parameter = "p"
    p: float = param(help="probability that a qubit is erased", low=0, high=1)
    depolarizing: float = param(0.0, help="probability of an unheralded error on each other qubit", low=0, high=0.75)

    def priors(self, qubits: int) -> Array:
        """Of I, X, Y and Z on a qubit that is not erased."""
        return np.tile([1 - self.depolarizing, *[self.depolarizing / 3] * 3], (qubits, 1))

    def apply(self, sent: PauliFrames, rng: np.random.Generator) -> PauliErrors:
        draws = rng.random((sent.shots, sent.qubits))
        # Depolarizing is a uniform Pauli error, the identity included, with 4/3 of its probability.
        struck = draws < self.p + (1 - self.p) * self.depolarizing * 4 / 3
        letters = rng.integers(4, size=draws.shape, dtype=np.uint8) * struck
        return PauliErrors(Bits.of(np.hstack([letters & 1, letters >> 1])), erased=Bits.of(draws < self.p))

    def bounds(self, code: Code) -> Sequence[Bound]:
        intact = 1 - 0.75 * self.p - (1 - self.p) * self.depolarizing
        return [Bound(name="unencoded", metric="block_error", value=1 - intact**code.k)]

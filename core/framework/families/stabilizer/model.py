"""Pauli noise as an `ErrorModel`."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits
from ...protocols import Array
from ..checks import CheckBlock, Couplings, ErrorModel, Mechanisms
from ..checks._heralds import Heralds


@attrs.frozen(kw_only=True, eq=False, slots=False)
class PauliModel(ErrorModel):
    """The bits are (x|z). `letters` has each qubit's chances of X, Y and Z."""

    letters: Array

    @classmethod
    def of(cls, checks: BinaryMatrix, blocks: Sequence[CheckBlock], observables: Bits, priors: Array) -> "PauliModel":
        _, x, y, z = priors.T
        chances = np.concatenate([x + y, y + z]).clip(max=1)
        return cls(
            check_matrix=checks, blocks=blocks, probabilities=chances, observables=observables, letters=priors[:, 1:]
        )

    def with_erasures(self) -> "PauliModel":
        """The decoder sees a herald for each qubit after the syndrome. It makes both that qubit's bits coin tosses."""
        checks, bits = self.check_matrix.shape
        is_herald, qubits = np.arange(checks + bits // 2) >= checks, np.arange(bits) % (bits // 2)
        heralds = Heralds.of(is_herald, checks + qubits, np.arange(bits), np.full(bits, 0.5), bits)
        return attrs.evolve(self, heralds=heralds)

    @cached_property
    def mechanisms(self) -> Mechanisms:
        """X, Y and Z on each qubit, with Y in two pieces."""
        qubits = np.arange(len(self.letters))[:, None]
        return Mechanisms(
            chances=_independent(self.letters).ravel(),
            pieces=self.effects.take_rows((qubits + len(qubits) * np.array([0, 0, 1, 1])).ravel()),
            owners=(3 * qubits + [0, 1, 1, 2]).ravel(),
            detectors=self.check_matrix.shape[0],
        )

    @cached_property
    def couplings(self) -> Couplings:
        chances = _independent(self.letters)[:, 1]
        qubits = np.flatnonzero(chances)
        return Couplings(pairs=np.column_stack([qubits, qubits + len(chances)]), chances=chances[qubits])


def _independent(letters: Array) -> Array:
    """The chances of independent X, Y and Z that make up the same channel. Where none do, the channel's own."""
    with np.errstate(divide="ignore", invalid="ignore"):
        # A letter's expectation shrinks by 1 - 2 (the other two's chance), and independent causes multiply.
        logs = np.log1p(-2 * (letters.sum(axis=1, keepdims=True) - letters))
        chances = -np.expm1(logs.sum(axis=1, keepdims=True) / 2 - logs) / 2
    exists = (chances >= 0).all(axis=1, keepdims=True) & (letters > 0).all(axis=1, keepdims=True)
    return np.where(exists, chances, letters)

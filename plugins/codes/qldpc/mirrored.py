"""Quasi-cyclic codes that are not CSS, in the spirit of Tan and Li (Babar, section 7.2.2)."""

import numpy as np

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers, check_qubit_count

from .circulants import circulant


@plugin
class QuasiCyclicStabilizer(StabilizerCode):
    """A code that is not CSS: each generator has X where a row of (A, A^T) has ones, and Z where that of (B, B^T) has.

    A and B are rows of random sparse circulants. The generators commute since A B^T + A^T B is symmetric, block by
    block. The thesis names Tan and Li's operations, concatenation and rotation, but prints no construction, so this one
    is our own. It has the rate 1 - 1 / (2 `pairs`), and its distance is at most 2 `weight`.

    Examples:
        >>> import framework
        >>> code = framework.make_code("quasi-cyclic-stabilizer:size=101")
        >>> code.size_in_words, code.stabilizers.is_css
        ('[[202,101]]', False)
    """

    title = "non-CSS quasi-cyclic"

    size: int = param(401, help="of a circulant", low=3, high=MAX_QUBITS)
    weight: int = param(7, help="ones in a row of a circulant", low=1, high=100)
    pairs: int = param(1, help="circulants in A, each beside its transpose", low=1, high=100)
    seed: int = param(0, help="of the circulants", low=0)

    def validate(self) -> None:
        if 2 * self.weight > self.size:
            raise InputError(f"weight must be at most half of size={self.size}")
        check_qubit_count(2 * self.pairs * self.size)

    def build(self) -> Stabilizers:
        rng = np.random.default_rng(self.seed)
        shifts = [rng.choice(self.size, 2 * self.weight, replace=False).reshape(2, -1) for _ in range(self.pairs)]
        blocks = [circulant(self.size, pair[letter].tolist()) for letter in (0, 1) for pair in shifts]
        return Stabilizers(BinaryMatrix.hstack([part for block in blocks for part in (block, block.T)]))

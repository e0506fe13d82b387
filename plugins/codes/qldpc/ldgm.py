"""Lou and Garcia-Frias, Quantum Error-Correction Using Codes with Low-Density Generator Matrix (Babar, (7.5))."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix, regular_matrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers


@plugin
class Ldgm(StabilizerCode):
    """A CSS code whose checks are sparse sums of the rows of an LDGM code's two matrices, (I P) and (P^T I).

    Those rows alone would leave no logical qubit. A *doped* check is one row by itself, and lets decoding begin.
    """

    title = "LDGM"
    offers = StabilizerCode.offers | {"factored-checks"}

    qubits: int = param(2000, help="an even number", low=8, high=MAX_QUBITS)
    rate: float = param(0.25, help="which dependent checks may raise a little", low=0.01, high=0.9)
    degree: int = param(13, help="ones in each row and column of P; the distance is at most one more", low=1, high=50)
    doping: float = param(0.6, help="the share of checks that are doped", low=0, high=0.99)
    uses: int = param(3, help="checks that each other row is in", low=1, high=20)
    seed: int = param(0, help="of the matrices", low=0)

    def validate(self) -> None:
        if self.qubits % 2:
            raise InputError(f"qubits must be even, not {self.qubits}")

    @cached_property
    def check_factors(self) -> Sequence[tuple[BinaryMatrix, BinaryMatrix]]:
        half = self.qubits // 2
        parities = regular_matrix(half, self.degree, self.degree, self.seed)
        identity = BinaryMatrix.identity(half)
        rng = np.random.default_rng(self.seed)
        inners = BinaryMatrix.hstack([identity, parities]), BinaryMatrix.hstack([parities.T, identity])
        return [(self._sums(half, rng), inner) for inner in inners]

    def _sums(self, rows: int, rng: np.random.Generator) -> BinaryMatrix:
        """Adding a doped row to another check would leave the code as it is, so none is."""
        checks = max(round(rows * (1 - self.rate)), 1)
        doped = min(round(self.doping * checks), checks - 1)
        order = rng.permutation(rows)
        others = np.repeat(order[doped:], self.uses)
        owners = doped + rng.permutation(np.arange(len(others)) % (checks - doped))
        for _ in range(100):  # a row that is twice in one check would cancel
            repeats = np.setdiff1d(np.arange(len(others)), np.unique(owners * rows + others, return_index=True)[1])
            for one, other in zip(repeats, rng.integers(len(others), size=len(repeats)), strict=True):
                owners[[one, other]] = owners[[other, one]]
            if not len(repeats):
                break
        entries = np.append(np.arange(doped), owners), np.append(order[:doped], others)
        return BinaryMatrix.from_entries(*entries, (checks, rows))

    def build(self) -> Stabilizers:
        hz, hx = (outer @ inner for outer, inner in self.check_factors)
        return Stabilizers.from_css(hx, hz)

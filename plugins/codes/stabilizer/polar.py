"""Quantum polar codes (Chandra et al., section V-B)."""

from functools import reduce

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers


def reliability_order(n: int) -> Array:
    """Positions from most to least reliable under bit flips, on an erasure channel of probability 1/2."""
    # The logarithms of z and of 1 - z: either would round to 0 or 1 on its own in a long code.
    erased = kept = np.log([0.5])
    while len(erased) < n:
        erased, kept = (
            np.concatenate([2 * erased, erased + np.log1p(np.exp(kept))]),
            np.concatenate([kept + np.log1p(np.exp(erased)), 2 * kept]),
        )
    return np.argsort(erased - kept, kind="stable")


@plugin
class QuantumPolar(StabilizerCode):
    """A CSS polar code, with frozen qubits chosen on the erasure channel."""

    title = "polar"

    n: int = param(16, help="qubits, a power of two", low=2, high=MAX_QUBITS)
    k: int = param(2, help="logical qubits", low=1)
    x_checks: int | None = param(None, help="X checks, which see phase flips; by default half of n - k", low=0)
    z_checks: int | None = param(None, help="Z checks, which see bit flips; by default the rest", low=0)

    def validate(self) -> None:
        checks = self.n - self.k
        if self.n & (self.n - 1):
            raise InputError(f"n must be a power of two, not {self.n}")
        if checks < 0:
            raise InputError(f"k must be at most n={self.n}, not {self.k}")
        if self.x_checks is None and self.z_checks is None and checks % 2:
            raise InputError(f"n - k = {checks} is odd, so say how the checks split with x_checks or z_checks")
        if not 0 <= self._x_count <= checks or self.z_checks not in (None, checks - self._x_count):
            raise InputError(f"x_checks and z_checks must add up to n - k = {checks}")

    @property
    def _x_count(self) -> int:
        if self.x_checks is not None:
            return self.x_checks
        return (self.n - self.k) // 2 if self.z_checks is None else self.n - self.k - self.z_checks

    def build(self) -> Stabilizers:
        transform = reduce(BinaryMatrix.kron, [BinaryMatrix.of([[1, 1], [0, 1]])] * (self.n.bit_length() - 1))
        x_frozen, free, z_frozen = np.split(reliability_order(self.n), [self._x_count, self._x_count + self.k])
        # The transform is its own inverse, so its rows and columns pair up as the encoder's logical operators.
        logicals = Stabilizers.css_rows(transform.take_rows(free), transform.T.take_rows(free))
        return Stabilizers.from_css(transform.take_rows(x_frozen), transform.T.take_rows(z_frozen), logicals=logicals)

"""Hagiwara and Imai, Quantum Quasi-Cyclic LDPC Codes (Babar, section 7.2.1)."""

import math

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers, check_qubit_count

from .circulants import check_ones, circulant, order_of


@plugin
class HagiwaraImai(StabilizerCode):
    """A quasi-cyclic CSS code whose X and Z checks each have no 4-cycle."""

    size: int = param(101, help="of a permutation block", low=3, high=MAX_QUBITS)
    sigma: int = param(95, help="its order modulo size is the number of blocks in half a row", low=2)
    tau: int = param(2, help="a unit that is no power of sigma", low=2)
    rows: int | None = param(None, help="block rows kept, which is the column weight; by default up to 3", low=1)

    def validate(self) -> None:
        order = order_of(self.sigma, self.size)
        powers = [pow(self.sigma, exponent, self.size) for exponent in range(order)]
        if order < 2 or any(math.gcd(power - 1, self.size) > 1 for power in powers[1:]):
            raise InputError("sigma must be a unit modulo size, and so must each of its powers but 1, less one")
        if any(math.gcd(value, self.size) > 1 for value in (self.tau, *(self.tau - power for power in powers))):
            raise InputError("tau must be a unit modulo size, and differ by a unit from each power of sigma")
        if (self.rows or 1) > order:
            raise InputError(f"rows must be at most {order}, the order of sigma")
        check_qubit_count(2 * order * self.size)
        check_ones(2 * order * self.size * (self.rows or 3))

    def build(self) -> Stabilizers:
        order = order_of(self.sigma, self.size)

        def half(factors: tuple[int, int], direction: int) -> BinaryMatrix:
            shifts = [
                [
                    factor * pow(self.sigma, direction * (column - row), self.size)
                    for factor in factors
                    for column in range(order)
                ]
                for row in range(self.rows or min(order, 3))
            ]
            return BinaryMatrix.vstack(
                [BinaryMatrix.hstack([circulant(self.size, [one]) for one in row]) for row in shifts]
            )

        return Stabilizers.from_css(half((-self.tau, -1), -1), half((1, self.tau), 1))

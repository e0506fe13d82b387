"""Hagiwara and Imai, Quantum Quasi-Cyclic LDPC Codes (Babar, section 7.2.1)."""

import math

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers, check_qubit_count

from .circulants import check_ones, circulant, order_of


@plugin
class HagiwaraImai(StabilizerCode):
    """A quasi-cyclic CSS code whose X and Z checks each have no 4-cycle.

    With several copies it is spatially coupled, after Hagiwara, Kasai, Imai and Sakaniwa, Spatially Coupled
    Quasi-Cyclic Quantum LDPC Codes: each copy has qubits of its own, and its checks start `shift` block rows lower.
    """

    title = "Hagiwara-Imai"

    size: int = param(101, help="of a permutation block", low=3, high=MAX_QUBITS)
    sigma: int = param(95, help="its order modulo size is the number of blocks in half a row", low=2)
    tau: int = param(2, help="a unit that is no power of sigma", low=2)
    rows: int | None = param(None, help="block rows kept, which is the column weight; by default up to 3", low=1)
    copies: int = param(1, help="codes that are coupled into a band", low=1, added=True)
    shift: int = param(1, help="block rows from one copy to the next", low=1, added=True)

    def validate(self) -> None:
        order = order_of(self.sigma, self.size)
        powers = [pow(self.sigma, exponent, self.size) for exponent in range(order)]
        if order < 2 or any(math.gcd(power - 1, self.size) > 1 for power in powers[1:]):
            raise InputError("sigma must be a unit modulo size, and so must each of its powers but 1, less one")
        if any(math.gcd(value, self.size) > 1 for value in (self.tau, *(self.tau - power for power in powers))):
            raise InputError("tau must be a unit modulo size, and differ by a unit from each power of sigma")
        if (self.rows or 1) > order:
            raise InputError(f"rows must be at most {order}, the order of sigma")
        if self.shift > self._rows:
            raise InputError(f"shift must be at most the {self._rows} rows of a copy")
        check_qubit_count(2 * order * self.size * self.copies)
        check_ones(2 * order * self.size * self._rows * self.copies)

    @property
    def _rows(self) -> int:
        return self.rows or min(order_of(self.sigma, self.size), 3)

    def _factors(self) -> list[int]:
        """Two for each of the copies that share a check. None is another times a power of sigma, lest 4-cycles form."""
        powers = [pow(self.sigma, exponent, self.size) for exponent in range(order_of(self.sigma, self.size))]
        factors, wanted = [1, self.tau], 2 * min(-(-self._rows // self.shift), self.copies)
        for candidate in range(2, self.size):
            gaps = (candidate - factor * power for factor in (0, *factors) for power in powers)
            if len(factors) < wanted and all(math.gcd(gap, self.size) == 1 for gap in gaps):
                factors.append(candidate)
        if len(factors) < wanted:
            raise InputError(f"size={self.size} is too small for {wanted // 2} copies to overlap; raise it, or shift")
        return factors

    def build(self) -> Stabilizers:
        order, factors = order_of(self.sigma, self.size), self._factors()
        height = (self._rows + (self.copies - 1) * self.shift) * self.size

        def half(copy: int, pair: tuple[int, int], direction: int) -> BinaryMatrix:
            shifts = [
                [
                    factor * pow(self.sigma, direction * (column - row), self.size)
                    for factor in pair
                    for column in range(order)
                ]
                for row in range(self._rows)
            ]
            own = BinaryMatrix.vstack(
                [BinaryMatrix.hstack([circulant(self.size, [one]) for one in row]) for row in shifts]
            )
            return BinaryMatrix.from_entries(
                own.entry_rows + copy * self.shift * self.size, own.indices, (height, own.shape[1])
            )

        pairs = [
            (factors[2 * copy % len(factors)], factors[(2 * copy + 1) % len(factors)]) for copy in range(self.copies)
        ]
        return Stabilizers.from_css(
            BinaryMatrix.hstack([half(copy, (-second, -first), -1) for copy, (first, second) in enumerate(pairs)]),
            BinaryMatrix.hstack([half(copy, pair, 1) for copy, pair in enumerate(pairs)]),
        )

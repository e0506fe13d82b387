"""The fields GF(2^m)."""

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .matrix import BinaryMatrix
from .polynomials import format_polynomial

# The exponents between 0 and m of a primitive polynomial of each degree m.
_PRIMITIVE_TERMS = {
    1: (), 2: (1,), 3: (1,), 4: (1,), 5: (2,), 6: (1,), 7: (1,), 8: (2, 3, 4), 9: (4,), 10: (3,), 11: (2,),
    12: (1, 4, 6), 13: (1, 3, 4), 14: (1, 6, 10), 15: (1,), 16: (1, 3, 12),
}  # fmt: skip


class GaloisField:
    """GF(2^m). An element is an integer whose bit i is the coefficient of alpha^i.

    alpha is a root of the primitive `polynomial`, which is such an integer too. `powers[i]` is alpha^i for i below
    `order`, 2^m - 1, and `logs` is its inverse.

    Examples:
        >>> GaloisField(3).powers.tolist()
        [1, 2, 4, 3, 6, 7, 5]
    """

    def __init__(self, m: int, polynomial: int | None = None) -> None:
        if m not in _PRIMITIVE_TERMS:
            raise InputError(f"GF(2^m) is available for m from 1 to {max(_PRIMITIVE_TERMS)}, not {m}")
        self.m, self.order = m, 2**m - 1
        self.polynomial = polynomial or sum(1 << exponent for exponent in (0, *_PRIMITIVE_TERMS[m], m))
        if (degree := self.polynomial.bit_length() - 1) != m:
            raise InputError(f"{format_polynomial(self.polynomial)} has degree {degree}, but m is {m}")
        powers = [1]
        for _ in range(self.order - 1):
            doubled = powers[-1] << 1
            powers.append(doubled ^ self.polynomial if doubled >> m else doubled)
        if len(set(powers) - {0}) < self.order or not self.polynomial & 1:
            raise InputError(f"{format_polynomial(self.polynomial)} is not a primitive polynomial")
        self.powers: Array = np.array(powers)
        self.logs: Array = np.zeros(self.order + 1, np.int64)
        self.logs[self.powers] = np.arange(self.order)

    def bch_checks(self, t: int) -> BinaryMatrix:
        """The binary check matrix of the primitive narrow-sense BCH code for t errors. Rows may be dependent."""
        elements = self.powers[np.outer(np.arange(1, 2 * t, 2), np.arange(self.order)) % self.order]
        return BinaryMatrix.vstack([BinaryMatrix.of(row >> np.arange(self.m)[:, None] & 1) for row in elements])

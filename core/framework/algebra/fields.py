"""The fields GF(2^m)."""

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .matrix import BinaryMatrix

# The exponents between 0 and m of a primitive polynomial of each degree m.
_PRIMITIVE_TERMS = {
    1: (), 2: (1,), 3: (1,), 4: (1,), 5: (2,), 6: (1,), 7: (1,), 8: (2, 3, 4), 9: (4,), 10: (3,), 11: (2,),
    12: (1, 4, 6), 13: (1, 3, 4), 14: (1, 6, 10), 15: (1,), 16: (1, 3, 12),
}  # fmt: skip


class GaloisField:
    """GF(2^m). An element is an integer whose bit i is the coefficient of alpha^i.

    `powers[i]` is alpha^i for i below `order`, 2^m - 1, and `logs` is its inverse.
    """

    def __init__(self, m: int) -> None:
        if m not in _PRIMITIVE_TERMS:
            raise InputError(f"GF(2^m) is available for m from 1 to {max(_PRIMITIVE_TERMS)}, not {m}")
        self.m, self.order = m, 2**m - 1
        self.polynomial = sum(1 << exponent for exponent in (0, *_PRIMITIVE_TERMS[m], m))
        powers = [1]
        for _ in range(self.order - 1):
            doubled = powers[-1] << 1
            powers.append(doubled ^ self.polynomial if doubled >> m else doubled)
        self.powers: Array = np.array(powers)
        self.logs: Array = np.zeros(self.order + 1, np.int64)
        self.logs[self.powers] = np.arange(self.order)

    def bch_checks(self, t: int) -> BinaryMatrix:
        """The binary check matrix of the primitive narrow-sense BCH code for t errors. Rows may be dependent."""
        elements = self.powers[np.outer(np.arange(1, 2 * t, 2), np.arange(self.order)) % self.order]
        return BinaryMatrix.vstack([BinaryMatrix.of(row >> np.arange(self.m)[:, None] & 1) for row in elements])

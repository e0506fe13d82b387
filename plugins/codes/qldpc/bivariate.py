"""Bravyi et al., High-Threshold and Low-Overhead Fault-Tolerant Quantum Memory."""

import re
from functools import reduce

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import StabilizerCode, Stabilizers, check_qubit_count

from .circulants import circulant

# By length: the orders of x and y, both polynomials, and the distance.
_PUBLISHED = {
    72: (6, 6, "x^3+y+y^2", "y^3+x+x^2", 6),
    90: (15, 3, "x^9+y+y^2", "1+x^2+x^7", 10),
    108: (9, 6, "x^3+y+y^2", "y^3+x+x^2", 10),
    144: (12, 6, "x^3+y+y^2", "y^3+x+x^2", 12),
    288: (12, 12, "x^3+y^2+y^7", "y^3+x+x^2", 18),
}
_X_ORDER, _Z_ORDER = [-1, 1, 4, 3, 5, 0, 2], [3, 5, 0, 1, 2, 4, -1]  # of a check's six neighbours; -1 is a pause
_FACTOR = r"([xy])(?:(?:\^|\*\*)?(-?\d{1,9}))?\*?"


@plugin
class BivariateBicycle(StabilizerCode):
    """A bivariate bicycle code: a published one by its length, or any two polynomials in x and y."""

    n: int = param(144, help="72, 90, 108, 144 or 288, unless polynomials are given")
    l: int | None = param(None, help="the order of x", low=1)  # noqa: E741
    m: int | None = param(None, help="the order of y", low=1)
    a: str | None = param(None, help="a polynomial, such as x^3+y+y^2")
    b: str | None = param(None, help="the other polynomial")

    def validate(self) -> None:
        if (self.l, self.m, self.a, self.b).count(None) not in (0, 4):
            raise InputError("give n alone, or all of l, m, a and b")
        if self.l and self.m:
            if self.n not in (144, 2 * self.l * self.m):
                raise InputError(f"n is 2lm = {2 * self.l * self.m}, not {self.n}; leave it out")
            object.__setattr__(self, "n", 2 * self.l * self.m)
            check_qubit_count(self.n)
        elif self.n not in _PUBLISHED:
            raise InputError(f"n must be one of {', '.join(map(str, _PUBLISHED))}; for another code give l, m, a and b")

    def _terms(self) -> list[list[BinaryMatrix]]:
        x_order, y_order, a, b = (self.l, self.m, self.a, self.b) if self.l and self.m else _PUBLISHED[self.n][:4]
        return [_terms(str(polynomial), x_order, y_order) for polynomial in (a, b)]

    def build(self) -> Stabilizers:
        left, right = (reduce(BinaryMatrix.__add__, terms) for terms in self._terms())
        return Stabilizers.from_css(BinaryMatrix.hstack([left, right]), BinaryMatrix.hstack([right.T, left.T]))

    def measurement_schedule(self) -> Array | None:
        """The paper's seven steps, if each polynomial has three different terms."""
        (a, b), half = self._terms(), self.n // 2
        if any(len(terms) != 3 or len(set(terms)) != 3 for terms in (a, b)):
            return None
        pause = np.full(half, -1)
        x_meets = [*(term.indices for term in a), *(half + term.indices for term in b), pause]
        z_meets = [*(term.T.indices for term in b), *(half + term.T.indices for term in a), pause]
        return np.hstack([np.array(x_meets)[_X_ORDER], np.array(z_meets)[_Z_ORDER]]).T

    def known_distance(self) -> int | None:
        return None if self.l else _PUBLISHED[self.n][-1]


def _terms(polynomial: str, x_order: int, y_order: int) -> list[BinaryMatrix]:
    terms = []
    for term in polynomial.replace(" ", "").lower().split("+"):
        if not re.fullmatch(f"1|(?:{_FACTOR})+", term):
            raise InputError(f"cannot read the term {term!r} of {polynomial!r}; write terms such as 1, y or x^2*y^3")
        x, y = (sum(int(power or 1) for name, power in re.findall(_FACTOR, term) if name == letter) for letter in "xy")
        terms.append(circulant(x_order, [x]).kron(circulant(y_order, [y])))
    return terms

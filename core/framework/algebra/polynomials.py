"""Polynomials over GF(2), as integers whose bit i is the coefficient of x^i."""

import re

from ..errors import InputError
from .gf2 import set_bits

_HIGHEST_DEGREE = 4096
_TERM = re.compile(r"1|[xd](?:(?:\^|\*\*)?\{?(\d{1,9})\}?)?")


def parse_polynomial(text: str) -> int:
    """From terms, as in x^7+x^3+1, or from the whole polynomial as a number: 137, 0x89, 0o211 or 0b10001001.

    Examples:
        >>> parse_polynomial("x^3+x+1")
        11
    """
    plain = "".join(text.split()).lower()
    if re.fullmatch(r"0x[0-9a-f]{1,1024}|0o[0-7]{1,1024}|0b[01]{1,4096}|[1-9][0-9]{0,1024}", plain) and int(plain, 0):
        return int(plain, 0)
    terms = [_TERM.fullmatch(term) for term in plain.split("+")]
    exponents = [0 if term[0] == "1" else int(term[1] or 1) for term in terms if term]
    if len(set(exponents)) < len(terms) or max(exponents) > _HIGHEST_DEGREE:
        raise InputError(f"cannot read the polynomial {text[:60]!r}; write x^7+x^3+1, or 137, 0x89 or 0o211")
    return sum(1 << exponent for exponent in exponents)


def format_polynomial(polynomial: int) -> str:
    """The terms of an integer whose bit i is the coefficient of x^i."""
    return "+".join({0: "1", 1: "x"}.get(exponent, f"x^{exponent}") for exponent in set_bits(abs(polynomial))) or "0"

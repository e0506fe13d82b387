"""Cyclic redundancy checks."""

import re

from ..errors import InputError
from .bits import Bits
from .matrix import BinaryMatrix
from .polynomials import format_polynomial, parse_polynomial

_NAMED = {
    "6": (6, 5, 0),
    "11": (11, 10, 9, 5, 0),
    "16": (16, 12, 5, 0),
    "24a": (24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0),
    "24b": (24, 23, 6, 5, 1, 0),
    "24c": (24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0),
    "32": (32, 26, 23, 22, 16, 12, 11, 10, 8, 7, 5, 4, 2, 1, 0),
}
_NUMBER = re.compile(r"(?:(full|normal|koopman|reversed)-)?(0x[0-9a-f]+|0o[0-7]+|0b[01]+|[1-9]\d*)(?:/([1-9]\d{0,2}))?")
_HIGHEST_DEGREE = 256


def parse_crc(text: str, degree: int | None = None) -> int:
    """A CRC's whole polynomial. Where `degree` is known, it must have that one.

    It takes terms, a name (`crc6`, `crc11`, `crc16`, `crc24a`, `crc24b` and `crc24c` of 3GPP TS 38.212, or Ethernet's
    `crc32`), or a number after its notation: `full-0x11021`, `normal-0x1021`, `koopman-0x8810`, `reversed-0x8408`.
    The degree of `normal` is the width of its digits, or follows a slash. A bare number must have only one reading.

    Examples:
        >>> format_polynomial(parse_crc("koopman-0x8f3"))
        'x^12+x^8+x^7+x^6+x^5+x^2+x+1'
    """
    plain = "".join(text.split()).lower()
    if (name := re.sub(r"^crc[-_]?", "", plain)) in _NAMED and (name != plain or degree in (None, _NAMED[name][0])):
        readings = {"": sum(1 << exponent for exponent in _NAMED[name])}
    elif len(plain) <= 2 * _HIGHEST_DEGREE and (number := _NUMBER.fullmatch(plain)):
        readings = _readings(number[2], int(number[3]) if number[3] else degree, is_bare=not number[1])
        readings = {notation: one for notation, one in readings.items() if number[1] in (None, notation)}
    elif plain.startswith("crc"):
        raise InputError(f"unknown CRC {text[:60]!r}; the names are crc{', crc'.join(_NAMED)}")
    else:
        readings = {"": parse_polynomial(text)}
    valid = {
        notation: one
        for notation, one in readings.items()
        if one & 1 and 1 < one.bit_length() <= _HIGHEST_DEGREE + 1 and degree in (None, one.bit_length() - 1)
    }
    if not valid:
        wanted = f"degree {degree}" if degree else f"a degree from 1 to {_HIGHEST_DEGREE}"
        raise InputError(f"{text[:60]} is no CRC polynomial of {wanted} that ends in +1")
    if len(set(valid.values())) > 1:
        choices = ", ".join(f"{notation}-{plain} for {format_polynomial(one)}" for notation, one in valid.items())
        raise InputError(f"{text} can be read in several notations; write {choices}")
    return next(iter(valid.values()))


def _readings(digits: str, degree: int | None, *, is_bare: bool) -> dict[str, int]:
    value = int(digits, 0)
    width = degree or {"0x": 4, "0o": 3, "0b": 1}.get(digits[:2], 0) * (len(digits) - 2)
    found = {"full": value, "koopman": value << 1 | 1}
    if is_bare and not degree and digits[2:3] == "0" and width:  # only `normal` has leading zeros
        found = {}
    if not value >> width:
        found |= {"normal": 1 << width | value, "reversed": 1 << width | int(f"{value:0{width}b}"[::-1], 2)}
    return found


def crc_matrix(polynomial: int, length: int) -> BinaryMatrix:
    """Shape (degree, length): the check bits that follow a message, whose first bit is the highest power.

    The register starts at zero, and nothing is reflected or inverted. Those choices change no error rate.
    """
    degree, remainders = polynomial.bit_length() - 1, []
    if not degree:
        return BinaryMatrix.zeros(0, length)
    power = 1 << degree
    for _ in range(length):
        remainders.append(power ^ polynomial if power >> degree else power)
        power = remainders[-1] << 1
    return BinaryMatrix.of(Bits.from_ints(remainders[::-1], degree).transposed()).take_rows(slice(None, None, -1))

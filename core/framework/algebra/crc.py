"""Cyclic redundancy checks."""

import re

import attrs
import numpy as np

from ..errors import InputError, suggestion
from ..protocols import Array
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
# From Greg Cook's Catalogue of Parametrised CRC Algorithms: names, polynomial, init, reflect and xorout.
_CATALOGUE = """
5/usb                                 05               1f               true  1f
7/mmc                                 09               00               false 00
8/smbus                               07               00               false 00
8/autosar                             2f               ff               false ff
8/bluetooth                           a7               00               true  00
8/dvb-s2                              d5               00               false 00
8/maxim-dow,maxim                     31               00               true  00
8/sae-j1850                           1d               ff               false ff
15/can                                4599             0000             false 0000
16/arc                                8005             0000             true  0000
16/dnp                                3d65             0000             true  ffff
16/ibm-3740,ccitt-false               1021             ffff             false 0000
16/ibm-sdlc,x-25                      1021             ffff             true  ffff
16/kermit                             1021             0000             true  0000
16/modbus                             8005             ffff             true  0000
16/usb                                8005             ffff             true  ffff
16/xmodem                             1021             0000             false 0000
24/ble                                00065b           555555           true  000000
24/lte-a                              864cfb           000000           false 000000
24/lte-b                              800063           000000           false 000000
24/openpgp                            864cfb           b704ce           false 000000
32/bzip2                              04c11db7         ffffffff         false ffffffff
32/cksum,posix                        04c11db7         00000000         false ffffffff
32/iscsi,castagnoli                   1edc6f41         ffffffff         true  ffffffff
32/iso-hdlc,ethernet                  04c11db7         ffffffff         true  ffffffff
32/mpeg-2                             04c11db7         ffffffff         false 00000000
64/ecma-182                           42f0e1eba9ea3693 0000000000000000 false 0000000000000000
64/xz                                 42f0e1eba9ea3693 ffffffffffffffff true  ffffffffffffffff
"""
_NUMBER = re.compile(r"(?:(full|normal|koopman|reversed)-)?(0x[0-9a-f]+|0o[0-7]+|0b[01]+|[1-9]\d*)(?:/([1-9]\d{0,2}))?")
_HIGHEST_DEGREE = 256


def parse_crc(text: str, degree: int | None = None) -> int:
    """A CRC's whole polynomial. Where `degree` is known, it must have that one.

    It takes terms, a name (`crc6`, `crc11`, `crc16`, `crc24a`, `crc24b` and `crc24c` of 3GPP TS 38.212, or `crc32`,
    which is Ethernet's polynomial), or a number after its notation: `full-0x11021`, `normal-0x1021`,
    `koopman-0x8810`, `reversed-0x8408`. The degree of `normal` is the width of its digits, or follows a slash. A bare
    number must have only one reading.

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
        names = ", ".join(f"crc{name}" for name in _NAMED)
        raise InputError(f"unknown CRC {text[:60]!r}; the names are {names}, and such as crc-32/ethernet")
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

    The register starts at zero, and nothing is inverted. `CrcAlgorithm` has those choices, which change no error rate.
    """
    degree = polynomial.bit_length() - 1
    remainders = []
    if not degree:
        return BinaryMatrix.zeros(0, length)
    power = 1 << degree
    for _ in range(length):
        remainders.append(power ^ polynomial if power >> degree else power)
        power = remainders[-1] << 1
    return BinaryMatrix.of(Bits.from_ints(remainders[::-1], degree).transposed()).take_rows(slice(None, None, -1))


@attrs.frozen
class CrcAlgorithm:
    """A CRC as catalogues give it. Bits are taken in the order in which they are sent.

    Attributes:
        polynomial: The whole one, as `parse_crc` returns it.
        init: The register's value at the start.
        reflect: Bytes are sent lowest bit first, and so is the CRC's value.
        xorout: What is added to that value.

    Examples:
        >>> hex(CrcAlgorithm.of("crc-32/ethernet").value_of(b"123456789"))
        '0xcbf43926'
    """

    polynomial: int
    init: int = 0
    reflect: bool = False
    xorout: int = 0

    def __attrs_post_init__(self) -> None:
        for name, value in (("init", self.init), ("xorout", self.xorout)):
            if not 0 <= value < 2**self.degree:
                raise InputError(f"{name}={value:#x} does not fit in the CRC's {self.degree} bits")

    @classmethod
    def of(cls, text: str, degree: int | None = None) -> "CrcAlgorithm":
        """From a catalogue's name such as `crc-16/modbus`, or from a bare polynomial as `parse_crc` takes it."""
        if not (found := re.fullmatch(r"crc[-_]?(\d+/.+)", "".join(text.split()).lower())):
            return cls(parse_crc(text, degree))
        known = _catalogue()
        if (name := f"crc-{found[1]}") not in known:
            raise InputError(f"unknown CRC {text[:60]!r}; {suggestion(name, known)}")
        if degree not in (None, known[name].degree):
            raise InputError(f"{name} has {known[name].degree} check bits, not {degree}")
        return known[name]

    @property
    def degree(self) -> int:
        """The number of check bits."""
        return self.polynomial.bit_length() - 1

    @property
    def spelling(self) -> str:
        """The polynomial's terms, or the catalogue's name if those leave something out."""
        if not self.init and not self.xorout:
            return format_polynomial(self.polynomial)
        return next((name for name, known in _catalogue().items() if known == self), repr(self))

    def constant(self, length: int) -> Array:
        """The check bits of so many zeros. Those of any message are these plus what `crc_matrix` gives."""
        register = self.init
        if register:
            for _ in range(length):
                register <<= 1
                if register >> self.degree:
                    register ^= self.polynomial
        places = range(self.degree)
        remainder = [register >> place & 1 for place in reversed(places)]
        mask = [self.xorout >> place & 1 for place in (places if self.reflect else reversed(places))]
        return np.array(remainder, np.uint8) ^ np.array(mask, np.uint8)

    def value_of(self, data: bytes) -> int:
        """The CRC of some bytes, as a number."""
        bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little" if self.reflect else "big")
        checks = (crc_matrix(self.polynomial, len(bits)).to_scipy() @ bits + self.constant(len(bits))) % 2
        return sum(int(bit) << place for place, bit in enumerate(checks if self.reflect else checks[::-1]))


def _catalogue() -> dict[str, CrcAlgorithm]:
    known: dict[str, CrcAlgorithm] = {}
    for title, normal, init, reflect, xorout in map(str.split, _CATALOGUE.strip().splitlines()):
        degree, names = title.split("/")
        algorithm = CrcAlgorithm(1 << int(degree) | int(normal, 16), int(init, 16), reflect == "true", int(xorout, 16))
        known |= {f"crc-{degree}/{name}": algorithm for name in names.split(",")}
    return known

"""Short codes of high rate, which guessing decodes whatever their structure."""

from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix, CrcAlgorithm, crc_matrix, format_polynomial, parse_crc
from framework.families.linear import MAX_LENGTH, Encoder, LinearCode, SystematicEncoder, check_dense_size
from framework.families.signals import random_bits


def _with_parities(parities: BinaryMatrix) -> Encoder:
    checks = BinaryMatrix.hstack([parities, BinaryMatrix.identity(parities.shape[0])])
    return SystematicEncoder(checks, message_first=True)


def _number(name: str, text: str | None, default: int) -> int:
    try:
        return default if text is None else int(text, 0)
    except ValueError:
        raise InputError(f"{name} must be a whole number such as 0xffff, not {text!s:.60}") from None


@plugin
class Crc(LinearCode):
    """A message and its cyclic redundancy check, as a code that corrects errors."""

    title = "CRC"
    polynomial: str = param(
        "koopman-0x8f3",
        help="terms, a name such as crc16 or crc-32/ethernet, or a number after full-, normal-, koopman- or reversed-",
    )
    _n: int | None = param(None, help="bits sent; by default k and the degree, or else 128", low=2, high=MAX_LENGTH)
    _k: int | None = param(None, help="message bits", low=1, high=MAX_LENGTH)

    init: str | None = param(None, help="the register's first value, such as 0xffff; by default 0", added=True)
    reflect: bool | None = param(None, help="bytes and the CRC are sent lowest bit first", added=True)
    xorout: str | None = param(None, help="added to the CRC's value; by default 0", added=True)
    first_bit: Literal["sent", "highest"] = param(
        "sent", help="of each byte in a row: the one that is sent first, or the highest even with reflect", added=True
    )

    def validate(self) -> None:
        if self._n and self._k and self._k >= self._n:
            raise InputError(f"k must be below n, but they are {self._k} and {self._n}")
        named = CrcAlgorithm.of(self.polynomial, self._n - self._k if self._n and self._k else None)
        crc = CrcAlgorithm(
            named.polynomial,
            init=_number("init", self.init, named.init),
            reflect=named.reflect if self.reflect is None else self.reflect,
            xorout=_number("xorout", self.xorout, named.xorout),
        )
        n = self._n or (self._k + crc.degree if self._k else 128)
        if not crc.degree < n <= MAX_LENGTH:
            raise InputError(f"n must be above the polynomial's degree, {crc.degree}, and at most {MAX_LENGTH:,}")
        if crc.reflect and self.first_bit == "highest" and (n % 8 or crc.degree % 8):
            raise InputError("first_bit=highest needs a message and a CRC of whole bytes")
        # One spelling for each code, so that all of them share their stored results.
        settled = {
            "polynomial": format_polynomial(crc.polynomial),
            "_n": n,
            "_k": n - crc.degree,
            "init": hex(crc.init) if crc.init else None,
            "reflect": crc.reflect or None,
            "xorout": hex(crc.xorout) if crc.xorout else None,
        }
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    @cached_property
    def _algorithm(self) -> CrcAlgorithm:
        init, xorout = (int(text or "0", 0) for text in (self.init, self.xorout))
        return CrcAlgorithm(parse_crc(self.polynomial), init, bool(self.reflect), xorout)

    def _as_sent(self, count: int) -> Array:
        """For each of so many bits of a row, its place in the order of sending."""
        places = np.arange(count)
        return places ^ 7 if self.reflect and self.first_bit == "highest" else places

    def build(self) -> Encoder:
        assert self._k
        parities = crc_matrix(self._algorithm.polynomial, self._k)
        return _with_parities(parities.take_rows(self._as_sent(parities.shape[0])).take_columns(self._as_sent(self._k)))

    @cached_property
    def mask(self) -> Array | None:
        constant = self._algorithm.constant(self.k)
        return np.pad(constant[self._as_sent(len(constant))], (self.k, 0)) if constant.any() else None

    def facts(self) -> dict[str, Json]:
        whole = self._algorithm.polynomial
        degree = self._algorithm.degree
        normal = whole ^ 1 << degree
        notations = [
            f"full-{whole:#x}",
            f"normal-{normal:#x}/{degree}",
            f"reversed-{int(f'{normal:0{degree}b}'[::-1], 2):#x}/{degree}",
            f"koopman-{whole >> 1:#x}",
        ]
        check_value = hex(self._algorithm.value_of(b"123456789"))
        return super().facts() | {"polynomial": self.polynomial, "notations": notations, "check_value": check_value}


@plugin
class RandomLinear(LinearCode):
    """A systematic code whose parity bits are sums of message bits chosen by coin tosses."""

    title = "random linear"
    n: int = param(128, help="bits sent", low=2, high=MAX_LENGTH)
    k: int = param(116, help="message bits", low=1)
    seed: int = param(0, help="of the matrix", low=0)

    def validate(self) -> None:
        if self.k >= self.n:
            raise InputError(f"k must be below n, but they are {self.k} and {self.n}")
        check_dense_size(self.n - self.k, self.n)

    def build(self) -> Encoder:
        return _with_parities(BinaryMatrix.of(random_bits(np.random.default_rng(self.seed), self.n - self.k, self.k)))

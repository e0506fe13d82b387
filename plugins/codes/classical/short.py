"""Short codes of high rate, which guessing decodes whatever their structure."""

from typing import Any

import numpy as np

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix, crc_matrix, format_polynomial, parse_crc
from framework.families.linear import MAX_LENGTH, Encoder, LinearCode, SystematicEncoder, check_dense_size
from framework.families.signals import random_bits


def _with_parities(parities: BinaryMatrix) -> Encoder:
    checks = BinaryMatrix.hstack([parities, BinaryMatrix.identity(parities.shape[0])])
    return SystematicEncoder(checks, message_first=True)


@plugin
class Crc(LinearCode):
    """A message and its cyclic redundancy check, as a code that corrects errors."""

    title = "CRC"
    polynomial: str = param(
        "koopman-0x8f3", help="terms, a name such as crc16, or a number after full-, normal-, koopman- or reversed-"
    )
    _n: int | None = param(None, help="bits sent; by default k and the degree, or else 128", low=2, high=MAX_LENGTH)
    _k: int | None = param(None, help="message bits", low=1, high=MAX_LENGTH)

    def validate(self) -> None:
        if self._n and self._k and self._k >= self._n:
            raise InputError(f"k must be below n, but they are {self._k} and {self._n}")
        polynomial = parse_crc(self.polynomial, self._n - self._k if self._n and self._k else None)
        degree = polynomial.bit_length() - 1
        n = self._n or (self._k + degree if self._k else 128)
        if not degree < n <= MAX_LENGTH:
            raise InputError(f"n must be above the polynomial's degree, {degree}, and at most {MAX_LENGTH:,}")
        for name, value in (("polynomial", format_polynomial(polynomial)), ("_n", n), ("_k", n - degree)):
            object.__setattr__(self, name, value)

    def build(self) -> Encoder:
        assert self._k
        return _with_parities(crc_matrix(parse_crc(self.polynomial), self._k))

    def facts(self) -> dict[str, Any]:
        whole = parse_crc(self.polynomial)
        degree = whole.bit_length() - 1
        normal = whole ^ 1 << degree
        notations = [
            f"full-{whole:#x}",
            f"normal-{normal:#x}/{degree}",
            f"reversed-{int(f'{normal:0{degree}b}'[::-1], 2):#x}/{degree}",
            f"koopman-{whole >> 1:#x}",
        ]
        return super().facts() | {"polynomial": self.polynomial, "notations": notations}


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

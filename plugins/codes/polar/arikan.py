"""Arikan's polar codes."""

from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from framework import Array, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix, CrcAlgorithm, crc_matrix
from framework.families.linear import Encoder, PolarCode, PolarInputs, polar_transform
from framework.formats import read_indices

from ..standards.tabulated import table
from .gaussian_approximation import log_means, waterfall
from .systematic import SystematicPolarEncoder


@plugin
class Polar(PolarCode):
    """A polar code, with any frozen bits and any CRC."""

    n: int = param(1024, help="a power of two", low=2, high=2**17)
    k: int = param(512, help="payload bits; a CRC takes further inputs", low=1)
    crc: str | None = param(None, help="such as crc11, x^8+x^2+x+1 or koopman-0x8f3")
    construction: Literal["gaussian", "5g"] = param("gaussian", help="by Gaussian approximation, or by 5G's sequence")
    design: float | None = param(
        None, help="the Eb/N0 in dB that it is built for; by default where it fails once in 100", low=-10, high=30
    )
    frozen: tuple[int, ...] | Path | None = param(
        None,
        help="your own, as a list or a file: the frozen inputs, a 1 for each of them, or all in order of reliability",
    )

    systematic: bool = param(False, help="the message and its CRC are the word's bits at the free inputs", added=True)

    def validate(self) -> None:
        if self.n.bit_count() != 1:
            lower = 1 << self.n.bit_length() - 1
            raise InputError(f"n must be a power of two, such as {lower} or {2 * lower}; nr-polar has other lengths")
        if self.crc:
            object.__setattr__(self, "crc", CrcAlgorithm.of(self.crc).spelling)
        if self._used > self.n:
            raise InputError(f"k and the CRC take {self._used} inputs, but n is {self.n}")
        if (self.frozen is not None) + (self.design is not None) + (self.construction == "5g") > 1:
            raise InputError("give only one of frozen, design and construction=5g")
        if self.construction == "5g" and self.n > 1024:
            raise InputError("5G's sequence ends at n=1024")

    @property
    def _crc(self) -> CrcAlgorithm:
        return CrcAlgorithm.of(self.crc) if self.crc else CrcAlgorithm(1)

    @property
    def _used(self) -> int:
        return self.k + self._crc.degree

    @cached_property
    def _design(self) -> float:
        return waterfall(self.n, self._used, self.k / self.n) if self.design is None else self.design

    def _best_first(self) -> Array:
        if self.construction == "5g":
            order = np.array(table("nr-polar")["most reliable first"])
            return np.asarray(order[order < self.n])
        # Rounded, so that no choice hangs on a logarithm's last bit.
        return np.argsort(log_means(self.n, self.k / self.n, self._design).round(9), kind="stable")[::-1]

    def _unfrozen(self) -> Array:
        if self.frozen is None:
            return np.sort(self._best_first()[: self._used])
        given = read_indices(self.frozen) if isinstance(self.frozen, Path) else np.array(self.frozen, np.int64)
        if len(given) == self.n and np.isin(given, (0, 1)).all():
            given = np.flatnonzero(given)
        elif len(given) >= self.n and np.array_equal(np.sort(given), np.arange(len(given))):
            given = self._worst_of(given[given < self.n])
        if len(np.unique(given)) < len(given) or not np.isin(given, np.arange(self.n)).all():
            raise InputError(f"the frozen inputs must be different numbers from 0 to {self.n - 1}")
        if len(given) != self.n - self._used:
            raise InputError(f"{len(given)} inputs are frozen, but n, k and the CRC leave {self.n - self._used}")
        if len(given) and given.min() > 0:
            raise InputError(
                "input 0 is the least reliable, and is not frozen; count from 0, and list the frozen inputs"
            )
        return np.setdiff1d(np.arange(self.n), given)

    def _worst_of(self, order: Array) -> Array:
        """The inputs to freeze, from an order of them all. Input 0 is the worst, which shows the direction."""
        if order[0] and order[-1]:
            raise InputError("an order of all inputs must begin or end with input 0, which is the least reliable")
        return (order[::-1] if order[-1] else order)[self._used :]

    def choose_inputs(self) -> PolarInputs:
        if self.systematic and isinstance(self.encoder, SystematicPolarEncoder):
            return self.encoder.inputs
        message, checks = np.split(self._unfrozen(), [self.k])
        sums = crc_matrix(self._crc.polynomial, self.k) @ BinaryMatrix.identity(self.n).take_rows(message)
        return PolarInputs(
            length=self.n, message=message, checks=checks, sums=sums, constants=self._crc.constant(self.k)
        )

    def build(self) -> Encoder:
        if not self.systematic:
            return super().build()
        return SystematicPolarEncoder(self.n, self._unfrozen(), crc_matrix(self._crc.polynomial, self.k))

    @cached_property
    def mask(self) -> Array | None:
        constant = self._crc.constant(self.k)
        if not constant.any():
            return None
        if isinstance(self.encoder, SystematicPolarEncoder):
            return np.asarray(self.encoder.word_with(np.pad(constant, (self.k, 0))[None])[0])
        return np.asarray(polar_transform(self.n, self.inputs.checks, np.arange(self.n))(constant[None])[0])

    def check(self) -> None:
        _ = self.inputs

    def facts(self) -> dict[str, Json]:
        is_designed = self.frozen is None and self.construction == "gaussian"
        return super().facts() | {"crc_polynomial": self.crc} | ({"design_ebn0": self._design} if is_designed else {})

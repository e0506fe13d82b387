"""The codes of the space agencies: CCSDS 131.0-B for telemetry, and 231.0-B for telecommand."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.linear import BinaryCode, Encoder, LinearCode, SystematicEncoder

from ..classical.algebraic import ReedSolomon
from ..classical.convolutional import Convolutional
from ..concatenated import BinaryFrame
from .tabulated import listed, table

_TELECOMMAND = (64, 128, 256)
_DEEP_SPACE = (1024, 4096, 16384)
_PUNCTURING = {"2/3": ["10", "11"], "3/4": ["101", "110"], "5/6": ["10101", "11010"], "7/8": ["1000101", "1111010"]}
_MESSAGE_BLOCKS = {"1/2": 2, "2/3": 4, "4/5": 8}
# The permutations that each block of the deep-space code at rate 4/5 sums, where 0 is the identity. A lower rate has
# its last columns.
_PERMUTATIONS: Sequence[Sequence[Sequence[int]]] = (
    ((), (), (), (), (), (), (), (), (0,), (), (0, 1)),
    ((21, 22, 23), (0,), (15, 16, 17), (0,), (9, 10, 11), (0,), (0,), (0,), (), (0,), (2, 3, 4)),
    ((0,), (24, 25, 26), (0,), (18, 19, 20), (0,), (12, 13, 14), (0,), (5, 6), (), (7, 8), (0,)),
)


@plugin
class CcsdsLdpc(LinearCode):
    """The LDPC codes of CCSDS: for telecommand, and for deep space (AR4JA).

    Examples:
        >>> import framework
        >>> framework.make_code("ccsds-ldpc").size_in_words
        '(128,64)'
    """

    title = "CCSDS LDPC"
    k: int = param(64, help="64, 128 or 256 for telecommand; 1024, 4096 or 16384 for deep space")
    rate: str | None = param(None, help="for deep space: 1/2, 2/3 or 4/5; by default the first")

    def validate(self) -> None:
        listed("k", self.k, (*_TELECOMMAND, *_DEEP_SPACE))
        if self.rate is not None:
            rates = _MESSAGE_BLOCKS if self.k in _DEEP_SPACE else ["1/2"]
            rate = listed("rate", self.rate, rates)
            object.__setattr__(self, "rate", None if rate == "1/2" else rate)

    @property
    def _size(self) -> int:
        """Of a block of the deep-space code."""
        return self.k // _MESSAGE_BLOCKS[self.rate or "1/2"]

    @property
    def punctured(self) -> Sequence[int]:
        return range(self.k + 2 * self._size, self.k + 3 * self._size) if self.k in _DEEP_SPACE else ()

    def build(self) -> Encoder:
        tables = table("ccsds-ldpc")
        if self.k in _TELECOMMAND:
            return SystematicEncoder(
                _circulants(tables[f"telecommand n={2 * self.k}"], self.k // 4), message_first=True
            )
        columns = slice(-_MESSAGE_BLOCKS[self.rate or "1/2"] - 3, None)
        images = [[[self._permutation(one) for one in block] for block in row[columns]] for row in _PERMUTATIONS]
        return SystematicEncoder(_summed(images, self._size), message_first=True)

    def _permutation(self, number: int) -> Array:
        rows = np.arange(self._size)
        if not number:
            return rows
        tables = table("ccsds-ldpc")
        quarter = self._size // 4
        shifts = np.array(tables[f"phi for M={self._size}"][number - 1])[rows // quarter]
        return np.asarray(quarter * ((tables["theta"][number - 1] + rows // quarter) % 4) + (shifts + rows) % quarter)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**super().default_sweep(), "ebn0": (1, 1.5, 2, 2.5, 3, 3.5, 4)}


def _summed(images: Sequence[Sequence[Sequence[Array]]], size: int) -> BinaryMatrix:
    """Each block is a sum of permutations, each given by the column of each row's 1."""

    def block(permutations: Sequence[Array]) -> BinaryMatrix:
        terms = (BinaryMatrix.from_entries(np.arange(size), one, (size, size)) for one in permutations)
        return sum(terms, BinaryMatrix.zeros(size, size))

    return BinaryMatrix.vstack([BinaryMatrix.hstack([block(one) for one in row]) for row in images])


def _circulants(shifts: Sequence[Sequence[Sequence[int]]], size: int) -> BinaryMatrix:
    rows = np.arange(size)
    return _summed([[[(rows + shift) % size for shift in block] for block in row] for row in shifts], size)


@plugin
class Ccsds(BinaryFrame):
    """A preset of `concatenated`: Reed-Solomon words in the dual basis, interleaved, over the convolutional code.

    Examples:
        >>> import framework
        >>> code = framework.make_code("ccsds:depth=1")
        >>> code.k, code.n
        (1784, 4092)
    """

    title = "CCSDS"
    errors: Literal[8, 16] = param(16, help="symbols that a word corrects")
    depth: int = param(5, help="words that are interleaved", low=1, high=8)
    shorten: int = param(0, help="message symbols of each word that are left out", low=0)
    rate: Literal["1/2", "2/3", "3/4", "5/6", "7/8"] = param("1/2", help="of the convolutional code")

    def validate(self) -> None:
        if self.shorten >= 255 - 2 * self.errors:
            raise InputError(f"shorten must be below {255 - 2 * self.errors}")

    @property
    def words(self) -> int:  # type: ignore[override]
        return self.depth

    @cached_property
    def outer_code(self) -> BinaryCode:  # type: ignore[override]
        n = 255 - self.shorten
        roots = {"first_root": 128 - self.errors, "root_step": 11}
        return ReedSolomon(n=n, k=n - 2 * self.errors, polynomial="0x187", dual=117, **roots)  # type: ignore[call-arg]

    @cached_property
    def inner(self) -> BinaryCode:  # type: ignore[override]
        pattern = BinaryMatrix.of(_PUNCTURING[self.rate]) if self.rate in _PUNCTURING else None
        return Convolutional(generators=(171, 133), length=self.depth * self.outer_code.n, puncture=pattern)

    def order(self) -> Array:
        return super().order().reshape(-1, self.depth, 8).swapaxes(0, 1).ravel()

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**super().default_sweep(), "ebn0": (1.6, 1.8, 2, 2.2, 2.4)}

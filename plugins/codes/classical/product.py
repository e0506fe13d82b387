"""Elias's product of two codes."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.linear import MAX_LENGTH, Encoder, LinearCode
from framework.families.signals import checked_symbols


@plugin
class Product(LinearCode):
    """An array whose rows are words of one linear code, and whose columns of another. It is sent row by row."""

    offers = LinearCode.offers | {"product"}
    rows: LinearCode = param("hamming:m=5,extended=true", help="a linear block code")
    columns: LinearCode | None = param(None, help="another; by default the same")

    def validate(self) -> None:
        for name, code in (("rows", self.rows), ("columns", self.columns or self.rows)):
            if not isinstance(code, LinearCode) or not code.k:
                raise InputError(f"{name} must be a binary linear block code with a message bit")
            if code.mask is not None:
                raise InputError(f"{name} must be linear, so its CRC can have no init or xorout")
        if (length := self.rows.n * (self.columns or self.rows).n) > MAX_LENGTH:
            raise InputError(f"{length:,} bits are more than the limit of {MAX_LENGTH:,}")

    @cached_property
    def factors(self) -> tuple[LinearCode, LinearCode]:
        """The code of a row and that of a column, by checks on the bits that are sent."""
        return self.rows.without_punctured, (self.columns or self.rows).without_punctured

    def build(self) -> Encoder:
        return _ArrayEncoder(*(factor.encoder for factor in self.factors))

    def known_distance(self) -> int | None:
        return (self.rows.distance or 0) * ((self.columns or self.rows).distance or 0) or None

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**super().default_sweep(), "ebn0": (1.5, 2, 2.5, 3, 3.5)}


class _ArrayEncoder(Encoder):
    def __init__(self, rows: Encoder, columns: Encoder) -> None:
        self._rows, self._columns, self.is_systematic = rows, columns, rows.is_systematic and columns.is_systematic
        self.information = np.add.outer(rows.length * columns.information, rows.information).ravel()
        self.check_matrix = BinaryMatrix.vstack(
            [
                BinaryMatrix.identity(columns.length).kron(rows.check_matrix),
                columns.check_matrix.kron(BinaryMatrix.identity(rows.length)),
            ]
        )

    def encode(self, messages: Array) -> Array:
        array = checked_symbols(messages, self.k).reshape(-1, self._columns.k, self._rows.k)
        return _along(self._columns.encode, _along(self._rows.encode, array)).reshape(len(array), self.length)

    def messages_of(self, words: Array) -> Array:
        array = words.reshape(-1, self._columns.length, self._rows.length)
        return _along(self._columns.messages_of, _along(self._rows.messages_of, array)).reshape(len(array), self.k)


def _along(function: Callable[[Array], Array], arrays: Array) -> Array:
    """Apply a function to each row of some arrays, and transpose them."""
    found: Array = function(np.ascontiguousarray(arrays.reshape(-1, arrays.shape[2])))
    return found.reshape(*arrays.shape[:2], found.shape[1]).swapaxes(1, 2)

"""Davey and MacKay, Low-Density Parity Check Codes over GF(q)."""

from functools import cached_property
from pathlib import Path

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import regular_matrix
from framework.families.linear import MAX_LENGTH, Encoder, LinearCode, SystematicEncoder
from framework.formats import read_table

from ..nonbinary import MOST_ELEMENTS, binary_image, field_of


@plugin
class NonbinaryLdpc(LinearCode):
    """An LDPC code over GF(2^e), sent as bits: a random regular one without 4-cycles, or the user's own.

    An element is a number whose bit i is the coefficient of alpha^i, and a symbol is sent from its bit 0 on.

    Examples:
        >>> import framework
        >>> framework.make_code("nonbinary-ldpc:field=4,h=[[1,2,3,0],[0,1,1,2]]").size_in_words
        '(8,4)'
    """

    title = "non-binary LDPC"
    offers = LinearCode.offers | {"symbol-checks"}

    field: int = param(64, help="its elements, a power of two", low=2, high=MOST_ELEMENTS)
    symbols: int = param(96, help="in a word", low=4, high=MAX_LENGTH)
    column_weight: int = param(2, help="checks on a symbol", low=1, high=50)
    row_weight: int = param(4, help="symbols in a check", low=2, high=200)
    seed: int = param(0, help="of the matrix", low=0)
    h: Path | tuple[tuple[int, ...], ...] | None = param(
        None, help="in place of those, rows of elements, or their file"
    )

    @cached_property
    def bits_per_symbol(self) -> int:
        return field_of(self.field).m

    def build(self) -> Encoder:
        field = field_of(self.field)
        if self.h is None:
            self._check_length(self.symbols)
            places = regular_matrix(self.symbols, self.column_weight, self.row_weight, self.seed)
            logs = np.random.default_rng(self.seed).integers(field.order, size=len(places.indices))
            return SystematicEncoder(binary_image(field, places.entry_rows, places.indices, logs, places.shape))
        table = self._table()
        self._check_length(table.shape[1])
        rows, columns = np.nonzero(table)
        return SystematicEncoder(binary_image(field, rows, columns, field.logs[table[rows, columns]], table.shape))

    def _check_length(self, symbols: int) -> None:
        if (bits := symbols * self.bits_per_symbol) > MAX_LENGTH:
            raise InputError(f"{bits:,} bits are more than the limit of {MAX_LENGTH:,}")

    def _table(self) -> Array:
        if not isinstance(self.h, Path) and (len({len(row) for row in self.h or ()}) != 1 or not all(self.h or ())):
            raise InputError("the rows of h must have one length, and not be empty")
        table = read_table(self.h, name="h") if isinstance(self.h, Path) else np.array(self.h)
        for row, column in np.argwhere((table < 0) | (table >= self.field))[:1]:
            raise InputError(
                f"h has {table[row, column]} in row {row}, column {column}, but the elements of this field are 0 to "
                f"{self.field - 1}; they are not logarithms"
            )
        return table

"""Gaussian elimination over GF(2).

Rows are Python integers whose bit j is column j. Their XOR runs at memory speed, and the loops take one
step for each row operation that is really needed, which suits sparse matrices.
"""

from collections.abc import Iterable, Iterator, Sequence

from .bits import Bits
from .matrix import BinaryMatrix


def _rows_of(matrix: BinaryMatrix | Bits | Iterable[int]) -> Iterable[int]:
    if isinstance(matrix, BinaryMatrix):
        matrix = matrix.to_bits()
    return matrix.to_ints() if isinstance(matrix, Bits) else matrix


def _insert(basis: dict[int, int], row: int, columns: int) -> int | None:
    """Reduce a row and add it to the basis. If it has no pivot in `columns`, return what is left instead."""
    while (pivot := (row if columns == -1 else row & columns).bit_length() - 1) >= 0:
        if pivot not in basis:
            basis[pivot] = row
            return None
        row ^= basis[pivot]
    return row


def set_bits(row: int) -> Iterator[int]:
    while row:
        bit = row.bit_length() - 1
        yield bit
        row ^= 1 << bit


def independent_rows(matrix: BinaryMatrix | Bits | Iterable[int]) -> list[int]:
    """The indices of the rows that do not depend on earlier ones."""
    basis: dict[int, int] = {}
    return [index for index, row in enumerate(_rows_of(matrix)) if _insert(basis, row, -1) is None]


def rank(matrix: BinaryMatrix | Bits | Iterable[int]) -> int:
    """The number of independent rows over GF(2).

    Examples:
        >>> rank(BinaryMatrix.of(["110", "011", "101"]))
        2
    """
    return len(independent_rows(matrix))


def reduced_rows(matrix: BinaryMatrix | Bits | Iterable[int], columns: int = -1) -> tuple[dict[int, int], list[int]]:
    """Reduced echelon form, with the highest possible pivots among the `columns`, a bit mask.

    Returns the rows by pivot, and what remains of the rows that have no pivot there but are not zero.
    """
    basis: dict[int, int] = {}
    rest = [left for row in _rows_of(matrix) if (left := _insert(basis, row, columns))]
    lower = 0
    for pivot in sorted(basis):
        for bit in set_bits(basis[pivot] & lower):
            basis[pivot] ^= basis[bit]
        lower |= 1 << pivot
    return basis, rest


def solve(rows: Sequence[int], values: Sequence[int]) -> int | None:
    """A vector whose product with each row is that row's value, or None if there is none."""
    augmented = (row << 1 | int(value) for row, value in zip(rows, values, strict=True))
    basis, _ = reduced_rows(augmented)
    return None if 0 in basis else sum((row & 1) << (pivot - 1) for pivot, row in basis.items())


def null_space(matrix: BinaryMatrix) -> Bits:
    """A basis of the vectors that every row is orthogonal to. It is the identity on the lowest free columns.

    Its shape is (columns - rank, columns).

    Examples:
        >>> null_space(BinaryMatrix.of(["110", "011"])).to_ints()
        [7]
    """
    width = matrix.shape[1]
    basis, _ = reduced_rows(matrix)
    free = [column for column in range(width) if column not in basis]
    square = Bits.from_ints([basis.get(column, 1 << column) for column in range(width)], width)
    return square.transposed().take(free)

"""A .qc file: block columns, block rows and lift; the shifts, with -1 for no block; which block columns are sent."""

import math
from typing import Any

import numpy as np

from ..algebra import BinaryMatrix
from ..errors import InputError
from ..protocols import Array
from .source import MAX_ONES, MatrixFile, Source


def read_qc(source: Source) -> MatrixFile:
    (top, header), *lines = source.integer_lines()
    if len(header) != 3 or header.min() < 1:
        raise source.error(top, "the header must be three positive numbers: block columns, block rows and lift")
    columns, rows, lift = header.tolist()
    source.check_size(top, rows * lift, columns * lift)
    for index, (line, numbers) in enumerate(lines):
        if index > rows:
            raise source.error(line, f"the header declares {rows} block rows, and only a puncturing line may follow")
        if len(numbers) != columns:
            raise source.error(line, f"{len(numbers)} entries, but the header declares {columns} block columns")
        if index < rows and numbers.min() < -1:
            raise source.error(line, f"a shift of {numbers.min()}; shifts start at 0, and -1 is an empty block")
        if index == rows and not (np.isin(numbers, (0, 1)).all() and numbers.any()):
            raise source.error(line, "the puncturing line must hold 0 and 1, with at least one 1")
    if len(lines) < rows:
        raise source.error(
            source.last_line, f"the file ends after {len(lines)} of {rows} block rows; it may be cut off"
        )
    shifts = np.array([numbers for _, numbers in lines[:rows]])
    source.check_size(top, rows * lift, columns * lift, int((shifts >= 0).sum()) * lift)
    punctured = np.flatnonzero(np.repeat(lines[rows][1], lift) == 0).tolist() if len(lines) > rows else []
    return MatrixFile(matrix=_lifted(shifts, lift), punctured=tuple(punctured))


def _lifted(shifts: Array, lift: int) -> BinaryMatrix:
    row, column = (index[:, None] for index in np.nonzero(shifts >= 0))
    within = np.arange(lift)
    columns = column * lift + (within + shifts[row, column]) % lift
    return BinaryMatrix.from_entries(
        (row * lift + within).ravel(), columns.ravel(), (len(shifts) * lift, shifts.shape[1] * lift)
    )


def write_qc(content: MatrixFile) -> str:
    """With the largest lift that describes the matrix."""
    matrix, (rows, columns) = content.matrix, content.matrix.shape
    sent = np.ones(columns, int)
    sent[list(content.punctured)] = 0
    for lift in range(math.gcd(rows, columns) if rows else 0, 0, -1):
        if rows % lift or columns % lift or rows * columns > MAX_ONES * lift**2:
            continue
        tops = matrix.take_rows(slice(None, None, lift))
        shifts = np.full((rows // lift, columns // lift), -1)
        shifts[tops.entry_rows, tops.indices // lift] = tops.indices % lift
        if _lifted(shifts, lift) == matrix and (np.repeat(sent[::lift], lift) == sent).all():
            lines: list[Any] = [
                [columns // lift, rows // lift, lift],
                [],
                *shifts,
                *([[], sent[::lift]] * bool(content.punctured)),
            ]
            return "".join(" ".join(map(str, line)) + "\n" for line in lines)
    raise InputError("the matrix is not quasi-cyclic; write it as .alist")

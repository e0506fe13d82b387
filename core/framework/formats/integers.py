"""A matrix of whole numbers, such as checks over a larger field."""

from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .arrays import is_array_file, read_array
from .source import Source
from .tables import counts_up, is_number, rows_of
from .text import read_text

_SHORT_ROW = 4  # so few entries may count up by chance


def read_table(file: str | PathLike[str], *, name: str = "") -> Array:
    """From an array, or from text with a row on each line. `name` picks one of a file's several arrays."""
    path = Path(file)
    if is_array_file(path):
        values = np.atleast_2d(read_array(path, [name]))
        if values.ndim != 2 or not values.size or values.dtype.kind not in "biuf" or (values % 1 != 0).any():
            raise InputError(f"{path} must hold a matrix of whole numbers")
        return values.astype(np.int64)
    source = Source(path, read_text(path))
    rows = rows_of(source)
    while rows and not any(map(is_number, rows[0][1])):  # a title, or the columns' names
        del rows[0]
    if not rows:
        raise source.error(source.last_line, "the file holds no numbers")
    first, heads = rows[0]
    if len(heads) > _SHORT_ROW and (counts_up(heads) or counts_up(heads[1:])):
        raise source.error(first, "this row counts up like the numbers of columns; save the matrix without labels")
    for line, cells in rows:
        if not all(cells):
            raise source.error(line, "a cell is empty")
        if len(cells) != len(heads):
            raise source.error(line, f"{len(cells)} entries, but the row on line {first} has {len(heads)}")
    return np.array([source.integers(line, " ".join(cells)) for line, cells in rows])

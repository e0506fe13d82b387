"""MatrixMarket, with QDistRnd's conventions: a field comment, -1 for 1, and complex entries as (X, Z)."""

import re

import numpy as np

from ..algebra import BinaryMatrix
from .source import MatrixFile, Source, first_repeat

BANNER = re.compile(r"^\s*%+\s*MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_FIELD = re.compile(r"^\s*%+\s*Field\s*:\s*(\S+)", re.IGNORECASE | re.MULTILINE)
_VALUES_PER_ENTRY = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}


def read_market(source: Source) -> MatrixFile:
    dense, width, symmetric = _header(source)
    (top, size), *lines = source.integer_lines()
    if len(size) != 3 - dense:
        raise source.error(top, "the size line must hold rows, columns" + " and entries" * (not dense))
    rows, columns = size[:2].tolist()
    count = (rows * (rows + 1) // 2 if symmetric else rows * columns) if dense else int(size[2])
    source.check_size(top, rows, columns, count)
    if symmetric and rows != columns:
        raise source.error(top, "a symmetric matrix must be square")
    for line, numbers in lines:
        if len(numbers) != width + 2 * (not dense):
            raise source.error(line, f"an entry needs {width + 2 * (not dense)} numbers, not {len(numbers)}")
    if len(lines) < count:
        raise source.error(source.last_line, f"the file ends after {len(lines)} of {count} entries; it may be cut off")
    if len(lines) > count:
        raise source.error(lines[count][0], f"there are more than the {count} entries declared")
    table = np.array([numbers for _, numbers in lines], np.int64).reshape(count, width + 2 * (not dense))
    if dense:
        column, row = np.triu_indices(rows) if symmetric else np.divmod(np.arange(count), max(rows, 1))
    else:
        row, column = table[:, :2].T - 1
    values = table[:, -width:] if width else np.ones((count, 1), np.int64)
    for index in np.flatnonzero((row < 0) | (row >= rows) | (column < 0) | (column >= columns))[:1]:
        raise source.error(lines[index][0], f"the entry lies outside {rows} x {columns}; indices start at 1")
    for index, part in np.argwhere(np.abs(values) > 1)[:1]:
        raise source.error(lines[index][0], f"an entry of {values[index, part]}, not 0, 1 or -1")
    keys = np.maximum(row, column) * columns + np.minimum(row, column) if symmetric else row * columns + column
    if (repeat := first_repeat(keys)) is not None:
        raise source.error(lines[repeat][0], "the entry is listed twice")
    if symmetric:
        off = row != column
        row, column, values = np.append(row, column[off]), np.append(column, row[off]), np.vstack([values, values[off]])
    entry, part = np.nonzero(values)
    matrix = BinaryMatrix.from_entries(row[entry], column[entry] + part * columns, (rows, columns * max(width, 1)))
    layout = "pairs" if width == 2 else "interleaved" if "intercalated" in source.text.lower() else None
    return MatrixFile(matrix=matrix, layout=layout)


def _header(source: Source) -> tuple[bool, int, bool]:
    """Whether every entry is listed, how many values each has, and whether only a triangle is."""
    banner, field = BANNER.search(source.text), _FIELD.search(source.text)
    if not banner:
        raise source.error(1, "the %%MatrixMarket line is missing")
    if field and field[1].upper().rstrip(".,;") not in ("GF(2)", "GF(2^1)", "GF2"):
        line = source.text.count("\n", 0, field.end()) + 1
        raise source.error(line, f"the file declares the field {field[1][:20]}, and only GF(2) is read")
    match banner[1].lower().split():
        case ["matrix", "coordinate" | "array" as form, kind, "general" | "symmetric" as symmetry] if (
            kind in _VALUES_PER_ENTRY and (form, kind) != ("array", "pattern")
        ):
            return form == "array", _VALUES_PER_ENTRY[kind], symmetry == "symmetric"
    line = source.text.count("\n", 0, banner.end()) + 1
    raise source.error(line, f"cannot read a MatrixMarket file of the kind {banner[1].strip()[:60]!r}")


def write_market(content: MatrixFile) -> str:
    matrix, pairs = content.matrix, content.layout == "pairs"
    rows, columns = matrix.shape[0], matrix.shape[1] // (1 + pairs)
    entries: dict[tuple[int, int], list[int]] = {}
    for row, column in zip(matrix.entry_rows.tolist(), matrix.indices.tolist(), strict=True):
        entries.setdefault((row + 1, column % columns + 1), [0] * (1 + pairs))[column // columns] = 1
    lines = [
        f"%%MatrixMarket matrix coordinate {'complex' if pairs else 'integer'} general",
        "% Field: GF(2)",
        f"{rows} {columns} {len(entries)}",
        *(" ".join(map(str, (*place, *values))) for place, values in sorted(entries.items())),
    ]
    return "\n".join(lines) + "\n"

"""MacKay's alist: sizes, weights, each column's rows, and each row's columns."""

import numpy as np

from ..algebra import BinaryMatrix
from ..errors import warn
from ..protocols import Array
from .source import MatrixFile, Source, first_repeat

# Files come in both orders, and the longer side is taken for the columns. This comment says otherwise.
_COLUMNS_FIRST = "# columns first"


def read_alist(source: Source) -> MatrixFile:
    lines = source.integer_lines()
    if len(lines[0][1]) == 3:
        raise source.error(
            lines[0][0], f"the header declares GF({lines[0][1][2]}), and only plain binary alists are read"
        )
    values = np.concatenate([numbers for _, numbers in lines])
    places = np.repeat([line for line, _ in lines], [len(numbers) for _, numbers in lines])
    cut_off = source.error(source.last_line, "the file ends before all its entries; it may be cut off")
    if len(values) < 4:
        raise cut_off
    first, second = values[:2].tolist()
    source.check_size(places[0], second, first)
    start = 4 + first + second
    if len(values) < start:
        raise cut_off
    weights = values[4:start]
    for index in np.flatnonzero((weights < 0) | (weights > np.repeat([second, first], [first, second])))[:1]:
        raise source.error(places[4 + index], f"a weight of {weights[index]} is impossible at this size")
    ones, other_ones = int(weights[:first].sum()), int(weights[first:].sum())
    if ones != other_ones:
        raise source.error(places[start - 1], f"the two halves disagree: weights add up to {ones} and to {other_ones}")
    source.check_size(places[start - 1], second, first, ones)
    listed = start + np.flatnonzero(values[start:])  # zeros are padding
    owners = np.repeat(np.arange(first + second), weights)
    _check_counts(source, owners, places[listed])
    if len(listed) < 2 * ones:
        raise cut_off
    entries, places = values[listed] - 1, places[listed]
    for index in np.flatnonzero((entries < 0) | (entries >= np.repeat([second, first], ones)))[:1]:
        raise source.error(places[index], f"the index {entries[index] + 1} is out of range")
    keys = entries[:ones] * first + owners[:ones], (owners[ones:] - first) * first + entries[ones:]
    for half, offset in enumerate((0, ones)):
        if (repeat := first_repeat(keys[half])) is not None:
            raise source.error(places[offset + repeat], f"the index {entries[offset + repeat] + 1} is listed twice")
    for index in np.flatnonzero(~np.isin(keys[1], keys[0]))[:1] + ones:
        cause = f"list {owners[index] - first + 1} of the second half has {entries[index] + 1}, which the first lacks"
        raise source.error(places[index], f"the two halves disagree: {cause}")
    matrix = BinaryMatrix.from_entries(entries[:ones], owners[:ones], (second, first))
    if first >= second or _COLUMNS_FIRST in source.text:
        return MatrixFile(matrix=matrix)
    warn(
        f"{source.path} declares {first} columns and {second} rows, and was transposed to {first} checks on {second} "
        f"bits; if it really has more checks than bits, add the line {_COLUMNS_FIRST!r}"
    )
    return MatrixFile(matrix=matrix.T)


def _check_counts(source: Source, owners: Array, places: Array) -> None:
    """If there are too many or too few entries, blame the first line whose length is not its weight."""
    shared = min(len(owners), len(places))
    if len(owners) != len(places):
        for index in np.flatnonzero((np.diff(owners[:shared]) > 0) != (np.diff(places[:shared]) > 0))[:1]:
            raise source.error(places[index], "the number of entries is not the declared weight; indices start at 1")
    if len(places) > len(owners):
        raise source.error(places[shared], "there are more entries than the weights declare")


def write_alist(content: MatrixFile) -> str:
    halves = content.matrix.T, content.matrix
    widths = [int(half.row_weights.max(initial=0)) for half in halves]
    rows = [halves[0].shape, widths, *(half.row_weights for half in halves)]
    for half, width in zip(halves, widths, strict=True):
        rows += [np.pad(half.row(row) + 1, (0, width - len(half.row(row)))) for row in range(half.shape[0])]
    mark = f"{_COLUMNS_FIRST}\n" if halves[0].shape[0] < halves[0].shape[1] else ""
    return mark + "".join(" ".join(map(str, row)) + "\n" for row in rows)

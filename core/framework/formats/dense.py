"""A matrix written out as 0 and 1."""

import re

import numpy as np

from ..algebra import BinaryMatrix
from .source import MatrixFile, Source
from .tables import Row, counts_up, heads_an_index, is_code_title, is_number, rows_of

_WORDS = {"0": "0", "1": "1", "false": "0", "true": "1"}


def read_dense(source: Source) -> MatrixFile:
    rows = _without_labels(source, rows_of(source))
    if not rows:
        raise source.error(source.last_line, "the file holds no rows of 0 and 1")
    supports, width = [], None
    for line, cells in rows:
        digits = _digits(source, line, cells)
        width = len(digits) if width is None else width
        if len(digits) != width:
            raise source.error(line, f"{len(digits)} entries, but the row on line {rows[0][0]} has {width}")
        supports.append(np.flatnonzero(np.frombuffer(digits.encode(), np.uint8) == ord("1")))
    source.check_size(rows[0][0], len(rows), width or 0)
    matrix = BinaryMatrix(np.cumsum([0, *map(len, supports)]), np.concatenate(supports), width or 0)
    return MatrixFile(matrix=matrix, lines=tuple(line for line, _ in rows))


def _digits(source: Source, line: int, cells: list[str]) -> str:
    joined = "".join(cells)
    # Runs of digits are a row alone, or its halves (x|z). Among other cells, 10 is ten.
    runs = len(cells) == 1 or (len(cells) == 2 and len(cells[0]) == len(cells[1]) > 2)
    if all(cells) and (runs or len(joined) == len(cells)) and not joined.strip("01"):
        return joined
    if len(cells) == 1 and joined.isdigit():
        cells = list(joined)
    known = dict(_WORDS)
    for cell in cells:
        if cell.lower() not in known:
            if not is_number(cell) or complex(cell) not in (0, 1) or re.fullmatch(r"\d\d+", cell):
                raise source.error(line, f"an entry of {cell[:30] or 'nothing'}, not 0 or 1")
            known[cell.lower()] = str(int(complex(cell).real))
    return "".join(known[cell.lower()] for cell in cells)


def _is_heading(cells: list[str]) -> bool:
    """A row with a typing slip is still a row, and must be refused rather than skipped."""
    if counts_up(cells[1:]) or counts_up(cells):
        return True
    filled = [cell for cell in cells if cell]
    if is_code_title(",".join(filled)):
        return True
    if 2 * sum(map(is_number, filled)) >= len(filled) and not re.search(
        r"[^\W\d]{2}.*\b[2-9]|\b1\d.*[^\W\d]{2}", " ".join(filled)
    ):
        return False
    joined = "".join(filled)
    return 2 * (joined.count("0") + joined.count("1")) <= len(joined)


def _is_numbered_title(rows: list[Row]) -> bool:
    """Such as "Matrix 1": words and a number, above rows that are longer or have no labels."""
    if len(rows) < 2 or not re.fullmatch(r"(?:[^\W\d]{2,}\W+)+\d+\W*", " ".join(rows[0][1])):
        return False
    return len(rows[1][1]) != len(rows[0][1]) or is_number(rows[1][1][0])


def _without_labels(source: Source, rows: list[Row]) -> list[Row]:
    """Drop titles, a header row, a line with the size, words at the end, and an index column."""
    header: list[str] = []
    while rows and _is_heading(rows[0][1]):
        header, rows = rows[0][1], rows[1:]
    while rows and not re.search(r"\d|true|false", "".join(rows[-1][1]).lower()):
        rows = rows[:-1]
    if _is_numbered_title(rows):
        rows = rows[1:]
    if len(rows) > 1:
        sizes = {str(len(rows) - 1), str(len(rows[1][1]) if len(rows[1][1]) > 1 else len(rows[1][1][0]))}
        if len(rows[0][1]) == 2 and set(rows[0][1]) == sizes and sizes != {"1"}:
            rows = rows[1:]
    if not rows or min(len(cells) for _, cells in rows) < 2:
        return rows
    if len(header) > max(len(cells) for _, cells in rows) and counts_up(re.sub(r"\D", "", cell) for cell in header[1:]):
        raise source.error(rows[0][0], f"{len(rows[0][1])} entries, but the header names {len(header)} columns")
    rows = [(line, [cells[0], *cells[2:]] if cells[1] in "=:" and cells[1] else cells) for line, cells in rows]
    firsts = [cells[0].rstrip(":") for _, cells in rows]
    numbered = firsts in ([str(start + i) for i in range(len(rows))] for start in (0, 1))
    named = not any(map(is_number, firsts)) and len(set(firsts)) in (1, len(firsts)) and (len(rows) > 1 or bool(header))
    if counts_up(firsts) or named or (numbered and header and heads_an_index(header, len(rows[0][1]))):
        return [(line, cells[1:]) for line, cells in rows]
    return rows


def write_dense(content: MatrixFile, separator: str) -> str:
    matrix = content.matrix
    rows = ((np.asarray(matrix.take_rows([row]))[0] + ord("0")).tobytes().decode() for row in range(matrix.shape[0]))
    return "".join(separator.join(row) + "\n" for row in rows)

"""What the readers of matrices share: numbered lines, limits, and the result."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs
import numpy as np

from ..algebra import BinaryMatrix
from ..errors import InputError
from ..protocols import Array

MAX_SIDE = 1_000_000
MAX_ONES = 20_000_000
# A spreadsheet's error, such as #DIV/0! or #N/A, is a damaged cell. As a comment it would hide its row.
_COMMENT = re.compile(r"(?:#(?!N/A\b|[A-Z/0]{3,}[!?])|%|//|^```).*")


@attrs.frozen(kw_only=True, eq=False)
class MatrixFile:
    """A matrix as read. `punctured` lists the columns that are not sent; `lines` has each row's line, if it has one.

    `layout` says how the columns would hold Pauli operators: `blocks` is (x|z), `interleaved` is
    x0 z0 x1 z1, `pairs` is (x|z) from a file that can hold nothing else, and None is not known.
    """

    matrix: BinaryMatrix
    punctured: tuple[int, ...] = ()
    layout: str | None = "blocks"
    lines: tuple[int, ...] = ()


@attrs.frozen
class Source:
    path: Path
    text: str

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    @property
    def last_line(self) -> int:
        return self.text.rstrip().count("\n") + 1

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that hold more than comments and separators, with their numbers."""
        return self.content_of(self.text.split("\n"))

    @staticmethod
    def content_of(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(lines, 1):
            line = _COMMENT.sub("", line).replace("\N{MINUS SIGN}", "-").rstrip()
            if line.strip(",;|\t \N{NO-BREAK SPACE}"):
                yield number, line

    def integer_lines(self) -> list[tuple[int, Array]]:
        """Lines of whole numbers, without any title above them or words below."""
        lines = list(self.lines())
        while lines and re.search(r"[^\W\deE]{2}|^\W*[^\W\d]", lines[0][1]):
            if _is_damaged_row(lines[0][1]):
                break
            del lines[0]
        while lines and not re.search(r"\d", lines[-1][1]):
            del lines[-1]
        if not lines:
            raise self.error(self.last_line, "the file holds no numbers")
        return [(number, self.integers(number, line)) for number, line in lines]

    def integers(self, number: int, line: str) -> Array:
        values = []
        for word in line.replace(",", " ").replace(";", " ").split():
            try:
                value = float(word)
            except ValueError:
                value = 0.5
            if not (value.is_integer() and abs(value) < 2**53):
                raise self.error(number, f"{word[:30]!r} is not a whole number")
            values.append(value)
        return np.array(values, np.int64)

    def check_size(self, line: int, rows: int, columns: int, ones: int = 0) -> None:
        if cause := size_problem(rows, columns, ones):
            raise self.error(line, cause)


def _is_damaged_row(line: str) -> bool:
    """Whether a line with words in it is still a row of cells, of which most are numbers."""
    cells = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line) else line.split()
    numbers = sum(bool(re.fullmatch(r"\s*[-+]?\d+\s*", cell)) for cell in cells)
    return numbers >= 3 * (len(cells) - numbers)


def size_problem(rows: int, columns: int, ones: int = 0) -> str | None:
    if rows < 0 or columns < 1 or ones < 0:
        return f"a matrix cannot be {rows} x {columns}" + f" with {ones} entries" * (ones < 0)
    if max(rows, columns) > MAX_SIDE:
        return f"a matrix of {rows:,} x {columns:,} is beyond the limit of {MAX_SIDE:,} rows or columns"
    return f"{ones:,} entries are more than the limit of {MAX_ONES:,}" if ones > MAX_ONES else None


def first_repeat(keys: Array) -> int | None:
    """The first place whose key came before."""
    repeated = np.ones(len(keys), bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    return int(repeated.argmax()) if repeated.any() else None

"""A table whose columns have names, such as a device's error rates."""

import csv
import math
import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from os import PathLike
from pathlib import Path

import attrs

from ..errors import InputError, warn
from .source import Source
from .text import read_text

_SEPARATORS = "\t;|,"
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(\S+?)\s*[)\]]|[ _]([nuµμm]?s))")
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?)\s*(\S*)")
_TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
_NO_VALUE = ("", "-", "na", "n/a", "nan", "none", "null")
_NO_NAME = re.compile(r"|index|unnamed:_\d+")
_LONGEST_LINE = 100_000


@attrs.frozen(kw_only=True)
class Record:
    """One row. `cells` has the text of those that are not blank, and `units` what the headings state, by column."""

    path: Path
    line: int
    cells: Mapping[str, str]
    units: Mapping[str, str]

    def error(self, cause: str) -> InputError:
        """An error that names the file and this row."""
        return InputError(f"{self.path}, line {self.line}: {cause}")

    def probability(self, column: str) -> float:
        """A number from 0 to 1, or a percentage."""
        number, unit = self._quantity(column)
        chance = number / 100 if unit == "%" else number
        if unit not in ("", "%") or not 0 <= chance <= 1:
            raise self.error(f"{column} must be a probability from 0 to 1, or have a % sign, not {self.cells[column]}")
        return chance

    def seconds(self, column: str) -> float:
        """A time. The cell or the heading must give its unit, since tables mix micro- and nanoseconds."""
        number, unit = self._quantity(column)
        if unit not in _TIME_UNITS and math.isfinite(number):
            raise self.error(f"{column} needs a unit of time: write a cell as 25 ns, or the heading as {column} (us)")
        if number < 0:
            raise self.error(f"{column} cannot be negative")
        return number * _TIME_UNITS.get(unit, 1.0)

    def index(self, column: str) -> int:
        """The number of a qubit, which may be written as Q3."""
        if not (found := re.fullmatch(r"q?(\d{1,9})(?:[.,]0+)?", self.cells[column].lower())):
            raise self.error(f"{column} must be a whole number from 0, not {self.cells[column][:30]}")
        return int(found[1])

    def _quantity(self, column: str) -> tuple[float, str]:
        text = self.cells[column].lower().replace(",", ".")
        if not (found := _QUANTITY.fullmatch(text)):
            raise self.error(f"{column} must be a number, not {self.cells[column][:30]}")
        return float(found[1]), found[2] or self.units[column]


def read_records(file: str | PathLike[str], columns: Collection[str]) -> list[Record]:
    """The rows of a CSV file, or of a table with tabs, semicolons, bars or spaces between its cells.

    The heading is the first line that names one of the `columns`. Any other column is left out with a warning.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("device.csv").write_text("Qubit;T1 (us)\\n3;20,5\\n")
        >>> (row,) = read_records("device.csv", ["qubit", "t1"])
        >>> row.index("qubit"), round(row.seconds("t1") * 1e9)
        (3, 20500)
    """
    path = Path(file)
    source = Source(path, read_text(path).replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " "))
    lines = [(number, line) for number, line in enumerate(source.text.split("\n"), 1) if re.search(r"[\w*]", line)]
    for number, line in lines:
        if len(line) > _LONGEST_LINE:
            raise source.error(number, "the line is too long for a row of a table")
    start = _heading_among([line for _, line in lines], columns)
    if start is None:
        raise InputError(f"{path} has no heading; its first line must name some of {', '.join(columns)}")
    number, heading = lines[start]
    separator = _separator_of(heading)
    names, units = zip(*map(_name_and_unit, _cells(heading.lstrip("# "), separator)), strict=True)
    _check_names(source, number, names, columns)
    records = []
    for number, line in lines[start + 1 :]:
        if line.lstrip('" ').startswith(("#", "//")) and not re.match(r"#[A-Z/0]{3,}", line):
            continue
        cells = _cells(line.partition(" #")[0], separator)
        if any(cells[len(names) :]) or len(cells) < len(names) - (not names[-1]):
            raise source.error(number, f"{len(cells)} cells, but the heading has {len(names)}; leave none out")
        filled = {name: cell for name, cell in zip(names, cells, strict=False) if cell.lower() not in _NO_VALUE}
        known = {name: cell for name, cell in filled.items() if name in columns}
        records.append(Record(path=path, line=number, cells=known, units=dict(zip(names, units, strict=True))))
    if not records:
        raise InputError(f"{path} has a heading, but no rows")
    for name in names:
        if name in columns and not any(name in record.cells for record in records):
            warn(f"{path}: the column {name!r} has no values, and counts as left out")
    return records


def _heading_among(lines: list[str], columns: Collection[str]) -> int | None:
    """A title may use a column's name too, so the line that names the most is taken."""
    counts = [
        sum(_name_and_unit(cell)[0] in columns for cell in _cells(line.lstrip("# "), _separator_of(line)))
        for line in lines[:50]
    ]
    return len(counts) - 1 - counts[::-1].index(max(counts)) if any(counts) else None


def _separator_of(heading: str) -> str | None:
    return next((separator for separator in _SEPARATORS if separator in heading), None)


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return re.split(r"\s+(?![(\[%]|[nuµμm]?s\b)", line.strip())
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _name_and_unit(heading: str) -> tuple[str, str]:
    text = heading.lower().strip("\"' ")
    found = _UNIT.fullmatch(text)
    name, unit = (found[1], found[2] or found[3]) if found else (text, "")
    return re.sub(r"[\s-]+", "_", name), unit


def _check_names(source: Source, line: int, names: tuple[str, ...], columns: Collection[str]) -> None:
    for name in names:
        if name in columns and names.count(name) > 1:
            raise source.error(line, f"two columns are named {name}")
        if name not in columns and not _NO_NAME.fullmatch(name):
            if close := get_close_matches(name, set(columns) - set(names), n=1, cutoff=0.7):
                raise source.error(line, f"unknown column {name[:30]!r}; did you mean {close[0]}?")
            warn(f"{source.path}: the column {name[:30]!r} is not used; those that are: {', '.join(columns)}")

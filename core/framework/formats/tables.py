"""Text cut into rows of cells, as spreadsheets, MATLAB, Python and people write it."""

import re
from collections.abc import Iterable, Iterator

from .source import Source

Row = tuple[int, list[str]]
_INDEX_HEADINGS = {"", "index", "idx", "row", "id", "unnamed: 0", "check", "shot", "no", "nr"}
_OPENING = re.compile(r"^\s*(?:[\w.]+\s*(?:=|:=|<-)\s*)?(?:[\w.]+\()*\s*[\[{]\s*(?:$|[-+\d.\[{tTfF])")


def cells_of(line: str) -> list[str]:
    """Split at the strongest separator that the line has. A leading empty cell is kept: it heads an index."""
    if ";" in line.rstrip(" \t;") or ("\t" in line.strip() and ",\t" not in line):
        cells = [cell.replace(",", ".") for cell in re.split("[;\t]" if ";" not in line else ";", line)]
        cells = cells if ";" in line else cells[:1] + [cell for cell in cells[1:] if cell.strip()]
    elif "," in line.rstrip(" \t;,"):
        cells = line.rstrip(" \t;").split(",")
    else:
        cells = line.rstrip(" \t;,").replace("|", " ").split()
    cells = [cell.strip().strip("\"'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    if re.fullmatch(r"\([^j]*\)", cell):  # to Python (2) is 2, but to a spreadsheet it is -2
        return False
    try:
        complex(cell)
    except ValueError:
        return cell.lower() in ("true", "false")
    return True


def heads_an_index(header: list[str], width: int) -> bool:
    return len(header) == width - 1 > 1 or (len(header) == width and header[0].lower() in _INDEX_HEADINGS)


def counts_up(cells: Iterable[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., and enough of them to be sure."""
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return False
    return len(numbers) > 2 and numbers[0] in (0, 1) and all(value == numbers[0] + i for i, value in enumerate(numbers))


def rows_of(source: Source) -> list[Row]:
    lines = list(source.lines())
    for index, (_, line) in enumerate(lines):
        # A title such as [[7,1,3]] has brackets too.
        if _OPENING.match(line) and not (
            index + 1 < len(lines) and re.search(r"\[\d+, ?\d+, ?\d+\]", line) and _is_title(line)
        ):
            return [(number, cells_of(line)) for number, line in lines[:index]] + list(
                _bracketed(source, lines[index:])
            )
    if len(lines) == 1 and re.search(r"\d[ ,]+\d[^;]*;|\d\d;", lines[0][1]):  # MATLAB's rows, without brackets
        return [(lines[0][0], cells_of(row)) for row in lines[0][1].split(";") if row.strip()]
    return [(number, cells_of(line)) for number, line in lines]


def _is_title(line: str) -> bool:
    return not re.search(r"\[[01], ?[01], ?\d+\]", line)


def _bracketed(source: Source, lines: list[tuple[int, str]]) -> Iterator[Row]:
    """In nested brackets, each inner pair is a row. In one pair, rows end at semicolons and line ends."""
    depth, cells, ended = 0, list[str](), False
    for number, line in lines:
        if ended and not re.search(r"[\[{]", line):
            if re.match(r"\s*[-+.\d]", line):
                raise source.error(number, "there are entries after the closing bracket")
            continue
        continued = line.endswith("...")
        for token in [*re.findall(r"[\[\]{};]|[^\s,\[\]{};]+", line.removesuffix("...")), "\n"]:
            if token in "[{":
                if ended and depth == 0 and re.match(r"\s*\w+\s*=", line):
                    raise source.error(number, "the file holds a second matrix; save each in its own file")
                depth += 1
            elif token in "]}" or (depth == 1 and (token == ";" or (token == "\n" and not continued))):
                if cells:
                    yield number, cells
                cells, depth = [], depth - (token in "]}")
                ended = depth == 0
                if depth < 0:
                    raise source.error(number, "a bracket closes that never opened")
            elif depth and token not in ";\n":
                cells.append(token.strip("\"'"))
    if depth:
        raise source.error(source.last_line, "a bracket is never closed; the file may be cut off")

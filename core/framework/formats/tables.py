"""Text cut into rows of cells, as spreadsheets, MATLAB, Python and people write it."""

import re
from collections.abc import Iterable, Iterator

from .source import Source

Row = tuple[int, list[str]]
_INDEX_HEADINGS = {"", "index", "idx", "row", "id", "unnamed: 0", "check", "shot", "no", "nr"}
_OPENING = re.compile(r"^\s*(?:[\w.]+\s*(?:=|:=|<-)\s*)?(?:[\w.]+\()*\s*[\[{]\s*(?:$|[-+\d.\[{tTfF])")
_QUOTED_COMMA = re.compile(r'" *[-+]?\d+,\d+(?:[eE][-+]?\d+)? *"')
_CSV_CELL = re.compile(r'( *"[^"]*" *|[^,]*),')
_DECIMAL_COMMAS = re.compile(r" *+(?:[-+]?\d++(?:,\d++)?(?:[eE][-+]?\d++)?(?: ++|$)){2,}+")
_CODE_TITLE = re.compile(r"\[\[? ?(\d+), ?\d+(?:, ?\d+)? ?\]")
_COLUMNS = re.compile(r"\s*Columns? (\d+)(?: (?:through|to|and) (\d+))?:?\s*$")


def cells_of(line: str) -> list[str]:
    """Split at the strongest separator that the line has. A leading empty cell is kept: it heads an index."""
    if _QUOTED_COMMA.search(line) and not re.search("[;\t]", line.strip()):
        cells = [cell.replace(",", ".") for cell in _CSV_CELL.findall(line.strip() + ",")]
    elif _DECIMAL_COMMAS.fullmatch(line) and re.search(r"\d,\d", line):
        cells = line.replace(",", ".").split()
    elif ";" in line.rstrip(" \t;") or ("\t" in line.strip() and ",\t" not in line):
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
    if any(_COLUMNS.match(line) for _, line in lines):
        return _side_by_side(source, lines)
    for index, (_, line) in enumerate(lines):
        # A title such as [[7,1,3]] has brackets too.
        if _OPENING.match(line) and not (index + 1 < len(lines) and is_code_title(line)):
            return [(number, cells_of(line)) for number, line in lines[:index]] + list(
                _bracketed(source, lines[index:])
            )
    if len(lines) == 1 and re.search(r"\d[ ,]+\d[^;]*;|\d\d;", lines[0][1]):  # MATLAB's rows, without brackets
        return [(lines[0][0], cells_of(row)) for row in lines[0][1].split(";") if row.strip()]
    return [(number, cells_of(line)) for number, line in lines]


def is_code_title(line: str) -> bool:
    """Such as [[5,1,3]], whose brackets open no matrix."""
    found = _CODE_TITLE.findall(line)
    return (
        len(found) == 1
        and int(found[0][:9]) > 1
        and (line.count("[") == line.count("]"))
        and ("[[" in line or bool(re.search(r"[^\W\d]{2}|\[\d+, ?\d+, ?\d+\]", line)))
    )


def _side_by_side(source: Source, lines: list[tuple[int, str]]) -> list[Row]:
    """MATLAB and Octave print a wide matrix in blocks, each under a line such as "Columns 1 through 4"."""
    heads = [(index, found) for index, (_, line) in enumerate(lines) if (found := _COLUMNS.match(line))]
    for number, line in lines[: heads[0][0]]:
        if re.search(r"\d\s*\*\s*$", line):
            raise source.error(number, "the numbers are printed with a common factor; save them with writematrix")
    rows: list[Row] = []
    for (index, head), end in zip(heads, [*(index for index, _ in heads[1:]), len(lines)], strict=True):
        block = [(number, line.split()) for number, line in lines[index + 1 : end] if re.search(r"\d", line)]
        first, last = int(head[1][:9]), int((head[2] or head[1])[:9])
        rows = rows or [(number, []) for number, _ in block]
        if not rows or len(block) != len(rows) or first != len(rows[0][1]) + 1:
            raise source.error(lines[index][0], "this block does not continue the last one; some lines are missing")
        for (_, row), (number, cells) in zip(rows, block, strict=True):
            if len(cells) != last - first + 1:
                raise source.error(number, f"{len(cells)} entries, but the heading names {last - first + 1} columns")
            row += cells
    return rows


def _bracketed(source: Source, lines: list[tuple[int, str]]) -> Iterator[Row]:
    """In nested brackets, each inner pair is a row. In one pair, rows end at semicolons and line ends."""
    depth, cells, ended = 0, list[str](), False
    for number, line in lines:
        if ended and not re.search(r"[\[{]", line):
            if re.match(r"\s*[-+.\d]", line):
                raise source.error(number, "there are entries after the closing bracket")
            continue
        continued = line.endswith("...")
        for token in [*re.findall(r"[\[\]{};]|[^\s,|\[\]{};]+", line.removesuffix("...")), "\n"]:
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

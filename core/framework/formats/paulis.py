"""A file of stabilizer generators: Pauli strings, or any matrix format."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..algebra import BinaryMatrix, format_paulis, parse_paulis
from ..errors import InputError, warn
from ..protocols import Array
from .arrays import is_array_file
from .market import BANNER
from .matrices import read_matrix, write_matrix
from .output import whole_file
from .source import MatrixFile, Source
from .tables import is_code_title
from .text import read_text

_DENSE, _FACTOR = "[IXYZ_]", r"[IXYZ]\d+"
_OPERATOR = re.compile(rf"[+-]?(?:{_DENSE}+|{_FACTOR}(?:\*?{_FACTOR})*)", re.IGNORECASE)
_LABEL = re.compile(r"^\s*+(?:[\w {}]++[:=]|(?:\d+[.)]?|[a-hj-wA-HJ-W][a-zA-Z]*+_?\{?\d+\}?[.)]?)(?=[\s,;]))")
_SUBSCRIPT = re.compile(r"(?<=[IXYZixyz])_?\{(\d+)\}|(?<=[IXYZixyz])_(?=\d)")
_SUBSCRIPT_DIGITS = str.maketrans({chr(0x2080 + digit): str(digit) for digit in range(10)} | {"$": None})
_LATEX = re.compile(r"\\otimes|\\cdot|\\\\|\\,|&")
_PAULI_SUFFIXES = (".txt", ".paulis")


@attrs.frozen(kw_only=True, eq=False)
class Generators:
    """Rows (x|z), with their minus signs and line numbers where the file has them."""

    matrix: BinaryMatrix
    signs: Array | None = None
    lines: tuple[int, ...] = ()


def read_generators(path: Path, layout: str | None = None) -> Generators:
    """Stabilizer generators from a file of Pauli strings, or of a matrix in the `layout` of `MatrixFile`."""
    if not is_array_file(path):
        source = Source(path, read_text(path))
        if not BANNER.search(source.text[:4096]) and _holds_paulis(source):
            return _read_paulis(source)
    content = read_matrix(path)
    matrix, columns = content.matrix, content.matrix.shape[1]
    if columns % 2:
        raise InputError(f"{path}: rows of X and Z bits need an even length, not {columns}")
    readings = {"blocks": matrix, "interleaved": matrix.take_columns(np.r_[0:columns:2, 1:columns:2])}
    layout = "blocks" if content.layout == "pairs" else layout or content.layout
    if layout is None:
        valid = [name for name, rows in readings.items() if _commute(rows)]
        if len(valid) == 2 and readings["blocks"] != readings["interleaved"]:
            raise InputError(f"{path} could have columns (x|z) or x0 z0 x1 z1; add layout=blocks or layout=interleaved")
        layout = valid[0] if valid else "interleaved"
    return Generators(matrix=readings[layout], lines=content.lines)


def _commute(rows: BinaryMatrix) -> bool:
    swapped = rows.take_columns(np.roll(np.arange(rows.shape[1]), rows.shape[1] // 2))
    return not len((rows @ swapped.T).indices)


def _words(line: str) -> list[str]:
    """The operators on a line, without its label, quotes and brackets."""
    line = _SUBSCRIPT.sub(lambda found: found[1] or "", _LATEX.sub(" ", line.translate(_SUBSCRIPT_DIGITS)))
    line = re.sub(r"(?:stim\.)?PauliString|[\"'\[\](){}]", " ", _LABEL.sub("", line))
    line = " ".join(line.replace("\N{CIRCLED TIMES}", " ").split())  # long runs of blanks would slow the patterns
    line = re.sub(r" ?\* ?", "*", re.sub(r"([+-])[ ,;]+", r"\1", line))
    words = re.findall(r"[^\s,;]+", line)
    if all(len(word.lstrip("+-")) == 1 for word in words):
        return ["".join(words)] if words else []
    if "*" not in line and not re.search("[,;]", line.strip(" ,;")) and re.search(r"\d", line):
        return ["*".join(words)]
    return words


def _holds_paulis(source: Source) -> bool:
    lines = [line for _, line in source.lines() if not is_code_title(line)]
    is_pauli = [bool(words) and all(map(_OPERATOR.fullmatch, words)) for words in map(_words, lines[-20:])]
    is_numeric = [not re.search(r"[a-df-z]", line, re.IGNORECASE) and "1" in line for line in lines[-20:]]
    return any(is_pauli) and not any(is_numeric)


def _read_paulis(source: Source) -> Generators:
    found: list[tuple[int, str]] = []
    for number, line in source.lines():
        words = [] if is_code_title(line) and not found else _words(line)
        bad = next((word for word in words if not _OPERATOR.fullmatch(word)), None)
        if bad is None:
            found += [(number, word) for word in words]
            continue
        text = "".join(words)
        mostly_paulis = 2 * len(re.findall(rf"{_FACTOR}|{_DENSE}", text, re.IGNORECASE)) > len(
            re.sub(r"[\d*]", "", text)
        )
        if found or mostly_paulis:  # anything else is a title
            raise source.error(number, f"{bad[:40]!r} is not a Pauli string")
    if source.text.count("[") > source.text.count("]") and re.search(r"\[\s*(\"|'|stim)", source.text):
        raise source.error(source.last_line, "a bracket is never closed; the file may be cut off")
    lines = tuple(number for number, _ in found)
    try:
        matrix, signs = parse_paulis([word for _, word in found], places=[f"line {number}" for number in lines])
    except InputError as error:
        raise InputError(f"{source.path}, {error}") from None
    matrix = counted_from_zero(matrix, [word for _, word in found], str(source.path))
    return Generators(matrix=matrix, signs=signs, lines=lines)


def counted_from_zero(matrix: BinaryMatrix, operators: Sequence[Any], name: str) -> BinaryMatrix:
    """The rows of `parse_paulis`, without qubit 0 if the operators number their qubits and begin at 1."""
    texts, qubits = list(map(str, operators)), matrix.shape[1] // 2
    if not all(re.search(r"\d", text) for text in texts):
        return matrix
    named = {int(number) for text in texts for number in re.findall(r"\d+", text)}
    if unused := sorted(set(range(1, qubits)) - named):
        warn(f"{name}: qubit {unused[0]} is unused, and counts as a logical qubit with no protection")
    if 0 in named:
        return matrix
    warn(f"{name}: qubit 0 is unused, so qubits are taken to count from 1; to keep it, write I0 in a generator")
    return matrix.take_columns(np.delete(np.arange(2 * qubits), [0, qubits]))


def write_generators(path: Path, generators: Generators) -> None:
    """Pauli strings for .txt and .paulis, complex entries for .mtx, and otherwise rows (x|z)."""
    matrix = generators.matrix
    if path.suffix.lower() not in _PAULI_SUFFIXES:
        write_matrix(path, MatrixFile(matrix=matrix, layout="pairs"))
        return
    with whole_file(path) as file:
        for row in range(matrix.shape[0]):
            sign = "-" if generators.signs is not None and generators.signs[row] else "+"
            file.write(f"{sign}{format_paulis(matrix.take_rows([row]))[0]}\n".encode())

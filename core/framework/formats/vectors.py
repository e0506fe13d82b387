"""Rows of numbers, read a batch at a time: LLRs, complex samples, or syndromes."""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .numpy_files import NPY_MAGIC, map_npy
from .source import Source
from .tables import Row, cells_of, counts_up, heads_an_index, is_number, rows_of
from .text import first_bytes, read_text, text_lines

_NUMBERS_PER_BATCH = 2**20
_PEEK = 8


def read_vectors(path: Path) -> Array:
    """A whole small file."""
    batches = list(vector_batches(path, None))
    if not batches:
        raise InputError(f"{path} holds no numbers")
    return np.concatenate(batches)


def vector_batches(path: Path, width: int | None, *, bits: bool = False) -> Iterator[Array]:
    """Batches of rows from .npy, stim's b8 or 01, text or CSV. With `bits`, entries must be 0 or 1."""
    step = max(_NUMBERS_PER_BATCH // (width or 1024), 1)
    if first_bytes(path).startswith(NPY_MAGIC) or path.suffix.lower() == ".npy":
        yield from _npy_batches(path, width, step, bits)
    elif path.suffix.lower() == ".b8":
        if not (bits and width):
            raise InputError(f"{path}: b8 holds bits, and this decoder takes LLRs or samples")
        yield from _b8_batches(path, width, step)
    else:
        rows = _text_rows(path, width, bits)
        while batch := list(itertools.islice(rows, step)):
            width = width or len(batch[0][1])
            yield np.array([_numbers(path, line, cells, width, bits) for line, cells in batch])


def _npy_batches(path: Path, width: int | None, step: int, bits: bool) -> Iterator[Array]:
    array = np.atleast_2d(map_npy(path))
    if array.dtype.kind not in ("biuf" if bits else "biufc") or width not in (None, math.prod(array.shape[1:])):
        raise InputError(f"{path} holds shape {array.shape} of {array.dtype}, not rows of {width or 'some'} numbers")
    for start in range(0, len(array), step):
        batch = np.array(array[start : start + step])
        flat = batch.reshape(len(batch), -1)
        for row in np.flatnonzero(((flat != 0) & (flat != 1) if bits else np.isnan(flat)).any(axis=1))[:1]:
            raise InputError(f"{path}, row {start + row}: an entry is {'not 0 or 1' if bits else 'NaN'}")
        yield batch


def _b8_batches(path: Path, width: int, step: int) -> Iterator[Array]:
    size = (width + 7) // 8
    with path.open("rb") as file:
        while data := file.read(size * step):
            if len(data) % size:
                raise InputError(f"{path} ends inside a shot of {size} bytes; it is cut off, or for another code")
            rows = np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, size), axis=1, bitorder="little")
            if rows[:, width:].any():
                raise InputError(f"{path} has bits set beyond the {width} of a shot; it is for another code")
            yield rows[:, :width]


def _text_rows(path: Path, width: int | None, bits: bool) -> Iterator[Row]:
    lines = Source.content_of(text_lines(path))
    start = list(itertools.islice(lines, _PEEK))
    if any(re.search(r"\[\s*(?:$|[-+\d.\[(])", line) for _, line in start):  # a pasted array, so a small file
        rows: Iterator[Row] = iter(rows_of(Source(path, read_text(path))))
    else:
        rows = ((number, cells_of(line)) for number, line in itertools.chain(start, lines))
    head, header = list(itertools.islice(rows, _PEEK)), list[str]()
    while head and _is_heading(head[0][1], bits):
        header = head.pop(0)[1]
    size = len(head[0][1]) if head else 0
    indexed = heads_an_index(header, size) or counts_up(cells[0] for _, cells in head) if size > 1 else False
    skip = int(indexed and (width in (None, size - 1) or size == 2 * width + 1 or (bits and size == 2 and width > 2)))
    return ((line, cells[skip:]) for line, cells in itertools.chain(head, rows))


def _is_heading(cells: list[str], bits: bool) -> bool:
    if (counts_up(cells) and (bits or cells[:3] == ["0", "1", "2"])) or (counts_up(cells[1:]) and not cells[0]):
        return True
    text = "".join(cells)
    return 2 * sum(is_number(_python_form(cell)) for cell in cells) < len(cells) and 2 * len(
        re.findall(r"\d", text)
    ) <= len(text)


def _python_form(cell: str) -> str:
    return re.sub(r"(?<=[\d.])\*?[iI](?=\)?$)", "j", cell.replace(" ", "")).replace("+-", "-")


def _numbers(path: Path, line: int, cells: list[str], width: int, bits: bool) -> Array:
    if bits and not (joined := "".join(cells)).strip("01") and len(cells) in (1, len(joined)) and all(cells):
        values = np.frombuffer(joined.encode(), np.uint8) - ord("0")
    else:
        try:
            values = np.array(cells, float)
        except ValueError:
            texts = [{"true": "1", "false": "0"}.get(cell.lower(), _python_form(cell)) for cell in cells]
            for bad in (text for text in texts if not is_number(text)):
                raise InputError(f"{path}, line {line}: {bad[:30]!r} is not a number") from None
            values = np.array([complex(text) for text in texts])
            values = values if values.imag.any() else values.real
        if ((values != 0) & (values != 1) if bits else np.isnan(values)).any():
            raise InputError(f"{path}, line {line}: an entry is {'not 0 or 1' if bits else 'NaN'}")
    if len(values) != width:
        raise InputError(f"{path}, line {line}: {len(values)} entries, but {width} are needed")
    return values

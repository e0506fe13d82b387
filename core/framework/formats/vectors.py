"""Rows of numbers, read a batch at a time: LLRs, complex samples, or syndromes."""

import itertools
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..protocols import Array
from .arrays import is_array_file, read_array
from .shots import SHOT_FORMATS, ShotFile
from .source import Source
from .tables import Row, cells_of, counts_up, heads_an_index, is_number, rows_of
from .text import first_bytes, format_suffix, opened, read_text, text_lines

_NUMBERS_PER_BATCH = 2**20
_PEEK = 8
_LONGEST_TITLE = 8  # in words
_BIT_NAMES = ("syndromes", "syndrome", "detectors", "dets", "events", "detectionevents", "bits")
_SOFT_NAMES = ("llrs", "llr", "samples")


def read_vectors(path: Path, *, numbered: bool = True) -> Array:
    """A whole small file. If it may be `numbered`, a first row or column that counts up is a heading and no data."""
    batches = list(vector_batches(path, None, numbered=numbered))
    if not batches:
        raise InputError(f"{path} holds no numbers")
    return np.concatenate(batches)


def shot_batches(
    path: Path, width: int, observables: int, format: str | None, appended: bool | None
) -> Iterator[Array]:
    """Batches of rows of `width` bits, each followed by the observables if the file has them."""
    format = format or stim_format_of(path)
    if format in SHOT_FORMATS and (format != "01" or _is_plain(path)):
        return ShotFile(path, format, width, observables).batches(appended)
    if appended is None and observables:
        for appended in (False, True):
            with suppress(InputError):
                first = next(vector_batches(path, width + observables * appended, bits=True), None)
                return vector_batches(path, width if first is None else first.shape[1], bits=True)
        appended = False
    return vector_batches(path, width + observables * bool(appended), bits=True)


def stim_format_of(path: Path) -> str | None:
    if (suffix := format_suffix(path)[1:]) in SHOT_FORMATS:
        return suffix
    return "dets" if re.match(rb"shot( [DLM]\d+)*\s*\n\s*shot|shot [DLM]\d", first_bytes(path, 256)) else None


def _is_plain(path: Path) -> bool:
    """stim takes nothing but lines of 0 and 1. A file that was edited may have comments, titles or blank lines."""
    with opened(path) as file:
        last = b"\n"
        while data := file.read(_NUMBERS_PER_BATCH).replace(b"\r", b""):
            if data.translate(None, b"01\n") or b"\n\n" in last + data:
                return False
            last = data[-1:]
    return b"\r" not in first_bytes(path, _NUMBERS_PER_BATCH).replace(b"\r\n", b"")[:-1]


def vector_batches(path: Path, width: int | None, *, bits: bool = False, numbered: bool = True) -> Iterator[Array]:
    """Batches of rows from an array file, text or CSV. With `bits`, entries must be 0 or 1."""
    step = max(_NUMBERS_PER_BATCH // (width or 1024), 1)
    if is_array_file(path):
        yield from _array_batches(path, width, step, bits)
    else:
        rows = _text_rows(path, width, bits, numbered)
        while batch := list(itertools.islice(rows, step)):
            width = width or len(batch[0][1])
            yield np.array([_numbers(path, line, cells, width, bits) for line, cells in batch])


def _array_batches(path: Path, width: int | None, step: int, bits: bool) -> Iterator[Array]:
    array = read_array(path, _BIT_NAMES if bits else _SOFT_NAMES)
    is_sparse = hasattr(array, "tocsr")
    array = array.tocsr() if is_sparse else np.atleast_2d(array)
    if array.shape == (width, 1):  # one shot, as MATLAB keeps a vector
        array = array.T
    if array.dtype.kind not in ("biuf" if bits else "biufc") or width not in (None, math.prod(array.shape[1:])):
        raise InputError(f"{path} holds shape {array.shape} of {array.dtype}, not rows of {width or 'some'} numbers")
    for start in range(0, array.shape[0], step):
        rows: Any = array[start : start + step]
        batch = rows.toarray() if is_sparse else np.array(rows)
        flat = batch.reshape(len(batch), -1)
        for row in np.flatnonzero(((flat != 0) & (flat != 1) if bits else np.isnan(flat)).any(axis=1))[:1]:
            raise InputError(f"{path}, row {start + row}: an entry is {'not 0 or 1' if bits else 'NaN'}")
        yield batch


def _text_rows(path: Path, width: int | None, bits: bool, numbered: bool) -> Iterator[Row]:
    lines = Source.content_of(text_lines(path))
    start = list(itertools.islice(lines, _PEEK))
    if any(
        re.search(r"\[\s*(?:$|[-+\d.\[(])|^\s*Columns? 1\b", line) for _, line in start
    ):  # a pasted array, so a small file
        rows: Iterator[Row] = iter(rows_of(Source(path, read_text(path))))
    else:
        rows = ((number, cells_of(line)) for number, line in itertools.chain(start, lines))
    head, header = list(itertools.islice(rows, _PEEK)), list[str]()
    while head and (_is_heading(head[0][1], bits, numbered) or _is_title(head[0][1], width)):
        header = head.pop(0)[1]
    if len(head) > 1 and counts_up(head[0][1]) and (numbered or len(head[0][1]) == len(head[1][1]) - 1):
        if header or all(re.fullmatch(r"[-+]?\d+", cell) for cell in head[1][1]):  # it could be data
            warn(f"{path}, line {head[0][0]} counts up, and is taken for a header, not a shot")
        header = head.pop(0)[1]
    size = len(head[0][1]) if head else 0
    counts = numbered and counts_up(cells[0] for _, cells in head if cells)
    indexed = size > 1 and (counts or heads_an_index(header, size))
    skip = int(indexed and (width in (None, size - 1) or size == 2 * width + 1 or (bits and size == 2 and width > 2)))
    return ((line, cells[skip:]) for line, cells in itertools.chain(head, rows))


def _is_heading(cells: list[str], bits: bool, numbered: bool) -> bool:
    counts = numbered and counts_up(cells) and (bits or cells[:3] == ["0", "1", "2"])
    if counts or (counts_up(cells[1:]) and not cells[0]):
        return True
    text = "".join(cells)
    return 2 * sum(is_number(_python_form(cell)) for cell in cells) < len(cells) and 2 * len(
        re.findall(r"\d", text)
    ) <= len(text)


def _is_title(cells: list[str], width: int | None) -> bool:
    """Such as `Batch 7`: it starts with a word, and is no row with a damaged cell, since it holds too few numbers."""
    starts_with_word = re.fullmatch(r"[^\W\d]{2,}\W*", cells[0]) and not is_number(cells[0])
    if not starts_with_word or cells[0].lower() in ("true", "false") or width is None:
        return False
    return len(cells) < min(width, _LONGEST_TITLE) and all(len(cell) != width or cell.strip("01") for cell in cells)


def _python_form(cell: str) -> str:
    return re.sub(r"(?<=[\d.])\*?[iI](?=\)?$)", "j", cell.replace(" ", "")).replace("+-", "-")


def _numbers(path: Path, line: int, cells: list[str], width: int, bits: bool) -> Array:
    joined = "".join(cells)
    packed = bits or (len(cells) == 1 and len(joined) == width > 1)  # for the caller to say that these are no LLRs
    if packed and not joined.strip("01") and len(cells) in (1, len(joined)) and all(cells):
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

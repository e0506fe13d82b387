"""MATLAB's .mat files, up to version 7.2."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .source import size_problem
from .text import first_bytes

MAT_MAGIC = b"MATLAB "
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_SPARSE, _NUMERIC, _IS_COMPLEX = 5, range(6, 16), 0x800
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8", 16: "u1"}


def read_mat(path: Path, limit: int) -> dict[str, Any]:
    """The numeric arrays and sparse matrices by name. Not by scipy, whose reader crashes on some damaged files."""
    data = first_bytes(path, limit + 1)
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("it is in MATLAB's format 7.3, which is HDF5; save it with the option -v7")
    order, arrays = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">", {}
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(body, limit + 1)
            if (limit := limit - len(unpacked)) < 0:
                raise InputError("its arrays unpack to more than the limit of 1 GiB")
            if not unpacker.eof:
                raise ValueError("an array ends early")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind == _MATRIX and (found := _variable(body, order)):
            arrays[found[0]] = found[1]
    return arrays


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each has a type and a length, which for a short one share a word. Only compressed ones are not padded."""
    while len(data):
        kind, size = struct.unpack_from(f"{order}II", data)
        start, (kind, size) = (4, (kind & 0xFFFF, kind >> 16)) if kind >> 16 else (8, (kind, size))
        if start + size > len(data):
            raise ValueError("an array ends early")
        yield kind, data[start : start + size]
        data = data[start + size + -(start + size) % 8 * (kind != _COMPRESSED) :]


def _variable(body: memoryview, order: str) -> tuple[str, Any] | None:
    parts = _elements(body, order)
    flags = struct.unpack_from(f"{order}I", next(parts)[1])[0]
    if flags & 0xFF not in (_SPARSE, *_NUMERIC):
        return None
    (_, sizes), (_, name), *rest = parts
    shape = np.frombuffer(sizes, f"{order}i4").tolist()
    if flags & 0xFF == _SPARSE:
        return bytes(name).decode(), _sparse(shape, rest, order)
    real, *imaginary = (_numbers(*part, order) for part in rest)
    return bytes(name).decode(), (real + 1j * imaginary[0] if flags & _IS_COMPLEX else real).reshape(shape, order="F")


def _numbers(kind: int, data: memoryview, order: str) -> Array:
    return np.frombuffer(data, order + _TYPES[kind]).astype(_TYPES[kind], copy=False)


def _sparse(shape: list[int], parts: list[tuple[int, memoryview]], order: str) -> Any:
    from scipy.sparse import coo_matrix

    if cause := size_problem(*shape):
        raise InputError(cause)
    rows, starts = (_numbers(*part, order) for part in parts[:2])
    (kind, data), count = parts[2], int(starts[-1])
    if len(starts) != shape[1] + 1 or not 0 <= count <= len(rows):
        raise ValueError("its columns do not add up")
    # MATLAB labels a logical matrix's bytes as doubles.
    values = np.frombuffer(data, np.uint8) if len(data) in (count, len(rows)) else _numbers(kind, data, order)
    columns = np.searchsorted(starts, np.arange(count), "right") - 1
    return coo_matrix((values[:count].astype(float), (rows[:count], columns)), shape)

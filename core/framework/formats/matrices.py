"""A binary matrix from a file, or to one, in the format that its content or name shows."""

import io
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ..algebra import BinaryMatrix
from ..errors import InputError
from .alist import read_alist, write_alist
from .arrays import MAX_ARRAY_BYTES, is_array_file, read_array_matrix
from .dense import read_dense, write_dense
from .market import BANNER, read_market, write_market
from .output import whole_file
from .quasi_cyclic import read_qc, write_qc
from .source import MatrixFile, Source
from .text import MAX_TEXT_BYTES, format_suffix, read_text

# The type of a parameter that takes a file or the matrix itself.
MatrixSource: TypeAlias = Path | BinaryMatrix

_MOST_DENSE_ENTRIES = {".npy": MAX_ARRAY_BYTES, ".txt": MAX_TEXT_BYTES // 2, ".csv": MAX_TEXT_BYTES // 2}
_TEXT_WRITERS: dict[str, Callable[[MatrixFile], str]] = {
    ".alist": write_alist,
    ".qc": write_qc,
    ".mtx": write_market,
    ".txt": lambda content: write_dense(content, " "),
    ".csv": lambda content: write_dense(content, ","),
}


def read_matrix(file: str | PathLike[str], *, name: str | None = None) -> MatrixFile:
    """Read alist, .qc, MatrixMarket, .npy, .npz, .mat, text or CSV. `name` picks one of a file's several arrays."""
    path = Path(file)
    if is_array_file(path):
        return read_array_matrix(path, name)
    source, suffix = Source(path, read_text(path)), format_suffix(path)
    if suffix == ".mtx" or BANNER.search(source.text[:4096]):
        return read_market(source)
    if suffix in (".alist", ".qc"):
        return read_alist(source) if suffix == ".alist" else read_qc(source)
    try:
        return read_dense(source)
    except InputError:
        for read in (read_alist, read_qc):  # their headers must fit what follows, so nothing else passes for one
            with suppress(InputError):
                return read(source)
        raise


def load_matrix(source: MatrixSource, *, name: str | None = None) -> BinaryMatrix:
    """The plain matrix that a `MatrixSource` parameter stands for."""
    if isinstance(source, BinaryMatrix):
        return source
    content = read_matrix(source, name=name)
    if content.punctured:
        raise InputError(f"{source} punctures columns, which only the checks of a linear code can do")
    return plain_matrix(content, source)


def plain_matrix(content: MatrixFile, path: Path) -> BinaryMatrix:
    """A file's matrix, unless it holds Pauli operators. `path` is for the message."""
    if content.layout == "pairs":
        raise InputError(f"{path} holds Pauli operators as complex entries; read it with stabilizer:file=")
    return content.matrix


def write_matrix(file: str | PathLike[str], content: MatrixFile | BinaryMatrix) -> None:
    """Write a matrix in the format of the file's suffix."""
    path = Path(file)
    content = MatrixFile(matrix=content) if isinstance(content, BinaryMatrix) else content
    suffix, (rows, columns) = path.suffix.lower(), content.matrix.shape
    if suffix not in (*_TEXT_WRITERS, ".npy", ".npz"):
        raise InputError(f"cannot write {path}; the name must end in {', '.join(_TEXT_WRITERS)}, .npy or .npz")
    if rows * columns > _MOST_DENSE_ENTRIES.get(suffix, np.inf) or (not rows and suffix in (".txt", ".csv")):
        raise InputError(f"a {rows:,} x {columns:,} matrix does not suit {suffix}; write it as .npz or .mtx")
    if content.punctured and suffix != ".qc":
        raise InputError("only .qc keeps the puncturing; add --matrix h to write the checks without it")
    data = io.BytesIO()
    if suffix == ".npy":
        np.save(data, np.asarray(content.matrix))
    elif suffix == ".npz":
        from scipy.sparse import save_npz

        save_npz(data, content.matrix.to_scipy().astype(np.uint8))
    else:
        data.write(_TEXT_WRITERS[suffix](content).encode())
    with whole_file(path) as output:
        output.write(data.getbuffer())

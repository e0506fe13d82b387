"""Arrays in .npy, .npz and .mat files. Nothing is ever unpickled."""

import io
import math
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..algebra import BinaryMatrix
from ..errors import InputError, one_line
from ..protocols import Array
from .matlab import MAT_MAGIC, read_mat
from .source import MatrixFile, size_problem
from .text import ZIP_MAGIC, first_bytes, format_suffix, refuse_foreign

_NPY_MAGIC = b"\x93NUMPY"
MAX_ARRAY_BYTES = 2**30


@contextmanager
def _blamed(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if str(path) in str(error) else InputError(f"{path}: {error}")) from None
    except Exception as error:  # a damaged archive raises a dozen kinds
        if "object" in str(error).lower() and ("pickle" in str(error) or "memory-mapped" in str(error)):
            raise InputError(f"{path} holds Python objects, which are never unpickled; save numbers") from None
        raise InputError(f"{path} is cut off or damaged: {one_line(error)[:200]}") from None


def is_array_file(path: Path) -> bool:
    if first_bytes(path).startswith((_NPY_MAGIC, ZIP_MAGIC, MAT_MAGIC)):
        return True
    return format_suffix(path) in (".npy", ".npz")


def read_array(path: Path, names: Sequence[str]) -> Any:
    """The only array or sparse matrix, or the one with one of these names. A plain .npy is left on disk."""
    refuse_foreign(path)
    start = first_bytes(path)
    with _blamed(path):
        if start.startswith(MAT_MAGIC):
            return _chosen(read_mat(path, MAX_ARRAY_BYTES), names)
        with path.open("rb") as file:
            source: Any = path if file.read(len(start)) == start else io.BytesIO(first_bytes(path, MAX_ARRAY_BYTES))
        if start.startswith(_NPY_MAGIC):
            return np.asarray(np.load(source, mmap_mode="r" if source is path else None, allow_pickle=False))
        with zipfile.ZipFile(source) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_ARRAY_BYTES:
                raise InputError(f"the arrays unpack to more than the limit of {MAX_ARRAY_BYTES >> 30} GiB")
        if source is not path:
            source.seek(0)
        with np.load(source, allow_pickle=False) as arrays:
            return _sparse(arrays) if {"format", "shape", "data"} <= set(arrays) else _chosen(arrays, names)


def _chosen(arrays: Mapping[str, Any], names: Sequence[str]) -> Any:
    fitting = [key for key in arrays if key.lower().replace("_", "") in names]
    # A saved workspace has its sizes and settings beside the data.
    fitting = fitting or [key for key in arrays if len(arrays) == 1 or math.prod(arrays[key].shape) > 1]
    if len(fitting) != 1:
        raise InputError(f"it holds the arrays {', '.join(arrays) or 'none'}; save one, or name one {names[0]}")
    return arrays[fitting[0]]


def read_array_matrix(path: Path, name: str | None) -> MatrixFile:
    array = read_array(path, [name or "h"])
    with _blamed(path):
        if array.ndim not in (1, 2) or array.dtype.kind not in "biuf":
            raise InputError(f"it holds shape {array.shape} of {array.dtype}, not a matrix of 0 and 1")
        if cause := size_problem(*(1, *array.shape)[-2:]):
            raise InputError(cause)
        return MatrixFile(matrix=BinaryMatrix.of(array))


def _sparse(arrays: Mapping[str, Array]) -> Any:
    from scipy import sparse

    shape, kind = tuple(arrays["shape"].tolist()), arrays["format"].astype(str).item()
    if cause := size_problem(*shape):
        raise InputError(cause)
    data = arrays["data"].astype(float)
    if kind == "coo":
        return sparse.coo_matrix(
            (data, arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])), shape
        )
    if kind == "dia":
        return sparse.dia_matrix((data, arrays["offsets"]), shape)
    classes = {"csr": sparse.csr_matrix, "csc": sparse.csc_matrix, "bsr": sparse.bsr_matrix}
    matrix = classes[kind]((data, arrays["indices"], arrays["indptr"]), shape)
    matrix.check_format(full_check=True)
    return matrix

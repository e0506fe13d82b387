""".npy and .npz files. Nothing is ever unpickled."""

import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..algebra import BinaryMatrix
from ..errors import InputError, one_line
from ..protocols import Array
from .source import MatrixFile, size_problem

NPY_MAGIC, ZIP_MAGIC = b"\x93NUMPY", b"PK\x03\x04"
MAX_ARRAY_BYTES = 2**30


@contextmanager
def _blamed(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # a damaged archive raises a dozen kinds
        if "object" in str(error).lower() and ("pickle" in str(error) or "memory-mapped" in str(error)):
            raise InputError(f"{path} holds Python objects, which are never unpickled; save numbers") from None
        raise InputError(f"{path} is cut off or damaged: {one_line(error)[:200]}") from None


def map_npy(path: Path) -> Array:
    """The array, left on disk."""
    with _blamed(path):
        return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))


def read_npy(path: Path) -> MatrixFile:
    array = map_npy(path)
    with _blamed(path):
        return _dense(array)


def read_npz(path: Path, name: str | None) -> MatrixFile:
    """A scipy sparse matrix, the only array, or the array with the given name."""
    with _blamed(path), path.open("rb") as file, zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_ARRAY_BYTES:
            raise InputError(f"the arrays unpack to more than the limit of {MAX_ARRAY_BYTES >> 30} GiB")
        arrays = np.load(path, allow_pickle=False)
        with arrays:
            if {"format", "shape", "data"} <= set(arrays):
                return MatrixFile(matrix=BinaryMatrix.of(_sparse(arrays)))
            fitting = [key for key in arrays if len(arrays) == 1 or key.lower().replace("_", "") == name]
            if len(fitting) != 1:
                raise InputError(
                    f"it holds the arrays {', '.join(arrays) or 'none'}; save one, or name one {name or 'h'}"
                )
            return _dense(arrays[fitting[0]])


def _dense(array: Array) -> MatrixFile:
    if array.ndim not in (1, 2) or array.dtype.kind not in "biuf":
        raise InputError(f"it holds shape {array.shape} of {array.dtype}, not a matrix of 0 and 1")
    if cause := size_problem(*np.atleast_2d(array).shape):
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

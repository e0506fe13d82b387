"""Rows of bits, written a batch at a time. The last bit of a row is 1 where the decoder failed."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .output import check_writable, whole_file

SUFFIXES = (".01", ".b8", ".npy", ".csv", ".txt")
_NPY_HEADER_BYTES = 128


def check_answers_file(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot write {path}; the name must end in {', '.join(SUFFIXES)}")
    check_writable(path)


def write_answers(path: Path, batches: Iterable[Array]) -> None:
    suffix, rows, width = path.suffix.lower(), 0, 0
    with whole_file(path) as file:
        if suffix == ".npy":
            file.write(bytes(_NPY_HEADER_BYTES))  # the shape is known only at the end
        for batch in batches:
            width = batch.shape[1]
            if suffix == ".csv" and not rows:
                file.write(",".join([*(f"bit{index}" for index in range(width - 1)), "failed\n"]).encode())
            file.write(_encoded(batch, suffix).tobytes())
            rows += len(batch)
        if suffix == ".npy":
            file.seek(0)
            header = f"{{'descr': '|u1', 'fortran_order': False, 'shape': ({rows}, {width})}}".ljust(
                _NPY_HEADER_BYTES - 11
            )
            file.write(b"\x93NUMPY\x01\x00" + (_NPY_HEADER_BYTES - 10).to_bytes(2, "little") + f"{header}\n".encode())


def _encoded(batch: Array, suffix: str) -> Array:
    if suffix in (".npy", ".b8"):
        return batch if suffix == ".npy" else np.packbits(batch, axis=1, bitorder="little")
    text = np.full((len(batch), 2 * batch.shape[1] if suffix == ".csv" else batch.shape[1] + 1), ord(","), np.uint8)
    text[:, : -1 : 1 + (suffix == ".csv")], text[:, -1] = batch + ord("0"), ord("\n")
    return text

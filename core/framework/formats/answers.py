"""Rows of bits, written a batch at a time."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError, suggestion
from ..protocols import Array
from .output import check_writable, whole_file
from .shots import PTB64_SHOTS, SHOT_FORMATS, encode_shots

_FORMATS = (*SHOT_FORMATS, "npy", "csv", "txt")
_NPY_HEADER_BYTES = 128


def answers_format(path: Path, given: str | None) -> str:
    """The format to write, once the file is known to be writable."""
    found = given or path.suffix.lower()[1:]
    if given and given not in _FORMATS:
        raise InputError(f"unknown output format {given!r}; {suggestion(given, _FORMATS)}")
    if found not in _FORMATS:
        raise InputError(f"cannot write {path}; the name must end in .{', .'.join(_FORMATS)}, or add --output-format")
    check_writable(path)
    return found


def write_answers(path: Path, batches: Iterable[Array], format: str, *, flagged: bool, logical: bool) -> None:
    """With `flagged`, the last bit of a row says that the decoder failed."""
    rows, width = 0, 0
    with whole_file(path) as file:
        if format == "npy":
            file.write(bytes(_NPY_HEADER_BYTES))  # the shape is known only at the end
        for batch in _in_whole_groups(batches) if format == "ptb64" else batches:
            width = batch.shape[1]
            if format == "csv" and not rows:
                names = [f"bit{index}" for index in range(width - flagged)] + ["failed"] * flagged
                file.write(f"{','.join(names)}\n".encode())
            own = format in ("npy", "csv", "txt")
            file.write(_encoded(batch, format) if own else encode_shots(batch, format, as_observables=logical))
            rows += len(batch)
        if format == "npy":
            file.seek(0)
            header = f"{{'descr': '|u1', 'fortran_order': False, 'shape': ({rows}, {width})}}".ljust(
                _NPY_HEADER_BYTES - 11
            )
            file.write(b"\x93NUMPY\x01\x00" + (_NPY_HEADER_BYTES - 10).to_bytes(2, "little") + f"{header}\n".encode())


def _in_whole_groups(batches: Iterable[Array]) -> Iterator[Array]:
    left: list[Array] = []
    for batch in batches:
        rows = np.concatenate([*left, batch])
        whole, *left = np.split(rows, [len(rows) - len(rows) % PTB64_SHOTS])
        if len(whole):
            yield whole
    if left and len(left[0]):
        raise InputError(f"ptb64 holds shots in groups of {PTB64_SHOTS}, and {len(left[0])} are left over; use b8")


def _encoded(batch: Array, format: str) -> bytes:
    if format == "npy":
        return batch.tobytes()
    text = np.full((len(batch), 2 * batch.shape[1] if format == "csv" else batch.shape[1] + 1), ord(","), np.uint8)
    text[:, : -1 : 1 + (format == "csv")], text[:, -1] = batch + ord("0"), ord("\n")
    return text.tobytes()


def replay_format(path: Path, kind: str) -> str:
    """The format for rows that `decode` is to read. `kind` is that of a `Layout`."""
    format = answers_format(path, None)
    if format == "ptb64" or (kind != "bits" and format != "npy"):
        raise InputError(f"cannot write these rows to {path}; end its name in {'.01' if kind == 'bits' else '.npy'}")
    return format


def write_replay(path: Path, rows: Array, format: str, observables: int) -> None:
    """The last bits of a row are so many `observables`."""
    with whole_file(path) as file:
        if format == "npy":
            np.save(file, rows)
        elif format == "dets":
            checks = rows.shape[1] - observables
            names = np.array([*(f"D{check}" for check in range(checks)), *(f"L{one}" for one in range(observables))])
            file.write("".join(" ".join(["shot", *names[row > 0]]) + "\n" for row in rows).encode())
        else:
            own = format in ("csv", "txt")
            file.write(_encoded(rows, format) if own else encode_shots(rows, format, as_observables=False))

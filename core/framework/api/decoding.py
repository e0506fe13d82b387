"""Decoding the user's own syndromes, LLRs or samples."""

import math
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..algebra import Bits
from ..engine.chain import as_estimate
from ..errors import InputError
from ..formats.answers import check_answers_file, write_answers
from ..formats.vectors import vector_batches
from ..protocols import Array, Channel, Code, Decoder
from ..registry.building import blame
from .parts import prepared

_NUMBERS_PER_BATCH = 2**20


@attrs.frozen(eq=False)
class Decoded:
    """`values` is a row of bits for each shot: a correction (x|z), logical flips, or the message."""

    values: Array
    failed: Array


def decode(
    data: Any, *, code: str | Code, decoder: str | Decoder, channel: str | Channel | None = None, logical: bool = False
) -> Decoded:
    """Decode the rows of an array or a file. With `logical`, a correction becomes its logical flips.

    The channel gives the priors. Without one, the middle of the code's default sweep is assumed.
    """
    rows = np.concatenate(list(_answers(data, code, decoder, channel, logical)))
    return Decoded(rows[:, :-1], rows[:, -1] == 1)


def decode_file(
    input: str | PathLike[str],
    output: str | PathLike[str],
    *,
    code: str | Code,
    decoder: str | Decoder,
    channel: str | Channel | None = None,
    logical: bool = False,
) -> tuple[int, int]:
    """The same from file to file, a batch at a time. Returns the numbers of shots and of failures."""
    check_answers_file(Path(output))
    if Path(output).exists() and Path(input).exists() and Path(output).samefile(input):
        raise InputError(f"{output} is the input, and is not overwritten; name another file")
    counts = [0, 0]

    def counted() -> Iterator[Array]:
        for rows in _answers(Path(input), code, decoder, channel, logical):
            counts[:] = counts[0] + len(rows), counts[1] + int(rows[:, -1].sum())
            yield rows

    write_answers(Path(output), counted())
    return counts[0], counts[1]


def _answers(data: Any, code: Any, decoder: Any, channel: Any, logical: bool) -> Iterator[Array]:
    code, channel, built, compiled = prepared(decoder, code, channel)
    with blame(f"code {code.info.name}"):
        layout = code.part.data_layout(channel.part)
    from_file, count = isinstance(data, str | PathLike), 0
    source = f"{data}" if from_file else "the data"
    for rows in (
        vector_batches(Path(data), layout.width, bits=layout.kind == "bits")
        if from_file
        else _batches(data, layout.width)
    ):
        rows = rows.reshape(len(rows), layout.width)
        if layout.kind == "llrs" and not count and np.isin(rows, (0, 1)).all():
            raise InputError(f"{source} holds only 0 and 1, not LLRs; for hard bits, give the channel bsc:p=...")
        with blame(f"decoder {built.info.name} on {source}"):
            seen = layout.read(np.asarray(Bits.of(rows)) if layout.kind == "bits" else rows)
            estimate = as_estimate(compiled.decode(seen), len(rows))
            values, failed = code.part.report(seen, estimate, logical)
        count += len(rows)
        yield np.column_stack([values, failed]).astype(np.uint8)
    if not count:
        raise InputError(f"{source} holds no shots")


def _batches(data: Any, width: int) -> Iterator[Array]:
    try:
        array = np.atleast_2d(np.asarray(data.toarray() if hasattr(data, "toarray") else data))
    except ValueError:
        raise InputError("the data's rows differ in length") from None
    if array.dtype.kind not in "biufc" or math.prod(array.shape[1:]) != width:
        raise InputError(f"expected rows of {width} numbers, not shape {array.shape} of {array.dtype}")
    step = max(_NUMBERS_PER_BATCH // max(width, 1), 16)
    return (array[start : start + step] for start in range(0, len(array), step))

"""A linear encoder as a list of XORs, which runs on 64 messages at a time."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...algebra import BinaryMatrix, Bits
from ...errors import InputError
from ...protocols import Array
from .._allowance import Allowance
from ..signals import checked_symbols

_XORS_IN_PYTHON = Allowance(2**19)
_ROWS_PER_XOR = 128  # so many rows take about as long as one step of the interpreter


class XorProgram:
    """Numbered *places* start at 0, but for the `inputs`, which get the message. The `outputs` are read at the end.

    `steps` are pairs of targets and their sources. Each target in turn becomes the XOR of its row of sources: a
    `BinaryMatrix`, or a table of places in which -1 is none.

    Examples:
        >>> XorProgram([0, 1], [([2], [[0, 1]])], [0, 1, 2])([[1, 0], [1, 1]]).tolist()
        [[1, 0, 1], [1, 1, 0]]
    """

    def __init__(
        self, inputs: ArrayLike, steps: Sequence[tuple[ArrayLike, ArrayLike | BinaryMatrix]], outputs: ArrayLike
    ) -> None:
        targets, counts, sources = [np.zeros(0)], [np.zeros(1)], [np.zeros(0)]
        for own, given in steps:
            is_matrix = isinstance(given, BinaryMatrix)
            table: Any = given if is_matrix else np.asarray(given)
            targets.append(np.ravel(own))
            counts.append(table.row_weights if is_matrix else (table >= 0).sum(axis=-1).ravel())
            sources.append(table.indices if is_matrix else table[table >= 0])
        places = np.ravel(inputs), np.concatenate(targets), np.concatenate(sources), np.ravel(outputs)
        if len(places[1]) + 1 != sum(map(len, counts)) or min(one.min(initial=0) for one in places) < 0:
            raise InputError("a program needs a row of sources for each target, and no negative place")
        self._inputs, self._targets, self._sources, self._outputs = (one.astype(np.uint32) for one in places)
        self._starts = np.concatenate(counts).cumsum().astype(np.uint32)
        self._size = int(max(one.max(initial=0) for one in places)) + 1

    def __call__(self, messages: ArrayLike) -> Array:
        """Rows of outputs, from rows of inputs."""
        rows = checked_symbols(messages, len(self._inputs))
        work = (len(self._sources) + self._size) * (1 + len(rows) // _ROWS_PER_XOR)
        return self._on_integers(rows) if _XORS_IN_PYTHON.covers(work) else self._compiled(rows)

    def _on_integers(self, rows: Array) -> Array:
        """An integer holds one place of all rows. An encoder that is used a few times is not worth compiling."""
        places = [0] * self._size
        for place, column in zip(self._inputs.tolist(), Bits.of(rows.T).to_ints(), strict=True):
            places[place] = column
        sources = self._sources.tolist()
        for target, (start, end) in zip(self._targets.tolist(), pairwise(self._starts.tolist()), strict=True):
            total = 0
            for source in sources[start:end]:
                total ^= places[source]
            places[target] = total
        columns = Bits.from_ints([places[place] for place in self._outputs.tolist()], len(rows))
        return np.ascontiguousarray(np.asarray(columns).T)

    def _compiled(self, rows: Array) -> Array:
        from ._encoder_kernel import run_program

        found = np.empty((len(rows), len(self._outputs)), np.uint8)
        width = max(len(self._inputs), len(self._outputs))
        room = np.empty(self._size, np.uint64), np.empty(width, np.uint64), np.empty(width, np.uint8)
        run_program(self._inputs, self._targets, self._starts, self._sources, self._outputs, room, rows, found)
        return found

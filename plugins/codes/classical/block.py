"""Block codes."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix, regular_matrix
from framework.families.linear import MAX_LENGTH, Encoder, GeneratorEncoder, LinearCode, SystematicEncoder
from framework.formats import MatrixFile, MatrixSource, load_matrix, plain_matrix, read_matrix


@plugin
class Uncoded(LinearCode):
    """Bits as they are."""

    n: int = param(1200, help="bits in a block", low=1, high=MAX_LENGTH)

    def build(self) -> Encoder:
        return SystematicEncoder(BinaryMatrix.zeros(0, self.n))

    def known_distance(self) -> int:
        return 1


@plugin
class Repetition(LinearCode):
    """One bit, sent n times."""

    n: int = param(3, help="bits sent", low=1, high=MAX_LENGTH)

    def build(self) -> Encoder:
        return SystematicEncoder(BinaryMatrix.from_supports([(bit, bit + 1) for bit in range(self.n - 1)], self.n))

    def known_distance(self) -> int:
        return self.n


@plugin
class Ldpc(LinearCode):
    """A random regular LDPC code without 4-cycles. For a standard's code, use linear:h=FILE."""

    title = "LDPC"

    n: int = param(1008, help="bits", low=4, high=MAX_LENGTH)
    column_weight: int = param(3, help="checks on a bit", low=1, high=50)
    row_weight: int = param(6, help="bits in a check", low=2, high=200)
    seed: int = param(0, help="of the matrix", low=0)

    def build(self) -> Encoder:
        return SystematicEncoder(regular_matrix(self.n, self.column_weight, self.row_weight, self.seed))


@plugin
class Linear(LinearCode):
    """Any binary linear code, from its check matrix or its generator matrix."""

    alternatives = ("h", "g")
    h: MatrixSource | None = param(None, help="the checks: a file, or rows such as [1101100,1011010,0111001]")
    g: MatrixSource | None = param(None, help="the generators; the codeword of m is mG")
    message: Literal["first", "last"] | tuple[int, ...] | None = param(
        None,
        help="with h, the columns of the message bits; by default wherever encoding is cheapest",
        low=0,
        added=True,
    )

    def validate(self) -> None:
        if self.message is not None and self.h is None:
            raise InputError("message goes with h; with g, the rows say where each message bit goes")

    @cached_property
    def _content(self) -> MatrixFile:
        if isinstance(self.h, Path):
            content = read_matrix(self.h, name="h")
            plain_matrix(content, self.h)
            return content
        given: Any = self.g if self.h is None else self.h
        return MatrixFile(matrix=load_matrix(given, name="g"))

    @property
    def punctured(self) -> Sequence[int]:
        return self._content.punctured

    def build(self) -> Encoder:
        matrix = self._content.matrix
        if not 1 <= matrix.shape[1] <= MAX_LENGTH:
            raise InputError(f"the length must be from 1 to the limit of {MAX_LENGTH:,}, not {matrix.shape[1]:,}")
        if self.h is None:
            return GeneratorEncoder(matrix)
        cheapest = SystematicEncoder(matrix)
        if self.message is None:
            return cheapest
        return SystematicEncoder(matrix, message=self._message_columns(cheapest.k, cheapest.length))

    def _message_columns(self, k: int, length: int) -> Array:
        if self.message in ("first", "last"):
            return np.arange(k) if self.message == "first" else np.arange(length - k, length)
        columns = np.array(self.message, np.int64)
        if len(columns) != k or len(np.unique(columns[columns < length])) != k:
            raise InputError(f"message must list {k} different columns from 0 to {length - 1}")
        return columns

    def data_warnings(self) -> Sequence[str]:
        if self.h is None or self.message is not None or np.array_equal(self.encoder.information, np.arange(self.k)):
            return ()
        return [
            f"the message bits are not the first {self.k} columns, but those that `framework info` shows; "
            "for words from another tool, give message=first, last or a list"
        ]

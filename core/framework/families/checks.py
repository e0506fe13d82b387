"""Codes that are decoded from a syndrome: the view that table, guessing and message-passing decoders share."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ..algebra import BinaryMatrix, LinearMap, independent_rows
from ..protocols import Array, Code

__all__ = ["CheckBlock", "CheckCode"]


@attrs.frozen(kw_only=True, eq=False, slots=False)
class CheckBlock:
    """A part of the problem that can be decoded alone: `matrix` ties the rows `checks` to the columns `bits`."""

    matrix: BinaryMatrix
    checks: Array
    bits: slice

    @cached_property
    def independent(self) -> Array:
        """The rows of `matrix` that do not depend on earlier ones."""
        return np.array(independent_rows(self.matrix), np.int64)

    @property
    def rank(self) -> int:
        return len(self.independent)


class CheckCode(Code):
    """The decoder sees the syndrome H e of a binary error e, as `Bits`, and answers with its guess at e."""

    offers = frozenset({"syndromes"})

    @property
    @abstractmethod
    def check_matrix(self) -> BinaryMatrix:
        """H. Its rows may be dependent."""

    @abstractmethod
    def flip_probabilities(self, channel: Any) -> Array:
        """The chance that each bit of e is set."""

    @property
    def blocks(self) -> Sequence[CheckBlock]:
        """H as diagonal blocks, in the order of their bits."""
        return [self.whole]

    @cached_property
    def whole(self) -> CheckBlock:
        """H as one block."""
        rows, columns = self.check_matrix.shape
        return CheckBlock(matrix=self.check_matrix, checks=np.arange(rows), bits=slice(0, columns))

    @cached_property
    def syndromes_of(self) -> LinearMap:
        """Call this on a batch of errors."""
        return LinearMap(self.check_matrix)

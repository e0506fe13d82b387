"""The one form in which codes and circuits ask for their distance."""

from collections.abc import Callable, Sequence
from functools import cached_property

import attrs
import numpy as np

from ...protocols import Array
from ..bits import Bits
from ..gf2 import null_space, rank, reduced_rows
from ..matrix import BinaryMatrix


def _numbers(columns: Array) -> list[str]:
    return [str(column) for column in columns.tolist()]


@attrs.frozen(kw_only=True, eq=False, slots=False)
class DistanceProblem:
    """A *word* is a set of columns whose `checks` cancel. It is *logical* if their `flips` do not.

    Attributes:
        checks: Shape (checks, columns).
        flips: Shape (observables, columns). With None, every word but the empty one is logical.
        trivial: Light words that are not logical, such as stabilizers. They only help to find symmetries.
        mergers: Matrices whose rows are sums of the checks. Each gives a smaller problem, whose distance is no greater.
        are_paulis: Whether the columns are X on each qubit, then Z, and then Y.
        known: Logical words to start from.
        names: Puts columns in words.
    """

    checks: BinaryMatrix
    flips: BinaryMatrix | None = None
    trivial: BinaryMatrix | None = None
    mergers: Sequence[BinaryMatrix] = ()
    are_paulis: bool = False
    known: Sequence[Array] = ()
    names: Callable[[Array], Sequence[str]] = attrs.field(factory=lambda: _numbers)

    @property
    def columns(self) -> int:
        """Their number."""
        return self.checks.shape[1]

    def is_logical(self, word: Array) -> bool:
        """Whether these columns are a logical word. Every witness passes this before it is shown."""
        vector = np.zeros(self.columns, np.int64)
        np.bitwise_xor.at(vector, word, 1)
        is_seen = vector.any() if self.flips is None else self.flips.times_words(vector).any()
        return bool(is_seen and not self.checks.times_words(vector).any())

    @cached_property
    def _flip_words(self) -> Array:
        """Shape (columns, words), and no words if every word is logical."""
        if self.flips is None:
            return np.zeros((self.columns, 0), np.uint64)
        return np.ascontiguousarray(self.flips.T.to_bits().words)

    @cached_property
    def _basis(self) -> Bits:
        return null_space(self.checks)

    @cached_property
    def _has_logicals(self) -> bool:
        if len(self.known):
            return True
        own = rank(self.checks)
        return own < (self.columns if self.flips is None else rank(BinaryMatrix.vstack([self.checks, self.flips])))

    @cached_property
    def _is_even(self) -> bool:
        """Whether every word is: whether some checks sum to all ones."""
        if (self.checks.column_weights % 2).all():
            return True
        basis = reduced_rows(self.checks)[0] if self.columns <= MOST_DENSE_COLUMNS else {}
        total = 0
        for row in basis.values():
            total ^= row
        return total == (1 << self.columns) - 1

    def _merged(self, merger: BinaryMatrix) -> tuple["DistanceProblem", Array]:
        """The smaller problem, and each column's place in it, or -1 where a column does nothing there."""
        assert self.flips is not None
        checks = merger @ self.checks
        effects = BinaryMatrix.vstack([checks, self.flips]).T.to_bits().words
        _, firsts, places = np.unique(effects, axis=0, return_index=True, return_inverse=True)
        is_kept = effects[firsts].any(axis=1)
        kept = np.sort(firsts[is_kept])  # in the old order, which keeps neighbours together
        renumbered = np.where(is_kept, np.searchsorted(kept, firsts), -1)
        smaller = DistanceProblem(checks=checks.take_columns(kept), flips=self.flips.take_columns(kept))
        return smaller, renumbered[places.ravel()]

    def _window(self, merger: BinaryMatrix, rounds: int) -> Array:
        """The columns within some rounds in the middle, where a check's round is its place in its merged row."""
        places = np.arange(len(merger.indices)) - merger.indptr[merger.entry_rows]
        first = max((int(places.max(initial=0)) + 1 - rounds) // 2, 0)
        is_outside = np.ones(self.checks.shape[0], bool)
        is_outside[merger.indices[(first <= places) & (places < first + rounds)]] = False
        return np.flatnonzero(self.checks.take_rows(is_outside).column_weights == 0)

    def _on(self, columns: Array) -> "DistanceProblem":
        checks = self.checks.take_columns(columns)
        flips = None if self.flips is None else self.flips.take_columns(columns)
        return DistanceProblem(checks=checks.take_rows(checks.row_weights > 0), flips=flips)


MOST_DENSE_COLUMNS = 20_000  # for the searches that keep a generator matrix

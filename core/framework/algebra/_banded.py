"""Elimination that keeps each row only from its lowest one to its highest, so that local checks stay small."""

from itertools import pairwise

from .matrix import BinaryMatrix


class BandedEchelon:
    """An echelon form with the highest possible pivots. A row is its lowest column, and its bits from there on."""

    def __init__(self, matrix: BinaryMatrix) -> None:
        self._rows: dict[int, tuple[int, int]] = {}
        columns = matrix.indices.tolist()
        for start, end in pairwise(matrix.indptr.tolist()):
            if end > start:
                self._insert(columns[start], sum(1 << column - columns[start] for column in columns[start:end]))
        self.pivots = sorted(self._rows)

    def _insert(self, low: int, bits: int) -> None:
        while bits:
            pivot = low + bits.bit_length() - 1
            if pivot not in self._rows:
                self._rows[pivot] = low, bits
                return
            other_low, other = self._rows[pivot]
            if other_low < low:
                low, bits = other_low, bits << low - other_low ^ other
            else:
                bits ^= other << other_low - low

    def null_vector(self, free: int) -> int:
        """The vector that is orthogonal to every row, and has no one outside the pivots but at the column `free`."""
        vector = 1 << free
        for pivot in self.pivots:
            low, bits = self._rows[pivot]
            if (vector >> low & bits).bit_count() & 1:
                vector |= 1 << pivot
        return vector

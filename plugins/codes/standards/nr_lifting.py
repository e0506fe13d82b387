"""The matrix of one code block of 5G's LDPC code, and the bits of it that are sent."""

from collections.abc import Sequence

import attrs
import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix

from .tabulated import lifted, table

MESSAGE_BLOCKS = {1: 22, 2: 10}
LARGEST_LIFT = 384
LONGEST_WITH_CRC16 = 3824
_STARTS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}
_CORE_ROWS = 4


def usual_graph(payload: int, rate: float) -> int:
    return 2 if payload <= 292 or (payload <= 3824 and rate <= 0.67) or rate <= 0.25 else 1


@attrs.frozen
class Lifting:
    """A base `graph`, a lifting `size`, and the odd or smallest `factor` that names its set."""

    graph: int
    size: int
    factor: int

    @classmethod
    def of(cls, graph: int, bits: int, total: int) -> "Lifting":
        """For a block of so many `bits`, out of a `total` in all blocks."""
        blocks = 22 if graph == 1 else 6 + 2 * (total > 192) + (total > 560) + (total > 640)
        sizes = ((factor << power, factor) for factor in (2, 3, 5, 7, 9, 11, 13, 15) for power in range(8))
        return cls(graph, *min(size for size in sizes if blocks * size[0] >= bits))

    def matched(self, bits: int, length: int, versions: Sequence[int], symbol_bits: int) -> tuple[BinaryMatrix, Array]:
        """The checks, and the column of each bit that is sent: `length` of them for each version.

        Filler bits are left out, and so are the checks whose parity bit is never sent.
        """
        graph = table("nr-ldpc")[f"graph {self.graph}"]
        whole = lifted(graph["columns"], graph[f"shifts for a={self.factor}"], self.size)
        parities = MESSAGE_BLOCKS[self.graph] * self.size
        columns = np.arange(whole.shape[1])
        is_real = (columns < bits) | (columns >= parities)
        sent = []
        for version in versions:
            circle = np.roll(columns[2 * self.size :], -self.size * _STARTS[self.graph][version])
            sent.append(np.resize(circle[is_real[circle]], length).reshape(symbol_bits, -1).T.ravel())
        kept = is_real & ((columns < parities + _CORE_ROWS * self.size) | np.isin(columns, sent))
        return whole.take_rows(kept[parities:]).take_columns(kept), (kept.cumsum() - 1)[np.concatenate(sent)]

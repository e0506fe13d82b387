"""Localized statistics decoding: solve for the syndrome in small clusters of likely bits."""

from framework import Array
from framework.families.checks import CheckBlock

from .graphs import Answers, Tanner


class LocalizedStatistics:
    def __init__(self, block: CheckBlock) -> None:
        self._columns = block.matrix.T

    def solve(self, graph: Tanner, syndromes: Array, costs: Array, answers: Answers) -> None:
        """Replace the unsolved answers. Only the beliefs count, and not the prior `costs`."""
        from ._lsd_kernel import solve

        solve(graph, self._columns.indptr, self._columns.indices, syndromes, answers)

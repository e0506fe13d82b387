"""Ordered-statistics decoding: solve for the syndrome on the bits that are likeliest to be flipped."""

import numpy as np

from framework import Array, InputError
from framework.families.checks import CheckBlock

from .graphs import Answers, Tanner, edges_of

MAX_CHECKS = 50_000  # the elimination keeps a square of bits


def check_size(block: CheckBlock) -> None:
    if block.matrix.shape[0] > MAX_CHECKS:
        raise InputError(f"{block.matrix.shape[0]:,} checks are above OSD's limit of {MAX_CHECKS:,}; use bp-lsd")


class OrderedStatistics:
    def __init__(self, block: CheckBlock, order: int) -> None:
        self._columns, self._rank, self._order = edges_of(block.matrix.T), block.rank, order
        self._checks = len(block.checks)

    def solve(self, graph: Tanner, syndromes: Array, costs: Array, answers: Answers) -> None:
        """Replace the unsolved answers. `costs` has the prior LLRs of every row, or one row for all."""
        from ._osd_kernel import solve

        rows = np.flatnonzero(answers.unsolved)
        # Keys that hold the bit below its belief are all different, so every sorting routine gives one order.
        pattern = (answers.beliefs[rows] + np.float32(0)).view(np.int32)
        keys = (pattern ^ ((pattern >> 31) & 0x7FFFFFFF)).astype(np.int64) << 32 | np.arange(pattern.shape[1])
        keys.sort(axis=1)
        orders = keys.astype(np.uint32)
        solve(graph, *self._columns, self._checks, self._rank, self._order, rows, orders, syndromes, costs, answers)

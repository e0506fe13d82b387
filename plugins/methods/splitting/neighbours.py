"""Where a fault may move to."""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix
from framework.methods import FaultSites

_STRETCH = 16  # sites that count as neighbours, where no checks are known


class Neighbours(NamedTuple):
    """Each fault's checks, and each check's faults. One more check holds them all, so that a fault can go anywhere."""

    fault_starts: Array
    checks: Array
    check_starts: Array
    faults: Array
    shares: Array  # for each entry of `faults`, the running share of its check's odds

    @classmethod
    def of(cls, sites: FaultSites, odds: Array) -> "Neighbours":
        every = np.arange(len(odds))
        local = sites.checks
        if local is None:
            halves = every // (sites.chances.shape[1] * _STRETCH // 2)
            local = BinaryMatrix.from_entries(
                every.repeat(2), (halves[:, None] + [0, 1]).ravel(), (len(odds), len(odds) + 1)
            )
        matrix = BinaryMatrix.hstack([local, BinaryMatrix.from_entries(every, 0 * every, (len(odds), 1))])
        kept = odds[matrix.entry_rows] > 0
        matrix = BinaryMatrix.from_entries(matrix.entry_rows[kept], matrix.indices[kept], matrix.shape)
        members = matrix.T
        weights = odds[members.indices]
        running = np.append(0, np.cumsum(weights / np.bincount(members.entry_rows, weights)[members.entry_rows]))
        shares = running[1:] - running[members.indptr[members.entry_rows]]
        return cls(matrix.indptr, matrix.indices, members.indptr, members.indices, shares)

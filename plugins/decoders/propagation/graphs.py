"""What the message-passing kernels take: graphs, and the state of their lanes."""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import CheckBlock

# Lanes idle while a batch's last shots finish, so batches should be long.
BATCH_ROWS = 8192


class Tanner(NamedTuple):
    starts: Array  # check c has the edges from starts[c] to starts[c + 1]
    bits: Array  # (edges,)
    check_of: Array  # for each bit of a syndrome, its check here, or -1
    mask: Array  # the same as words
    offset: int  # of bit 0 in a correction

    @classmethod
    def of(cls, block: CheckBlock, checks: int) -> "Tanner":
        check_of = np.full(checks, -1)
        check_of[block.checks] = np.arange(len(block.checks))
        mask = Bits.of(check_of >= 0).words[0]
        return cls(*edges_of(block.matrix), check_of, mask, block.bits.start)


def edges_of(matrix: BinaryMatrix) -> tuple[Array, Array]:
    """Unsigned, which spares each use as an index a test for its sign."""
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)


class Slots(NamedTuple):
    """Which shot each lane works on. Masks have a bit for each lane."""

    rows: Array
    steps: Array  # iterations in this attempt
    attempts: Array
    totals: Array  # iterations in all attempts
    syndromes: Array  # (checks,) masks
    decisions: Array  # (bits,) masks

    @classmethod
    def of(cls, checks: int, bits: int) -> "Slots":
        from framework.lanes import LANES

        return cls(*(np.zeros(size, np.int64) for size in (LANES, LANES, LANES, LANES, checks, bits)))


class Answers(NamedTuple):
    """A row for each shot. `beliefs` holds final LLRs, or has no rows if they are not wanted."""

    corrections: Array
    iterations: Array
    unsolved: Array
    beliefs: Array

    @classmethod
    def blank(cls, rows: int, bits: int, beliefs: int) -> "Answers":
        kept = np.empty((rows if beliefs else 0, beliefs), np.float32)
        return cls(Bits.zeros(rows, bits).words, np.zeros(rows, np.int64), np.zeros(rows, bool), kept)


class Legs(NamedTuple):
    """How binary propagation runs. Plain BP has one leg, and no memory."""

    iterations: Array  # (legs,)
    memory: Array  # (legs, bits) strengths, or no rows
    solutions: int
    scale: float  # of min-sum; 0 selects sum-product
    layered: bool
    soft_decisions: bool  # whether the priors alone may flip a bit


class Pairs(NamedTuple):
    """Nodes over GF(4). An edge names its qubit's three beliefs, 3 * qubit + (0 for X, 1 for Z, 2 for Y)."""

    starts: Array
    beliefs: Array  # (edges, 3)
    checks: Array  # (nodes, 2)


class Retries(NamedTuple):
    """How propagation over GF(4) runs."""

    iterations: int
    rho: float
    layered: bool
    soft_decisions: bool
    retries: int
    retry_iterations: int
    feedback: bool
    strength: float

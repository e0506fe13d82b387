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
        kept = np.zeros((rows if beliefs else 0, beliefs), np.float32)
        return cls(Bits.zeros(rows, bits).words, np.zeros(rows, np.int64), np.zeros(rows, bool), kept)


class Legs(NamedTuple):
    """How binary propagation runs. Plain BP has one leg, and no memory."""

    iterations: Array  # (legs,)
    memory: Array  # (legs, bits) strengths, or no rows
    min_sum: bool  # or else sum-product
    scale: float  # of min-sum's messages
    layered: bool
    offset: float = 0.0  # what min-sum takes off them
    solutions: int = 1
    soft_decisions: bool = False  # whether the priors alone may flip a bit
    keeps_beliefs: bool = False  # of solved shots too


class Boxes(NamedTuple):
    """One check's messages, each (largest degree, LANES)."""

    inbox: Array
    outbox: Array
    spare: Array

    @classmethod
    def of(cls, degree: int) -> "Boxes":
        from framework.lanes import lane_zeros

        return cls(*lane_zeros(len(cls._fields), degree))


class EdgeRows(NamedTuple):
    """One check's numbers in one shot, each (largest degree,) and filled up to whole vectors."""

    inbox: Array
    outbox: Array
    wrong: Array  # the chance of a wrong sign
    slope: Array  # 1 - 2 * wrong
    before: Array  # the chance of an odd number of wrong signs on the earlier edges
    after: Array  # and on the later ones

    @classmethod
    def of(cls, degree: int) -> "EdgeRows":
        from framework.lanes import LANES, lane_zeros

        return cls(*lane_zeros(len(cls._fields), degree // LANES + 1).reshape(len(cls._fields), -1))


class BinaryState(NamedTuple):
    """The lanes of binary propagation."""

    priors: Array  # (bits, LANES), as are the next three
    beliefs: Array
    gathered: Array  # the next beliefs, when flooding
    memory: Array  # this leg's strengths
    messages: Array  # (edges, LANES)
    least_weight: Array  # (LANES,), of the solutions so far
    solutions: Array

    @classmethod
    def of(cls, bits: int, edges: int) -> "BinaryState":
        from framework.lanes import lane_zeros

        priors, beliefs, gathered, memory = lane_zeros(4, bits)
        return cls(priors, beliefs, gathered, memory, lane_zeros(edges), *lane_zeros(2))

    def one_column(self) -> "BinaryState":
        """Room for one shot, in whole vectors. The weights and counts of solutions are shared."""
        from framework.lanes import LANES, lane_zeros

        priors, beliefs, gathered, memory = lane_zeros(4, len(self.priors) // LANES + 1).reshape(4, -1, 1)
        messages = np.zeros((len(self.messages), 1), np.float32)
        return self._replace(priors=priors, beliefs=beliefs, gathered=gathered, memory=memory, messages=messages)


class QuaternaryState(NamedTuple):
    """The lanes of propagation over GF(4)."""

    priors: Array  # (3 * qubits, LANES), as are the next three; a retry disturbs them
    beliefs: Array
    gathered: Array  # the next beliefs, when flooding
    commuting: Array  # the LLR that the error commutes with each letter
    single_messages: Array  # (edges, LANES)
    pair_messages: Array  # (edges, 3, LANES)

    @classmethod
    def of(cls, qubits: int, single_edges: int, pair_edges: int) -> "QuaternaryState":
        from framework.lanes import lane_zeros

        priors, beliefs, gathered, commuting = lane_zeros(4, 3 * qubits)
        singles = lane_zeros(single_edges)
        pairs = lane_zeros(pair_edges, 3)
        return cls(priors, beliefs, gathered, commuting, singles, pairs)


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

"""What the kernel of `gari` takes: the graph, how its members differ, and the state of their lanes."""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.families.checks import ErrorModel

from .pooling import Faults

TABLE_ROWS = 1024  # of random numbers, which bits share in turn
_ORDERS = 61
_LARGEST_MESSAGE = 3000
_LARGEST_LLR = 47.0
_ROOM = 30_000


class Schedule(NamedTuple):
    bit_ends: Array  # (blocks + 1,), where each block's bits begin and end
    check_ends: Array  # the same for its place in an order
    orders: Array  # (orders, checks + 1): each block's checks, shuffled; the last entry is for looking ahead
    pair_priors: Array  # int16, for each entry of `Faults.couplings_of`
    unit: float  # a message of this size is an LLR of 1
    ceiling: int  # of a message, so that a bit's belief cannot saturate

    @classmethod
    def of(cls, model: ErrorModel, faults: Faults, rng: np.random.Generator) -> "Schedule":
        ceiling = max(min(_LARGEST_MESSAGE, _ROOM // (int(model.check_matrix.column_weights.max(initial=0)) + 3)), 1)
        unit = ceiling / _LARGEST_LLR
        blocks = model.blocks
        orders = [np.concatenate([*(rng.permutation(block.checks) for block in blocks), [0]]) for _ in range(_ORDERS)]
        return cls(
            bit_ends=np.array([0, *(block.bits.stop for block in blocks)]),
            check_ends=np.cumsum([0, *(len(block.checks) for block in blocks)]),
            orders=np.array(orders, np.uint32),
            pair_priors=np.rint(-unit * np.log(faults.pair_odds)).clip(max=ceiling).astype(np.int16),
            unit=unit,
            ceiling=ceiling,
        )


class Members(NamedTuple):
    """Tables of short lanes. Lanes that are `size` apart hold the same member."""

    size: int
    tilts: Array  # (TABLE_ROWS, lanes), added to a bit's prior
    memories: Array  # (TABLE_ROWS, lanes), the share of its last belief that is added too, in 65,536ths
    damping: Array  # (1, lanes), the share that min-sum takes off a message, in 65,536ths

    @classmethod
    def drawn(cls, spreads: Array, unit: float, rng: np.random.Generator) -> "Members":
        """`spreads` has each member's standard deviation of tilts, as an LLR."""
        from framework.lanes import SHORT_LANES, short_zeros

        size = len(spreads)
        shape = (TABLE_ROWS, len(spreads))
        tables = short_zeros(TABLE_ROWS), short_zeros(TABLE_ROWS), short_zeros(1)
        damping = rng.permutation(np.linspace(0.02, 0.1, size + 2)[1:-1])
        values = unit * spreads * rng.standard_normal(shape), 2**16 * rng.uniform(0, 0.48, shape), 2**16 * damping
        for table, value in zip(tables, values, strict=True):
            table[:] = np.tile(np.rint(value), SHORT_LANES // size)
        return cls(size, *tables)


class EnsembleState(NamedTuple):
    """Masks have a bit for each lane."""

    beliefs: Array  # (bits, lanes), as are the next two
    told: Array  # what a bit's faults and its tilt last added to its belief
    tilts: Array
    messages: Array  # (edges, lanes), from checks
    pair_messages: Array  # (couplings, lanes), from whichever of the two bits spoke last
    box: Array  # (largest degree, lanes)
    kept: Array  # (1, lanes), all ones unless the lane starts afresh
    priors: Array  # (bits,) int16, of a bit's lone faults
    decisions: Array  # (bits,) masks
    parities: Array  # (checks,) masks, of the decisions
    syndromes: Array  # (checks,) masks
    steps: Array  # (lanes,), as are the rest
    rows: Array
    classes: Array

    @classmethod
    def of(cls, faults: Faults) -> "EnsembleState":
        from framework.lanes import SHORT_LANES, short_zeros

        bits = len(faults.keys)
        checks = len(faults.penalties)
        degree = max(np.diff(lists.starts).max(initial=1) for lists in (faults.bits_of, faults.couplings_of))
        sizes = bits, bits, bits, faults.bits_of.starts[-1], len(faults.partners) // 2, degree, 1
        masks = (np.zeros(size, np.int64) for size in (bits, checks, checks, *[SHORT_LANES] * 3))
        return cls._make([*(short_zeros(int(size)) for size in sizes), np.zeros(bits, np.int16), *masks])

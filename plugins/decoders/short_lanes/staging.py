"""Where frames wait on their way into the lanes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from framework import Array

SPAN = 512  # bits of a frame that are moved at a time
_NUMBERS_PER_BATCH, _FEWEST_ROWS = 2**18, 32
_BLOCKS_WORTH_SORTING, _PATIENCES = 8, (0, 24)


class Stage(NamedTuple):
    """A frame's LLRs are scaled so that a typical one has the size `typical`, and cut at `ceiling`."""

    typical: float
    ceiling: float
    units: Array  # (lanes,), what an LLR of 1 became in each lane
    rounded: Array  # (lanes, SPAN)
    tiles: Array  # (2, lanes, lanes)

    @classmethod
    def of(cls, typical: float, ceiling: float) -> "Stage":
        from framework.lanes import SHORT_LANES, short_zeros

        return cls(
            float(typical),
            float(ceiling),
            np.ones(SHORT_LANES, np.float32),
            short_zeros(SPAN).reshape(-1, SPAN),
            short_zeros(2, SHORT_LANES),
        )


def frame_vectors(length: int) -> Array:
    """A vector for each bit, and room for the last tile."""
    from framework.lanes import SHORT_LANES, short_zeros

    return short_zeros(-(-length // SHORT_LANES) * SHORT_LANES + 1)


def batch_rows(length: int) -> int:
    return max(_NUMBERS_PER_BATCH // length // _FEWEST_ROWS, 1) * _FEWEST_ROWS


def in_passes(count: int, run: Callable[[Array, int], Array]) -> None:
    """`run(rows, patience)` may leave a block's last few frames after that many iterations, and returns those.

    They start again in full blocks, so a frame's answer does not depend on its neighbours.
    """
    rows = np.arange(count)
    for patience in _PATIENCES:
        if len(rows) >= _BLOCKS_WORTH_SORTING * _FEWEST_ROWS:
            rows = run(rows, patience)
    run(rows, 2**62)

"""Where frames wait on their way into the lanes, and which of them the lanes cannot hold.

A frame's LLRs are scaled and rounded to whole *steps*. Its answer stands if the rounding cannot have decided it: the
answer is clear by more than `MARGIN` steps, or the frame's own noise is far coarser than a step. Any other frame is
decoded again in floating point, so the arithmetic changes the time and not the error rate.
"""

from typing import NamedTuple

import numpy as np

from framework import Array

SPAN = 512  # bits of a frame that are moved at a time
MARGIN = 2  # steps by which rounding may move a decision
NOISY = 16  # steps by which inputs must contradict each other, for the noise to drown the rounding


class Stage(NamedTuple):
    """A frame is scaled so that a typical LLR has `typical` steps, or finer if its largest then has `peak`.

    With a `typical` of 0 it is not scaled.
    """

    typical: float
    peak: float
    ceiling: float  # where larger LLRs are cut
    rows: Array  # (lanes,), the frame in each lane
    ages: Array  # (lanes,), the iterations that it has had, as floats, which have vectors
    units: Array  # (lanes,), what an LLR of 1 became in each lane
    largest: Array  # (1, lanes), the largest size in each lane
    rounded: Array  # (lanes, SPAN)
    tiles: Array  # (2, lanes, lanes)

    @classmethod
    def of(cls, typical: float, ceiling: float, peak: float = 0) -> "Stage":
        from framework.lanes import SHORT_LANES, short_zeros

        return cls(
            typical=float(typical),
            peak=float(peak),
            ceiling=float(ceiling),
            rows=np.zeros(SHORT_LANES, np.int64),
            ages=np.zeros(SHORT_LANES, np.float32),
            units=np.ones(SHORT_LANES, np.float32),
            largest=short_zeros(1),
            rounded=short_zeros(SPAN).reshape(-1, SPAN),
            tiles=short_zeros(2, SHORT_LANES),
        )


class Frames(NamedTuple):
    """A batch on its way through the lanes."""

    llrs: Array  # (rows, length) float32
    words: Array  # the same, viewed as int32
    needs_floats: Array  # (rows,), set where the lanes' answer does not stand

    @classmethod
    def of(cls, llrs: Array) -> "Frames":
        return cls(llrs, llrs.view(np.int32), np.zeros(len(llrs), bool))


def frame_vectors(length: int) -> Array:
    """A vector for each bit, and room for the last tile."""
    from framework.lanes import SHORT_LANES, short_zeros

    return short_zeros(-(-length // SHORT_LANES) * SHORT_LANES + 1)

"""What the kernel of min-sum in short lanes takes."""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix

STRETCH = 4  # bits of a check whose parity is taken at a time


class MinSumRule(NamedTuple):
    iterations: int
    scale: int  # in 32,768ths
    offset: float  # as an LLR
    ceiling: int  # of a message, so that no belief saturates


class MinSumState(NamedTuple):
    starts: Array  # check c has the edges from starts[c] to starts[c + 1]
    bits: Array  # (edges,)
    stretches: Array  # (count, STRETCH): the bits again. Each check is filled up with the bit after the last
    ends: Array  # (count,) masks: all lanes if the stretch is its check's last, and otherwise none
    wanted: Array  # the bits that are reported
    beliefs: Array  # (bits, lanes)
    later: Array  # the same for the next iteration, if the schedule is flooding; otherwise empty
    messages: Array  # (edges, lanes)
    box: Array  # (largest degree + 1, lanes)
    decisions: Array  # (bits + 1,) masks, of which the last stays 0
    final: Array  # (bits,) masks, of each frame when it ended
    reported: Array  # (wanted,) of those
    plane: Array  # (wanted,) bytes


class MinSumAnswers(NamedTuple):
    """A row for each frame."""

    bits: Array  # (rows, wanted)
    iterations: Array
    gave_up: Array


def stretches_of(checks: BinaryMatrix) -> tuple[Array, Array]:
    """The `stretches` and `ends` of a `MinSumState`."""
    counts = -(-checks.row_weights.astype(np.int64) // STRETCH)
    stops = counts.cumsum()
    shifts = STRETCH * (stops - counts) - checks.indptr[:-1]
    stretches = np.full((counts.sum(), STRETCH), checks.shape[1], np.uint32)
    stretches.flat[np.arange(len(checks.indices)) + shifts.repeat(checks.row_weights)] = checks.indices
    ends = np.zeros(len(stretches), np.uint32)
    ends[stops[counts > 0] - 1] = np.iinfo(np.uint32).max
    return stretches, ends

"""What the kernel of min-sum in short lanes takes."""

from typing import NamedTuple

from framework import Array


class MinSumRule(NamedTuple):
    iterations: int
    scale: int  # in 32,768ths
    offset: float  # as an LLR
    ceiling: int  # of a message, so that no belief saturates


class MinSumState(NamedTuple):
    starts: Array  # check c has the edges from starts[c] to starts[c + 1]
    bits: Array  # (edges,)
    wanted: Array  # the bits that are reported
    beliefs: Array  # (bits, lanes)
    later: Array  # the same for the next iteration, if the schedule is flooding; otherwise empty
    messages: Array  # (edges, lanes)
    box: Array  # (largest degree + 1, lanes)
    decisions: Array  # (bits,) masks
    final: Array  # (wanted,) masks, of each frame when it ended
    plane: Array  # (wanted,) bytes


class MinSumAnswers(NamedTuple):
    """A row for each frame."""

    bits: Array  # (rows, wanted)
    iterations: Array
    gave_up: Array
    left: Array  # gets the rows that must start again

"""What the kernel of successive cancellation takes."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix
from framework.families.linear import PolarInputs

from ..short_lanes.staging import frame_vectors


class Step(IntEnum):
    """What is done at a node of the tree. Each step is a row: its kind, the node's size and first input, and a jump."""

    LEFT = 0  # the LLRs of the left child
    RIGHT = 1  # those of the right child
    JOIN = 2  # the node's bits, from its children's
    FROZEN = 3  # every input is frozen
    FREE = 4  # none is; if no path would branch, take the signs and jump over the node's other steps
    BRANCH = 5  # one free input


class Tree(NamedTuple):
    steps: Array  # (steps, 4)
    message: Array  # (k,) inputs
    starts: Array  # check c is that the inputs from starts[c] to starts[c + 1] sum to 0
    members: Array
    is_frozen: Array  # (length,)


class Paths(NamedTuple):
    """Arrays of vectors, with the path as the last axis before the lanes. A node of size s has its LLRs from s on."""

    frame: Array  # (length,), the root's LLRs
    llrs: Array  # (length, paths)
    bits: Array  # (length, paths), 0 or -1
    metrics: Array  # (paths,), as are the next three
    flipped: Array  # the metric after flipping the bit in hand
    origins: Array  # the path that each one was when the node in hand began
    spare: Array
    earlier: Array  # (levels, paths), `origins` after each open node's left child
    has_moved: Array  # (levels,), whether those are anything but the identity
    picks: Array  # (paths * paths,) masks as vectors: the lanes in which one path comes from another
    picked: Array  # that other path
    ends: Array  # (paths + 1,), of each path's picks
    masks: Array  # (length,) uint32
    final: Array  # (k,) uint32
    plane: Array  # (k,) bytes

    @classmethod
    def of(cls, length: int, k: int, paths: int) -> "Paths":
        from framework.lanes import short_zeros

        levels = length.bit_length()
        return cls(
            frame=frame_vectors(length),
            **{name: short_zeros(length, paths) for name in ("llrs", "bits")},
            **{name: short_zeros(paths) for name in ("metrics", "flipped", "origins", "spare")},
            earlier=short_zeros(levels, paths),
            has_moved=np.zeros(levels, bool),
            picks=short_zeros(paths**2),
            picked=np.zeros(paths**2, np.int64),
            ends=np.zeros(paths + 1, np.int64),
            masks=np.zeros(length, np.uint32),
            final=np.zeros(k, np.uint32),
            plane=np.zeros(k, np.uint8),
        )


class LongList(NamedTuple):
    """The paths of one frame. A node of size s has its LLRs in the rows from s on."""

    columns: Array  # (length, words), the checks that each input is in
    own_checks: Array  # (length,), the check that sets each input, or -1
    llrs: Array  # (2 length, paths)
    bits: Array  # (length, paths)
    parities: Array  # (words, paths), of the checks, so far
    metrics: Array  # (paths,), as are the next five
    origins: Array  # the path that each one was when the node in hand began
    flipped: Array  # the metrics of the flips that may enter the list
    rivals: Array  # and their paths
    vacancies: Array
    moved: Array
    earlier: Array  # (levels, paths), `origins` after each open node's left child
    spare: Array  # (2 paths,)

    @classmethod
    def of(cls, inputs: PolarInputs, checks: BinaryMatrix, paths: int) -> "LongList":
        own_checks = np.full(inputs.length, -1)
        if inputs.are_dynamic:
            own_checks[inputs.checks] = np.arange(len(inputs.checks))
        columns = np.ascontiguousarray(checks.T.to_bits().words)
        return cls(
            columns=columns,
            own_checks=own_checks,
            llrs=np.zeros((2 * inputs.length, paths), np.float32),
            bits=np.zeros((inputs.length, paths), np.uint8),
            parities=np.zeros((columns.shape[1], paths), np.uint64),
            **{name: np.zeros(paths) for name in ("metrics", "flipped")},
            **{name: np.zeros(paths, np.uint32) for name in ("origins", "rivals", "vacancies")},
            moved=np.zeros(paths, np.uint8),
            earlier=np.zeros((inputs.length.bit_length(), paths), np.uint32),
            spare=np.zeros(2 * paths),
        )

"""What the kernel of min-sum in short lanes takes."""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix

STRETCH = 4  # bits of a check whose parity is taken at a time
BAND = 16  # checks whose masks fill one vector


class MinSumRule(NamedTuple):
    iterations: int
    scale: int  # in 32,768ths
    offset: float  # as an LLR
    ceiling: int  # of a message, so that no belief saturates


class Diagonals(NamedTuple):
    """The check matrix in bands of `BAND` checks. In a quasi-cyclic one, a band's ones lie on a few diagonals."""

    starts: Array  # band b has the diagonals from starts[b] to starts[b + 1]
    firsts: Array  # the row of `halves` at which a diagonal meets the band's first check
    used: Array  # two flags for each check that has a one on it
    halves: Array  # (bits + 2 * BAND, 2) int16: the masks of the decisions, with room on both sides

    @classmethod
    def of(cls, checks: BinaryMatrix) -> "Diagonals":
        bands, places = np.divmod(checks.entry_rows.astype(np.int64), BAND)
        rows = checks.shape[1] + 2 * BAND
        names, diagonal_of = np.unique(bands * rows + checks.indices + BAND - places, return_inverse=True)
        used = np.zeros(len(names), np.uint32)
        np.bitwise_or.at(used, diagonal_of, (3 << 2 * places).astype(np.uint32))
        starts = np.searchsorted(names // rows, np.arange(bands.max(initial=-1) + 2))
        return cls(starts.astype(np.uint32), (names % rows).astype(np.uint32), used, np.zeros((rows, 2), np.int16))

    @property
    def decisions(self) -> Array:
        return self.halves.view(np.uint32).ravel()[BAND:]


class MinSumState(NamedTuple):
    starts: Array  # check c has the edges from starts[c] to starts[c + 1]
    bits: Array  # (edges,)
    stretches: Array  # (count, STRETCH): the bits again. Each check is filled up with the bit after the last
    ends: Array  # (count,) masks: all lanes if the stretch is its check's last, and otherwise none
    diagonals: Diagonals  # they serve if there are no stretches
    wanted: Array  # the bits that are reported
    beliefs: Array  # (bits, lanes)
    later: Array  # the same for the next iteration, if the schedule is flooding; otherwise empty
    messages: Array  # (edges, lanes)
    box: Array  # (largest degree + 1, lanes)
    decisions: Array  # masks, of which those after the last bit stay 0; a view of `diagonals.halves`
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

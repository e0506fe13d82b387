"""A circuit's detectors in rounds, and the models of windows over them."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array
from ..checks import Mechanisms
from ..checks._loops import Looped

_LONGEST_REACH = 3  # in rounds; a coordinate along which faults reach further counts something else


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Rounds:
    """The detectors of a circuit, round by round.

    Attributes:
        starts: The first detector of each round, and then the number of all.
        reach: The most rounds by which a fault's last detector follows its first.
        is_stated: Whether a coordinate gave the rounds. If not, they are the thinnest slices that no fault skips.
    """

    starts: Array
    reach: int
    is_stated: bool
    _faults: Looped

    @classmethod
    def _of(cls, faults: Looped, places: Mapping[int, Sequence[float]]) -> "Rounds":
        furthest = np.maximum.accumulate(faults.furthest())
        count = faults.written.detectors
        found = []
        for axis in range(min(map(len, places.values()), default=0)):
            steps = np.diff([places[detector][axis] for detector in range(count)])
            if steps.any() and (steps >= 0).all():
                round_of = np.append(0, np.cumsum(steps > 0))
                if (reach := int((round_of[furthest] - round_of).max())) <= _LONGEST_REACH:
                    found.append((np.searchsorted(round_of, np.arange(round_of[-1] + 2)), reach))
        if found:
            starts, reach = max(found, key=lambda one: len(one[0]))
            return cls(starts=starts, reach=reach, is_stated=True, faults=faults)
        ends = [0]
        while ends[-1] < count:
            ends.append(max(int(furthest[max(ends[-1] - 1, 0)]) + 1, ends[-1] + 1))
        return cls(starts=np.array(ends if count else [0, 0]), reach=1, is_stated=False, faults=faults)

    def window(self, start: int, stop: int) -> Mechanisms:
        """The faults whose first detector is from `start` up to `stop`, on these detectors alone."""
        near = self._faults.near(start, stop).unrolled()
        firsts = near.first_detectors()
        is_inside = (start <= firsts) & (firsts < stop)
        pieces = near.pieces.take_rows(is_inside[near.owners])
        is_flip = pieces.indices >= near.detectors
        width = stop - start
        columns = np.where(is_flip, pieces.indices - near.detectors + width, pieces.indices - start)
        # A piece that lies wholly beyond the window is left to the next one, with its observables.
        is_seen = np.bincount(pieces.entry_rows[pieces.indices < stop], minlength=pieces.shape[0]) > 0
        is_seen |= near.detector_counts(pieces) == 0
        kept = is_seen[pieces.entry_rows] & (is_flip | (pieces.indices < stop))
        shape = pieces.shape[0], width + pieces.shape[1] - near.detectors
        return Mechanisms(
            chances=near.chances[is_inside],
            pieces=BinaryMatrix.from_entries(pieces.entry_rows[kept], columns[kept], shape),
            owners=(np.cumsum(is_inside) - 1)[near.owners[is_inside[near.owners]]],
            detectors=width,
        )

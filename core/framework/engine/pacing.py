"""How many rows a decoder is given at once, so that it is efficient and yet a time limit or Ctrl-C can act."""

import math

import numpy as np

from ..protocols import Array

_FEWEST_ROWS = 16  # a vectorised decoder takes as long for one
# Chunks are joined only while one call stays short, in itself or beside the time spent so far.
_JOINED_SECONDS, _JOINED_SHARE, _LONGEST_SECONDS = 2.0, 0.5, 20.0
_SERIAL_SECONDS = 1.0  # of a call to a decoder that gains nothing from batches, and may hold the GIL
_SHORTEST_SECONDS = 0.25
_GROWTH = 4


class Pace:
    """What is known of one compiled decoder's speed."""

    def __init__(self, decoder: object) -> None:
        self._decoder = decoder
        self.joined_rows = self._fewest
        self._longest_call = 0
        self._overhead = math.inf
        self._row_seconds = self._marginal_seconds = self._spent = 0.0

    @property
    def _batch_rows(self) -> int:
        return getattr(self._decoder, "batch_rows", 1)

    @property
    def _fewest(self) -> int:
        return min(self._batch_rows, _FEWEST_ROWS)

    def record(self, rows: int, seconds: float) -> None:
        self._longest_call, self._overhead = max(self._longest_call, rows), min(self._overhead, seconds)
        self._row_seconds, self._marginal_seconds = seconds / rows, (seconds - self._overhead) / rows
        self._spent += seconds
        if rows >= self.joined_rows:
            allowed = min(max(_JOINED_SECONDS, _JOINED_SHARE * self._spent), _LONGEST_SECONDS)
            growth = min(max(int(allowed / (seconds + 1e-9)), 1), _GROWTH)
            self.joined_rows = min(self._batch_rows, rows * growth)

    def most_rows(self, seconds_left: float) -> float:
        """For the next call. It should take half of the time left at most."""
        limits = [_GROWTH * self._longest_call if self._batch_rows == 1 or seconds_left < math.inf else math.inf]
        if self._row_seconds:
            limits.append(max(seconds_left / 2, _SHORTEST_SECONDS) / self._row_seconds)
        if self._batch_rows == 1 and self._marginal_seconds:
            limits.append(_SERIAL_SECONDS / self._marginal_seconds)
        return max(min(limits), self._fewest)


def can_be_cut(weights: Array | None, done: int) -> bool:
    """Whether a chunk's first rows are a fair sample: each is one shot, but the first may stand for many."""
    return weights is None or (done > 1 and bool((weights[1:] == 1).all()))


def weights_of_first(weights: Array, done: int, rng: np.random.Generator) -> Array:
    """As if the shots had come in random order, and the run had ended with the last row that was done."""
    share = rng.beta(done - 1, len(weights) - done + 1)
    return np.concatenate([[rng.binomial(int(weights[0]), share)], weights[1:done]])

"""From faults' posteriors to their probabilities, with like faults leaning on each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array
from .distance import sites_and_times

_LEANING_OF_KINDS = 1.0  # the events that the circuit's model counts as, for a kind of fault
_LEANINGS = np.geomspace(2, 2000, 16)  # those that its kind may count as, for one fault
_OVERALL_LEANING = 50.0
_LEAST_CHANCE = 1e-12
_MEMORY = 0.3  # the share of all updates so far that the running means reach back over


def like_faults(effects: BinaryMatrix, places: Mapping[int, Sequence[float]]) -> Array:
    """A number for each fault, which those share that differ only in their round.

    A fault in the first or the last round is like no other.
    """
    count = len(places)
    alone = np.arange(effects.shape[0])
    if (placed := sites_and_times(places)) is None:
        return alone
    sites, times = placed
    kinds: dict[object, int] = {}
    found = []
    for fault in alone.tolist():
        own = effects.row(fault)[effects.row(fault) < count]
        is_inner = len(own) and times[0] < times[own[0]] and times[own[-1]] < times[-1]
        shape = (
            tuple(sorted(zip((times[own] - times[own[0]]).tolist(), sites[own].tolist(), strict=True)))
            if is_inner
            else fault
        )
        found.append(kinds.setdefault(shape, len(kinds)))
    return np.array(found)


class Estimator:
    """Expectation-maximisation that takes a step after each block of shots.

    Each fault's rate is the model's times three factors: one for all faults, one for its kind, and its own. Each is a
    gamma variable about the one before. How closely faults follow their kind is fitted too.
    """

    def __init__(self, prior: Array, start: Array, kinds: Array, shots: int) -> None:
        self.chances = start.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
        self._prior = prior.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
        self._kinds = kinds
        self._shots = shots
        self._means = np.zeros((2, len(prior)))  # of the posteriors, and of their squares
        self._weights: list[float] = []
        self._leaning = np.full(len(prior), _LEANING_OF_KINDS)

    def update(self, shots: int, sums: Array, squares: Array) -> None:
        """Early blocks were decoded with a worse model, and so fade."""
        step = 1 / (1 + _MEMORY * len(self._weights))
        self._weights = [*(weight * (1 - step) for weight in self._weights), step]
        self._means += step * (np.stack([sums, squares]) / shots - self._means)
        self._counted = min(self._shots, shots / float(np.square(self._weights).sum()))
        self.chances = self._shrunk().clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)

    def _shrunk(self) -> Array:
        events = self._counted * self._means[0]
        expected = self._counted * self._prior
        expected = expected * (events.sum() + _OVERALL_LEANING) / (expected.sum() + _OVERALL_LEANING)
        by_kind = (np.bincount(self._kinds, events) + _LEANING_OF_KINDS) / (
            np.bincount(self._kinds, expected) + _LEANING_OF_KINDS
        )
        expected = expected * by_kind[self._kinds]
        sizes = np.bincount(self._kinds)[self._kinds]
        leaning = _likeliest_leaning(events[sizes > 1], expected[sizes > 1], sizes[sizes > 1], self._clarity[sizes > 1])
        self._leaning = np.where(sizes > 1, leaning, 0.0)
        share = np.where(sizes > 1, (events + leaning) / (expected + leaning), 1.0)
        return np.asarray(share * expected / self._counted)

    @property
    def _clarity(self) -> Array:
        """The share of a fault's information that the detectors keep: 1 if they always show whether it happened."""
        mean = self._means[0].clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
        return np.asarray(((self._means[1] - mean**2) / (mean * (1 - mean))).clip(0, 1))

    @property
    def errors(self) -> Array:
        """The standard error of each chance: that of its kind, and that of its own factor."""
        events = self._counted * self.chances * self._clarity
        of_kind = 1 / (np.bincount(self._kinds, events)[self._kinds] + _LEANING_OF_KINDS)
        own = np.where(self._leaning > 0, 1 / (events + self._leaning + _LEAST_CHANCE), 0)
        return np.asarray(self.chances * np.sqrt(of_kind + own))


def _likeliest_leaning(events: Array, expected: Array, sizes: Array, clarity: Array) -> float:
    """By the faults' scatter about their kinds, of which sums of posteriors show only the share `clarity`."""
    variances = (expected * clarity + (expected * clarity) ** 2 / _LEANINGS[:, None]) * (1 - 1 / sizes) + 1e-9
    costs = (np.log(variances) + np.square(events - expected) / variances) @ (expected * clarity > 1)
    return float(_LEANINGS[np.argmin(costs)]) if costs.any() else float(_LEANINGS[len(_LEANINGS) // 2])

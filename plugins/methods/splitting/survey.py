"""Light sets of faults of every kind, for the failures that are rare at high noise and yet rule at low noise.

Chains start where failures are common, and may never meet such a kind. The survey draws the channel's own noise, and
plants up to `_MOST_PLANTED` more faults in it, with the unlikely kinds as often as the likely ones. A set S is then
drawn Q(S) / P(S) times as often as it happens, where

    Q(S) / P(S) = the mean over m and the ways of planting of m! e_m(q_f / p_f for the faults f of S).

Here p_f is a fault's chance, q_f the chance that it is the one planted, and e_m the elementary symmetric polynomial.
"""

import math
from collections.abc import Iterator

import numpy as np

from framework import Array

from .spaces import ChainState, FaultSpace

_MOST_PLANTED = 6
_MOST_KINDS = 6
_LEAST_SPAN = math.log(10)  # of the chances in one kind
_LARGEST_RATIO = 1e45  # its sixth power is still a float


class Survey:
    """A *kind* is the faults of similar chance. A *way* plants faults of one kind, or of a random kind each."""

    def __init__(self, space: FaultSpace, rng: np.random.Generator) -> None:
        self._space = space
        self._rng = rng
        chances = space.chances.ravel()
        possible = np.flatnonzero(chances > 0)
        depths = np.log(chances.max()) - np.log(chances[possible])
        span = max(_LEAST_SPAN, 1.001 * depths.max() / _MOST_KINDS)
        kinds = np.unique(depths // span, return_inverse=True)[1]
        of_one_kind = np.zeros((kinds.max() + 1, len(chances)))
        of_one_kind[kinds, possible] = chances[possible] / np.bincount(kinds, chances[possible])[kinds]
        self._ways = np.vstack([of_one_kind, of_one_kind.mean(axis=0)])
        self._shares = np.append(np.full(len(of_one_kind), 0.5 / len(of_one_kind)), 0.5)
        self._chances = chances

    def batches(self, shots: int, rows: int) -> Iterator[ChainState]:
        """Some sets are left out, since two of their planted faults have met on one site. They count as drawn."""
        for start in range(0, shots, rows):
            state = self._planted(min(rows, shots - start))
            if len(state[0]):
                yield state

    def oversampling(self, state: ChainState) -> Array:
        """Q(S) / P(S) for each row."""
        faults, counts = state
        sums = np.zeros((_MOST_PLANTED + 1, len(self._ways), len(counts)))
        sums[0] = 1
        for place in range(counts.max(initial=0)):
            rows = np.flatnonzero(counts > place)
            own = faults[rows, place]
            ratios = np.minimum(self._ways[:, own] / self._chances[own], _LARGEST_RATIO)
            sums[1:, :, rows] += ratios * sums[:-1, :, rows]
        orders = np.cumprod(np.arange(1.0, _MOST_PLANTED + 1))
        return np.asarray(np.einsum("m,w,mwr->r", orders, self._shares, sums[1:]) / _MOST_PLANTED)

    def _planted(self, rows: int) -> ChainState:
        rng = self._rng
        letters = self._space.chances.shape[1]
        planted = np.empty((rows, _MOST_PLANTED), np.int32)
        ways = rng.choice(len(self._ways), rows, p=self._shares)
        for way, chances in enumerate(self._ways):
            planted[ways == way] = rng.choice(len(chances), ((ways == way).sum(), _MOST_PLANTED), p=chances)
        is_planted = np.arange(_MOST_PLANTED) <= rng.integers(_MOST_PLANTED, size=(rows, 1))
        sites = np.where(is_planted, planted // letters, -1 - np.arange(_MOST_PLANTED))
        are_apart = np.diff(np.sort(sites, axis=1), axis=1).all(axis=1)
        noise, counts = self._space.draw(0.0, rows)
        is_kept = np.arange(noise.shape[1]) < counts[:, None]
        for column in sites.T:
            is_kept &= noise // letters != column[:, None]
        is_real = np.hstack([is_planted, is_kept])[are_apart]
        order = np.argsort(~is_real, axis=1, kind="stable")
        return np.take_along_axis(np.hstack([planted, noise])[are_apart], order, axis=1), is_real.sum(axis=1)

"""A seed's state diagram, with the definitions of Poulin, Tillich and Ollivier, Quantum Serial Turbo Codes."""

import numpy as np

from ...protocols import Array
from .seeds import Seed


class StateDiagram:
    """A seed's memory states and the steps between them, which show how its errors spread."""

    def __init__(self, seed: Seed) -> None:
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        self._sources, self._targets, logical, physical = seed.branches
        self._logical, self._physical = (logical > 0).sum(axis=1), (physical > 0).sum(axis=1)
        self._states, unseen = 4**seed.memory, self._physical == 0
        edges = coo_matrix((np.ones(unseen.sum()), (self._sources[unseen], self._targets[unseen])), (self._states,) * 2)
        parts = connected_components(edges, connection="strong")[1]
        self._looping = unseen & (parts[self._sources] == parts[self._targets])  # on a cycle of physical weight 0
        self._resting = np.isin(np.arange(self._states), self._sources[self._looping])

    @property
    def catastrophic(self) -> bool:
        """Whether a cycle of physical weight 0 has logical weight."""
        return bool(self._logical[self._looping].any())

    @property
    def recursive(self) -> bool:
        """Whether every input of logical weight 1 has an output of infinite weight."""
        leaving = (self._logical == 1) & self._reached(self._resting)[self._sources]
        after = self._reached(np.isin(np.arange(self._states), self._targets[leaving]))
        return not (after & self._resting).any()

    def _reached(self, states: Array) -> Array:
        """By edges of logical weight 0."""
        while True:
            grown = states.copy()
            grown[self._targets[states[self._sources] & (self._logical == 0)]] = True
            if (grown == states).all():
                return states
            states = grown

    def spectrum(self, heaviest: int) -> Array:
        """The paths between resting states for each physical weight from 0: stabilizers, and logical errors."""
        moving = ~self._looping
        sources, targets, logical, physical = (
            part[moving] for part in (self._sources, self._targets, self._logical, self._physical)
        )
        paths, found = np.zeros((2, heaviest + 1, self._states)), np.zeros((2, heaviest + 1))
        paths[0, 0] = self._resting
        while paths.any():
            grown = np.zeros_like(paths)
            for had_logical, weight in np.argwhere(paths.any(axis=2)):
                fit = weight + physical <= heaviest
                places = (had_logical | (logical[fit] > 0), weight + physical[fit], targets[fit])
                np.add.at(grown, places, paths[had_logical, weight, sources[fit]])
            paths = grown
            found += paths[..., self._resting].sum(axis=2)
        return found.astype(np.int64)

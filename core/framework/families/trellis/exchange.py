"""What an EXIT chart needs of an iterative scheme."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ...protocols import Array
from .network import Network, Workspace


class Exchange(ABC):
    """Two soft-in soft-out components, set up on a few received frames.

    A code that offers `exit-chart` returns one from `exchange(channel, rng)`. `truth` is the (frames, count) true
    values of the symbols that the components exchange, which take `size` values each.
    """

    truth: Array
    size: int

    @abstractmethod
    def extrinsic(self, component: int, priors: Array) -> Array:
        """The reply of the inner (0) or outer (1) component. Both arrays are chances, (frames, count, size)."""


class TrellisExchange(Exchange):
    def __init__(self, network: Network, draw_frames: Callable[[int], tuple[Array, Array]]) -> None:
        assert network.exchanged, "only a concatenation offers an EXIT chart"
        self._space, self._region, self.size = Workspace(network), network.exchanged, network.exchanged.size
        lanes = np.arange(self._space.lanes)
        costs, self.truth = draw_frames(len(lanes))
        for side in (0, 1):
            self._space.load(network.channel, side, costs, lanes, lanes)

    def extrinsic(self, component: int, priors: Array) -> Array:
        self._space.chances(self._region, component)[:] = priors.transpose(1, 2, 0)
        self._space.chances(self._region, 1 - component)[:] = 1 / self.size
        self._space.run(component)
        return self._space.chances(self._region, 1 - component).transpose(2, 0, 1).copy()

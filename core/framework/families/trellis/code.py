"""A code that is decoded on trellises."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...protocols import Array, Channel, Code
from .exchange import Exchange, TrellisExchange
from .network import Network


class TrellisCode(Code):
    """What `viterbi`, `bcjr` and `turbo` ask of a code, which offers `trellis` or, with two, `concatenation`."""

    default_iterations: ClassVar[int] = 8

    @abstractmethod
    def build_network(self) -> Network:
        """The code's trellises and their wiring."""

    @abstractmethod
    def costs_of(self, seen: Any, channel: Any) -> Array:
        """Minus the log-likelihoods of the channel symbols, (rows, count, size); or LLRs, (rows, count)."""

    @abstractmethod
    def answer_of(self, symbols: Array) -> Any:
        """The estimate's value, from the (rows, count) message symbols."""

    def draw_frames(self, channel: Channel, frames: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """The costs of new frames, and their true exchanged symbols. Only a concatenation needs this."""
        raise NotImplementedError

    @cached_property
    def network(self) -> Network:
        """What `build_network` returned."""
        return self.build_network()

    def exchange(self, channel: Channel, rng: np.random.Generator) -> Exchange:
        """The two components, set up on a few received frames for an EXIT chart."""
        return TrellisExchange(self.network, lambda frames: self.draw_frames(channel, frames, rng))

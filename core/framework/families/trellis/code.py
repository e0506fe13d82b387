"""A code that is decoded on trellises."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import attrs
import numpy as np

from ...protocols import Array, Channel, Code
from .exchange import Exchange, TrellisExchange
from .machines import Machine
from .network import Network


@attrs.frozen(kw_only=True, eq=False)
class Component:
    """A terminated `machine` that takes the message bits one by one, in this `order`.

    `places` is (k + tail, width): where each of its outputs lies in the codeword, or -1.
    """

    machine: Machine
    places: Array
    order: Array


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

    def rejected(self, symbols: Array) -> Array | None:
        """Which rows of message symbols fail a check that the trellises leave out, such as a CRC; None without one."""
        return None

    @property
    def sent_labels(self) -> Array | None:
        """With rate matching: the channel symbol that each sent bit is a copy of."""
        return None

    def components(self) -> Sequence[Component]:
        """For max-log decoding, if the code is one such encoder, or two systematic ones in parallel."""
        return ()

    def trellis_warnings(self) -> Sequence[str]:
        """How the network falls short of the code. Decoders show them with their results."""
        return ()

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

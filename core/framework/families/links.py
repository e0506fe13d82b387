"""Words of an outer code, sent as blocks of an inner one."""

import math
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..protocols import Array, Channel, Code
from ..traits import OuterAndInner, has_trait
from .linear import checked_llrs
from .signals import GaussianChannel, Reception

__all__ = ["BlockLink"]


class BlockLink:
    """What the two components of a code that offers `outer-and-inner` each see of it.

    Attributes:
        inner: The code that is sent.
        outer: The one that takes the message.
        inner_places: Shape (blocks, bits): where each block's message lies in the frame.
        outer_places: Shape (words, bits): the same for the outer code's words.

    Examples:
        >>> import framework
        >>> code = framework.make_code("concatenated:outer=hamming,inner=hamming")
        >>> link = BlockLink(code, framework.make_channel("bsc:p=0.1"))
        >>> link.outer_places.shape, link.inner_places.shape
        ((4, 7), (7, 4))
    """

    def __init__(self, code: Code, channel: Channel) -> None:
        self._rate = code.k / code.n
        self._channel = channel
        assert has_trait(code, OuterAndInner)
        self.inner = code.inner
        self.outer = code.outer_code
        self.inner_places: Array = np.arange(code.coded_bits).reshape(-1, code.inner.k)
        self.outer_places: Array = code.places

    @cached_property
    def block_channel(self) -> Channel:
        """The channel with the same noise, stated for each use, so that it means the same for the inner code alone."""
        channel = self._channel
        if "binary" in self.inner.offers or not isinstance(channel, GaussianChannel) or channel.snr is not None:
            return channel
        return channel.with_values(ebn0=None, snr=-10 * math.log10(channel.noise_variance(self._rate)))

    def blocks_of(self, seen: Array | Reception, frames: Array | slice = slice(None)) -> Array | Reception:
        """What the inner code's decoder sees of some frames, with a row for each block."""
        blocks = len(self.inner_places)
        if "binary" in self.inner.offers:
            assert not isinstance(seen, Reception)
            return checked_llrs(seen, blocks * self.inner.n)[frames].reshape(-1, self.inner.n)
        found = seen if isinstance(seen, Reception) else Reception(*seen if isinstance(seen, tuple) else (seen,))
        parts = [np.asarray(part) for part in (found.samples, found.gains) if part is not None]
        if any(part.ndim < 3 or part.shape[:2] != (len(parts[0]), blocks) for part in parts):
            raise InputError(f"samples and gains need a shape that begins (frames, {blocks}), not {parts[-1].shape}")
        return Reception(*(part[frames].reshape(-1, *part.shape[2:]) for part in parts))

"""A frame of an outer code, sent as blocks of a space-time code."""

import math
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...protocols import Array, Channel, Code
from ...traits import CodedSpaceTime, has_trait
from ..signals import GaussianChannel, Reception


class BlockLink:
    """What the two components of a code that offers `coded-space-time` each see of it.

    Attributes:
        inner: The space-time code.
        inner_places: Shape (blocks, bits): where each block's bits lie in the frame.
        outer_places: Shape (1, bits): the same for the outer code's word.
    """

    def __init__(self, code: Code, channel: Channel) -> None:
        self._rate = code.k / code.n
        self._channel = channel
        assert has_trait(code, CodedSpaceTime)
        self.inner = code.inner
        self.inner_places: Array = np.arange(code.coded_bits).reshape(-1, code.inner.k)
        self.outer_places: Array = code.places[None]

    @cached_property
    def block_channel(self) -> Channel:
        """The channel with the same noise, stated for each use, so that it means the same for the inner code alone."""
        channel = self._channel
        if not isinstance(channel, GaussianChannel) or channel.snr is not None:
            return channel
        return channel.with_values(ebn0=None, snr=-10 * math.log10(channel.noise_variance(self._rate)))

    def blocks_of(self, seen: Reception) -> tuple[int, Reception]:
        """The number of frames, and their blocks with a row each."""
        found = Reception.of(seen, (len(self.inner_places), None, self.inner.n))
        shape = (*found.samples.shape[:3], self.inner.antennas)
        if found.gains is None or (found.gains.shape != shape and (1, *found.gains.shape) != shape):
            raise InputError(f"this decoder needs (samples, gains), with gains of shape {shape}")
        samples, gains = (part.reshape(-1, *part.shape[-2:]) for part in (found.samples, found.gains))
        return len(found.samples), Reception(samples, gains)

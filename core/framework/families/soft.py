"""Soft in, soft out: the contract, and the one loop that exchanges what its components know.

An LLR is log P(0) / P(1). A component is told what others know of some bits, the *a priori* LLRs. It adds what it knows
itself, and gets the *a posteriori* ones. Only the difference, the *extrinsic* LLRs, is passed on, so that no component
is told its own news again.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, cast

import attrs
import numpy as np

from ..errors import InputError, PluginError
from ..protocols import Array, CompiledDecoder, Estimate
from ..protocols.batches import Answer, Seen
from .checks import CERTAIN

__all__ = ["Exchanged", "SoftDecoder", "SoftEstimate", "Station", "checked_priors", "exchange"]


@attrs.frozen(kw_only=True, eq=False)
class SoftEstimate:
    """What a soft decoder returns.

    Attributes:
        estimate: Its hard answer, as `decode` would give it.
        llrs: Shape (rows, bits): the a posteriori LLRs.
        extrinsic: The same less the a priori ones.
    """

    estimate: Estimate[Array]
    llrs: Array
    extrinsic: Array

    @classmethod
    def of(cls, estimate: Estimate[Array], llrs: Array, priors: Array | None) -> "SoftEstimate":
        """From the a posteriori LLRs."""
        return cls(estimate=estimate, llrs=llrs, extrinsic=llrs if priors is None else llrs - priors)


class SoftDecoder(CompiledDecoder[Seen, Answer], Generic[Seen, Answer]):
    """A compiled decoder whose settings offer `soft-output`.

    Its *bits* are those that it shares with its neighbours in a link: the n bits that a binary code sends, or the
    message bits of a space-time code or a modulation.

    Examples:
        Each bit of a repetition code learns the sum of the other two.

        >>> import framework
        >>> decoder = framework.compile_decoder("bcjr", code="convolutional:generators=[1,1,1],length=1")
        >>> decoder.soft(None, [[1.0, 2.0, -0.5]]).extrinsic.round(2).tolist()
        [[1.5, 0.5, 3.0]]
    """

    @staticmethod
    def of(decoder: CompiledDecoder) -> "SoftDecoder":
        """A compiled decoder that must meet this contract, whether or not it is a subclass."""
        if not callable(getattr(decoder, "soft", None)):
            raise PluginError(f"{type(decoder).__name__} has no method soft, though its decoder offers soft-output")
        return cast(SoftDecoder, decoder)

    @abstractmethod
    def soft(self, seen: Seen | None, priors: Array | None = None) -> SoftEstimate:
        """Decode with a priori LLRs of shape (rows, bits). A binary code's `seen` may be None, for no observation."""


def checked_priors(priors: Array, rows: int | None, bits: int) -> Array:
    """A priori LLRs as finite float32 numbers."""
    llrs = np.atleast_2d(priors)
    if llrs.shape != (len(llrs) if rows is None else rows, bits) or llrs.dtype.kind not in "iuf":
        raise InputError(
            f"the priors must be LLRs of shape ({rows or 'rows'}, {bits}), not {llrs.shape} of {llrs.dtype}"
        )
    if np.isnan(llrs).any():
        raise InputError("a prior is NaN")
    return np.asarray(np.clip(llrs, -CERTAIN, CERTAIN, dtype=np.result_type(llrs, np.float32)), np.float32)


@attrs.frozen(kw_only=True, eq=False)
class Station:
    """A soft decoder's place in a frame.

    Attributes:
        decoder: It is called once for all the words of all frames.
        places: Shape (words, bits): where each bit of each of its words lies in the frame. This is the interleaver.
        seen: For some frames' numbers, what it observes itself, with a row for each of their words. By default nothing.
        others: The extrinsic LLR of the frame's other bits: 0, or `CERTAIN` where they are known to be 0.
    """

    decoder: SoftDecoder
    places: Array
    seen: Callable[[Array], object] = attrs.field(factory=lambda: lambda frames: None)
    others: float = 0.0


@attrs.frozen(kw_only=True, eq=False)
class Exchanged:
    """One station's turn.

    Attributes:
        station: Its number.
        frames: The numbers of the frames that were still open.
        found: Its answer, with a row for each word of each of those frames.
    """

    station: int
    frames: Array
    found: SoftEstimate


def exchange(
    stations: Sequence[Station],
    llrs: Array,
    *,
    iterations: int,
    scale: float = 1.0,
    ceiling: float = math.inf,
    is_open: Array | None = None,
) -> Iterator[Exchanged]:
    """Let the stations speak in turn. Each hears `llrs`, and `scale` times the extrinsic LLRs of the one before it.

    `llrs` has the shape (frames, bits), and holds what the channel says of the bits themselves. A priori LLRs are cut
    at `ceiling`. To stop a frame early, clear its entry in the mask `is_open` between two turns.
    """
    priors = llrs.copy()
    for _ in range(iterations):
        for number, station in enumerate(stations):
            frames = np.arange(len(llrs)) if is_open is None else np.flatnonzero(is_open)
            if not len(frames):
                return
            told = priors[frames].take(station.places, axis=1).clip(-ceiling, ceiling)
            found = station.decoder.soft(station.seen(frames), told.reshape(-1, told.shape[2]))
            extrinsic = np.full((len(frames), llrs.shape[1]), station.others, llrs.dtype)
            extrinsic[:, station.places] = found.extrinsic.reshape(told.shape)
            priors[frames] = llrs[frames] + llrs.dtype.type(scale) * extrinsic
            yield Exchanged(station=number, frames=frames, found=found)

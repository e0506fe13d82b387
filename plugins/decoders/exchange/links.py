"""The decoders of an inner and an outer code at work on one frame."""

import attrs
import numpy as np

from framework import Array, CompiledDecoder, Estimate
from framework.families.checks import CERTAIN
from framework.families.linear import WithMessage
from framework.families.links import BlockLink
from framework.families.signals import Reception
from framework.families.soft import SoftDecoder, SoftEstimate, Station, exchange
from framework.methods import arrays_of

from ..doubts import as_estimate

HARD_CROSSOVER = 0.01  # what an outer decoder is told of the inner one's hard decisions
_HARD_LLR = np.log(1 / HARD_CROSSOVER - 1)
_BITS_PER_CALL = 2**19
Seen = Array | Reception


@attrs.frozen
class OfMessage(SoftDecoder[Array, Array]):
    """A binary code's soft decoder, whose bits are its message's."""

    _decoder: SoftDecoder
    _code: WithMessage

    def decode(self, seen: Array) -> Estimate[Array]:
        return self.soft(seen).estimate

    def soft(self, seen: Array | None, priors: Array | None = None) -> SoftEstimate:
        assert seen is not None
        llrs = np.zeros((len(seen), self._code.code.n), np.float32)
        llrs[:, self._code.word] = seen
        if priors is not None:
            llrs[:, self._code.message] += priors
        found = self._decoder.soft(llrs.clip(-CERTAIN, CERTAIN))
        return SoftEstimate.of(found.estimate, found.llrs[:, self._code.message], priors)


@attrs.frozen
class FromDecisions(SoftDecoder):
    """A decoder without soft output, whose every bit is taken to be as sure."""

    _decoder: CompiledDecoder

    def decode(self, seen: Seen) -> Estimate[Array]:
        return as_estimate(self._decoder.decode(seen))

    def soft(self, seen: Seen | None, priors: Array | None = None) -> SoftEstimate:
        assert seen is not None
        found = self.decode(seen)
        return SoftEstimate.of(found, np.array([_HARD_LLR, -_HARD_LLR], np.float32).take(found.value), None)


def known_bits(link: BlockLink, frames: int) -> Array:
    """LLRs of whole frames, which tell of the padding alone."""
    llrs = np.full(link.inner_places.size, CERTAIN, np.float32)
    llrs[link.outer_places] = 0
    return np.tile(llrs, (frames, 1))


def detected(link: BlockLink, inner: SoftDecoder, seen: Seen) -> tuple[Array, Array]:
    """After one pass of the inner decoder, for each bit of each outer word: its LLR, and whether its block gave up."""
    blocks = link.blocks_of(seen)
    frames = len(arrays_of(blocks)[0]) // len(link.inner_places)
    is_padded = link.outer_places.size < link.inner_places.size
    found = inner.soft(blocks, known_bits(link, frames).reshape(-1, link.inner.k) if is_padded else None)
    llrs = found.llrs.reshape(frames, -1).take(link.outer_places, axis=1).reshape(-1, link.outer.n)
    gave_up = found.estimate.gave_up
    if gave_up is None or not gave_up.any():
        return llrs, np.broadcast_to(False, llrs.shape)
    return llrs, gave_up.reshape(frames, -1).take(link.outer_places // link.inner.k, axis=1).reshape(llrs.shape)


def _flags(found: Estimate, frames: int) -> Array:
    """The frames in which some word gave up."""
    return (
        np.zeros(frames, bool) if found.gave_up is None else np.asarray(found.gave_up.reshape(frames, -1).any(axis=1))
    )


@attrs.frozen(kw_only=True, slots=False)
class _OnALink(CompiledDecoder[Seen, Array]):
    link: BlockLink
    inner: SoftDecoder

    @property
    def batch_rows(self) -> int:  # type: ignore[override]
        return max(_BITS_PER_CALL // self.link.inner_places.size, 32 // len(self.link.outer_places), 1)

    @property
    def _heeds_inner(self) -> bool:
        """A detector gives up only at its limit on work. An inner code's decoder gives up on errors, as expected."""
        return "binary" not in self.link.inner.offers


@attrs.frozen(kw_only=True, slots=False)
class OnePass(_OnALink):
    """With `erase`, LLRs up to that size and the blocks that gave up are first tried as erasures."""

    outer: CompiledDecoder
    erase: float | None = None

    def decode(self, seen: Seen) -> Estimate[Array]:
        llrs, is_lost = detected(self.link, self.inner, seen)
        frames = len(llrs) // len(self.link.outer_places)
        found = as_estimate(self.outer.decode(llrs)) if self.erase is None else self._with_erasures(llrs, is_lost)
        gave_up = _flags(found, frames)
        if self._heeds_inner:
            gave_up = gave_up | is_lost.reshape(frames, -1).any(axis=1)
        messages = np.reshape(found.value, (frames, -1))
        details = {"by_iteration": (messages,), "iterations": np.ones(frames, np.int64)}
        return Estimate(value=messages, gave_up=gave_up, details=details)

    def _with_erasures(self, llrs: Array, is_lost: Array) -> Estimate[Array]:
        is_erased = is_lost | (np.abs(llrs) <= self.erase)
        found = as_estimate(self.outer.decode(np.where(is_erased, np.float32(0), llrs)))
        if found.gave_up is None or not len(rows := np.flatnonzero(found.gave_up & is_erased.any(axis=1))):
            return found
        messages = np.array(found.value)
        gave_up = found.gave_up.copy()
        again = as_estimate(self.outer.decode(llrs[rows]))
        messages[rows] = again.value
        gave_up[rows] = again.gave_up
        return Estimate(value=messages, gave_up=gave_up)


@attrs.frozen(kw_only=True, slots=False)
class Iterated(_OnALink):
    """If it `stops`, a frame ends once no outer word gives up."""

    outer: SoftDecoder
    iterations: int
    stops: bool

    def decode(self, seen: Seen) -> Estimate[Array]:
        link = self.link
        frames = len(arrays_of(link.blocks_of(seen))[0]) // len(link.inner_places)
        stations = [
            Station(decoder=self.inner, places=link.inner_places, seen=lambda rows: link.blocks_of(seen, rows)),
            Station(decoder=self.outer, places=link.outer_places),
        ]
        history = np.zeros((self.iterations, frames, len(link.outer_places) * link.outer.k), np.uint8)
        counts = np.zeros(frames, np.int64)
        is_open = np.ones(frames, bool)
        gave_up = np.zeros(frames, bool)
        cut_short = np.zeros(frames, bool)
        for turn in exchange(stations, known_bits(link, frames), iterations=self.iterations, is_open=is_open):
            found = turn.found.estimate
            flags = _flags(found, len(turn.frames))
            if turn.station == 0:
                cut_short[turn.frames] |= flags & self._heeds_inner
                continue
            history[counts[turn.frames[0]] :, turn.frames] = np.reshape(found.value, (len(turn.frames), -1))
            counts[turn.frames] += 1
            gave_up[turn.frames] = flags
            if self.stops:
                is_open[turn.frames] = flags
        details = {"by_iteration": tuple(history), "iterations": counts}
        return Estimate(value=history[-1], gave_up=gave_up | cut_short, details=details)

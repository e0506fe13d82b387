"""An outer code, an interleaver and an inner code."""

from collections.abc import Mapping, Sequence, Set
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from framework import Array, Channel, InputError, Json, Observation, param, parameter_group, plugin, varying
from framework.algebra import BinaryMatrix
from framework.families.linear import BinaryCode, Encoder, GeneratorEncoder, LinearCode, check_dense_size
from framework.families.signals import MessageCode, Reception, Transmission, checked_symbols
from framework.families.trellis import Exchange
from framework.formats import read_indices
from framework.traits import OwnModulation, Symbols, has_trait

from .exit_chart import LinkChart

_MOST_BITS = 2**21
_MOST_PADDING = 0.02
_OF_A_SIGNAL = frozenset({"antennas", "channel-knowledge", "coherent", "noncoherent", "waveform"})
OF_A_LINK = MessageCode.offers | {"exit-chart", "outer-and-inner"}
_BLIND = frozenset({"noncoherent", "noncoherent-codebook"})


class Frame(MessageCode):
    """Words of `outer_code` in a frame, which `inner` sends in blocks. Any places left over carry zeros."""

    inner: MessageCode
    outer_code: BinaryCode
    words: int | None

    def order(self) -> Array:
        """The place in the frame of each bit of the words, taken one word after another."""
        return np.arange(self.word_count * self.outer_code.n)

    @cached_property
    def word_count(self) -> int:
        if self.words:
            return self.words
        counts = np.arange(1, self.inner.k + 1)
        bits = counts * self.outer_code.n
        return int(counts[np.argmax(-bits % self.inner.k <= _MOST_PADDING * bits)])

    @cached_property
    def coded_bits(self) -> int:
        bits = -(-self.word_count * self.outer_code.n // self.inner.k) * self.inner.k
        if max(bits, bits // self.inner.k * self.inner.n) > _MOST_BITS:
            raise InputError(f"its frame is above the limit of {_MOST_BITS:,} bits or channel uses")
        return int(bits)

    @cached_property
    def places(self) -> Array:
        _ = self.coded_bits
        return self.order().reshape(self.word_count, -1)

    @property
    def n(self) -> int:
        return self.coded_bits // self.inner.k * self.inner.n

    @property
    def k(self) -> int:
        return self.word_count * self.outer_code.k

    @cached_property
    def _sources(self) -> Array:
        """For each place, its bit of the words; or the zero after them."""
        sources = np.full(self.coded_bits, self.places.size)
        sources[self.places.ravel()] = np.arange(self.places.size)
        return sources

    def interleaved(self, messages: Array) -> Array:
        words = self.outer_code.encode(messages.reshape(-1, self.outer_code.k)).reshape(len(messages), -1)
        return np.pad(words, ((0, 0), (0, 1))).take(self._sources, axis=1)

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        blocks = self.inner.encode(self.interleaved(messages).reshape(-1, self.inner.k))
        return blocks.reshape(len(messages), -1, *(() if "binary" in self.offers else blocks.shape[1:]))

    def check(self) -> None:
        self.outer_code.check()
        self.inner.check()
        _ = self.places

    def warnings(self) -> Sequence[str]:
        lines = [*self.outer_code.warnings(), *self.inner.warnings()]
        if (padding := self.coded_bits - self.places.size) > _MOST_PADDING * self.places.size:
            lines.append(f"{padding} of the inner code's {self.coded_bits} message bits are padding, which costs rate")
        return lines

    def facts(self) -> dict[str, Json]:
        counts = {"outer_words": self.word_count, "inner_words": self.coded_bits // self.inner.k}
        return {"n": self.n, "k": self.k, "d": None, "rate": self.k / self.n, **counts}


class SignalFrame(Frame):
    """One whose inner code makes complex samples."""

    @varying(OF_A_LINK)
    def offers(self) -> Set[str]:
        return OF_A_LINK | self.inner.offers & _OF_A_SIGNAL

    @property
    def default_channel(self) -> str | None:  # type: ignore[override]
        return self.inner.default_channel

    @property
    def shot_size(self) -> int:
        return max(2 * self.coded_bits, self.coded_bits // self.inner.k * self.inner.shot_size // 4)

    def observe(self, sent: Transmission, received: Reception) -> Observation:
        is_blind = not _BLIND.isdisjoint(self.inner.offers)
        return super().observe(sent, Reception(received.samples) if is_blind else received)

    def exchange(self, channel: Channel, rng: np.random.Generator) -> Exchange:
        sent = self.emit(LinkChart.frames, rng)
        seen = self.observe(sent, channel.apply(sent, rng)).seen
        return LinkChart(self, channel, self.interleaved(sent.message), seen)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"ebn0": (0, 2, 4, 6, 8)}


class BinaryFrame(Frame, BinaryCode):
    """One that sends bits."""

    offers = BinaryCode.offers | {"outer-and-inner"}

    @property
    def modulation_settings(self) -> Mapping[str, object]:
        return self.inner.modulation_settings if has_trait(self.inner, OwnModulation) else {}


@parameter_group
class _Joined(Frame):
    title = "concatenated"
    outer: BinaryCode = param(help="the code that takes the message")
    interleaver: Literal["random", "block", "none"] | tuple[int, ...] | Path = param(
        "random", help="block spreads each outer word evenly; a list or file has the outer bit for each place"
    )
    words: int | None = param(
        None, help="of the outer code in a frame; by default the fewest that fill the inner's", low=1, high=_MOST_BITS
    )
    seed: int = param(0, help="of the random interleaver", low=0)

    @property
    def outer_code(self) -> BinaryCode:  # type: ignore[override]
        return self.outer

    def order(self) -> Array:
        bits = super().order()
        if self.interleaver == "none":
            return bits
        # An algebraic code corrects whole symbols, so their bits stay together.
        width = self.outer.symbol_bits if has_trait(self.outer, Symbols) else 1
        if self.interleaver in ("block", "random"):
            symbols = self._symbol_order(self.coded_bits // width, width)[: len(bits) // width]
            return np.ravel(width * symbols[:, None] + np.arange(width))
        given = read_indices(self.interleaver) if isinstance(self.interleaver, Path) else np.array(self.interleaver)
        if not np.array_equal(np.sort(given), bits):
            raise InputError(f"the interleaver must have each of the numbers 0 to {len(bits) - 1} once")
        return np.argsort(given)

    def _symbol_order(self, places: int, width: int) -> Array:
        if self.interleaver == "random":
            return np.random.default_rng(self.seed).permutation(places)
        if self.word_count > 1:
            return np.arange(self.word_count * self.outer.n // width).reshape(-1, self.word_count).T.ravel()
        return np.argsort(np.arange(places) % max(self.inner.k // width, 1), kind="stable")


@plugin
class Concatenated(_Joined, SignalFrame):
    """An outer code, an interleaver, and an inner code: a space-time code, a modulation, or a second code.

    A frame may hold several words of either, and counts as one block.

    Examples:
        >>> import framework
        >>> code = framework.make_code("concatenated:outer=wifi-ldpc,inner=aladdin")
        >>> code.k, code.n
        (324, 162)
    """

    inner: MessageCode = param(help="the code that is sent")

    def validate(self) -> None:
        if self.inner.retransmits:
            raise InputError("harq goes around a concatenated code, and not within it")


@plugin
class BinaryConcatenated(_Joined, BinaryFrame):
    """An outer code, an interleaver, and a binary inner code."""

    inner: BinaryCode = param(help="the code that is sent")


@plugin
class LinearConcatenated(_Joined, BinaryFrame, LinearCode):
    """An outer code, an interleaver, and an inner code: a space-time code, a modulation, or a second code.

    A frame may hold several words of either, and counts as one block. Two linear codes make a linear one.

    Examples:
        >>> import framework
        >>> framework.make_code("concatenated:outer=hamming,inner=repetition").distance
        9
    """

    offers = BinaryFrame.offers | LinearCode.offers
    outer: LinearCode = param(help="the code that takes the message")
    inner: LinearCode = param(help="the code that is sent")

    def build(self) -> Encoder:
        check_dense_size(self.n, self.n)
        words = self.encode(np.eye(self.k, dtype=np.uint8))
        return GeneratorEncoder(BinaryMatrix.of(words if self.mask is None else words ^ self.mask))

    @cached_property
    def mask(self) -> Array | None:
        word = self.encode(np.zeros((1, self.k), np.uint8))[0]
        return word if word.any() else None

    def check(self) -> None:
        Frame.check(self)

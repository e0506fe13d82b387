"""Bit-interleaved coded modulation over a space-time code."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from framework import (
    Array,
    Channel,
    CompiledDecoder,
    Decoder,
    InputError,
    compile_decoder,
    make_channel,
    make_code,
    make_decoder,
    param,
    plugin,
)
from framework.families.checks import CERTAIN
from framework.families.linear import BinaryCode
from framework.families.signals import MessageCode, checked_symbols
from framework.families.soft import SoftDecoder
from framework.families.space_time import BlockLink, LinearSpaceTimeCode
from framework.families.trellis import Exchange

_EXIT_FRAMES = 16
_DEFAULT_GENERATORS = (7, 5)
_DEFAULT_LENGTH = 1022


@plugin
class CodedSpaceTime(MessageCode):
    """A binary code and a bit interleaver before a linear space-time code. Each of its blocks fades on its own."""

    title = "coded space-time"
    offers = MessageCode.offers | {"antennas", "channel-knowledge", "coded-space-time", "exit-chart"}
    default_channel = "mimo-rayleigh"
    inner: LinearSpaceTimeCode = param("aladdin", help="a linear space-time code")
    generators: tuple[int, ...] = param(_DEFAULT_GENERATORS, help="of a convolutional outer code, in octal", low=0)
    length: int = param(_DEFAULT_LENGTH, help="its message bits", low=1, high=10**6)
    seed: int = param(0, help="of the interleaver", low=0)
    outer: BinaryCode | None = param(None, help="any binary code in its place", added=True)

    def validate(self) -> None:
        if not isinstance(self.inner, LinearSpaceTimeCode):
            raise InputError("inner must be a linear space-time code, such as aladdin or golden")
        if self.outer is not None and (self.generators, self.length) != (_DEFAULT_GENERATORS, _DEFAULT_LENGTH):
            raise InputError("give either outer, or generators and length")

    @cached_property
    def outer_code(self) -> BinaryCode:
        return self.outer or make_code("convolutional", generators=self.generators, length=self.length)

    @cached_property
    def places(self) -> Array:
        """Of each coded bit in the frame. Any places left over carry zeros."""
        return np.random.default_rng(self.seed).permutation(self.coded_bits)[: self.outer_code.n]

    @property
    def coded_bits(self) -> int:
        return -(-self.outer_code.n // self.inner.k) * self.inner.k

    @property
    def n(self) -> int:
        return self.coded_bits // self.inner.k * self.inner.n

    @property
    def k(self) -> int:
        return self.outer_code.k

    @property
    def shot_size(self) -> int:
        return 2 * self.coded_bits

    def interleaved(self, messages: Array) -> Array:
        frame = np.zeros((len(messages), self.coded_bits), np.uint8)
        frame[:, self.places] = self.outer_code.encode(messages)
        return frame

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        words = self.inner.encode(self.interleaved(messages).reshape(-1, self.inner.k))
        return words.reshape(len(messages), -1, *words.shape[1:])

    def exchange(self, channel: Channel, rng: np.random.Generator) -> Exchange:
        return _Chart(self, channel, rng)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"ebn0": (-1, 0, 1, 2, 3)}


class _Chart(Exchange):
    """The two soft components, with chances in place of LLRs."""

    size = 2

    def __init__(self, code: CodedSpaceTime, channel: Channel, rng: np.random.Generator) -> None:
        sent = code.emit(_EXIT_FRAMES, rng)
        link = BlockLink(code, channel)
        self.truth = code.interleaved(sent.message)
        self._link = link
        _, self._blocks = link.blocks_of(channel.apply(sent, rng))
        self._detector = SoftDecoder.of(compile_decoder("soft-sphere", code=code.inner, channel=link.block_channel))
        self._decoder = SoftDecoder.of(_soft_decoder_of(code.outer_code))

    def extrinsic(self, component: int, priors: Array) -> Array:
        from scipy.special import expit

        logs = np.log(priors.astype(float) + 1e-30)
        llrs = logs[..., 0] - logs[..., 1]
        places = self._link.outer_places if component else self._link.inner_places
        told = llrs[:, places].reshape(-1, places.shape[1])
        found = self._decoder.soft(None, told) if component else self._detector.soft(self._blocks, told)
        replies = np.full(llrs.shape, CERTAIN)  # the padding is known
        replies[:, places] = found.extrinsic.reshape(len(llrs), *places.shape)
        return np.asarray(expit(replies[..., None] * [1, -1]))


def _soft_decoder_of(code: BinaryCode) -> CompiledDecoder:
    channel = make_channel("awgn:ebn0=0")
    chosen: Decoder = make_decoder("auto:offering=soft-output").resolved(code, channel)
    return chosen.compile(code, channel)

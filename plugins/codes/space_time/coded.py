"""Bit-interleaved coded modulation over a space-time code."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from framework import Array, Channel, InputError, make_code, param, plugin
from framework.families.signals import MessageCode, Reception, checked_symbols
from framework.families.space_time import Detector, LinearSpaceTimeCode
from framework.families.trellis import Exchange, Machine, Network, Region, Trellis, Workspace

_MARGIN, _MAX_NODES, _EXIT_FRAMES = 24.0, 10**6, 16


@plugin
class CodedSpaceTime(MessageCode):
    """A convolutional code and a bit interleaver before a linear space-time code. Each codeword fades on its own."""

    title = "coded space-time"
    offers = MessageCode.offers | {"antennas", "channel-knowledge", "coded-space-time", "exit-chart"}
    default_channel = "mimo-rayleigh"
    inner: Any = param("aladdin", help="a linear space-time code's spec, in quotes if it has commas")
    generators: tuple[int, ...] = param((7, 5), help="of the outer code, in octal", low=0)
    length: int = param(1022, help="message bits", low=1, high=10**6)
    seed: int = param(0, help="of the interleaver", low=0)

    def validate(self) -> None:
        # As a part, so that the files it reads count towards this code's identity.
        object.__setattr__(self, "inner", make_code(self.inner))
        if not isinstance(self.inner, LinearSpaceTimeCode):
            raise InputError("inner must be a linear space-time code, such as aladdin or golden")

    @cached_property
    def machine(self) -> Machine:
        return Machine.from_octal([self.generators])

    @cached_property
    def places(self) -> Array:
        """Of each coded bit in the frame. Any places left over carry zeros."""
        count = (self.length + self.machine.tail) * self.machine.width
        return np.random.default_rng(self.seed).permutation(self.coded_bits)[:count]

    @property
    def coded_bits(self) -> int:
        return int(-(-(self.length + self.machine.tail) * self.machine.width // self.inner.k) * self.inner.k)

    @property
    def n(self) -> int:
        return int(self.coded_bits // self.inner.k * self.inner.n)

    @property
    def k(self) -> int:
        return self.length

    @property
    def shot_size(self) -> int:
        return 2 * self.coded_bits

    @cached_property
    def network(self) -> Network:
        coded = Region(self.coded_bits, 2)
        message = coded.followed_by(self.k, 2)
        outputs, inputs = (
            coded.slots(self.places.reshape(-1, self.machine.width)),
            message.slots(np.arange(self.k)[:, None]),
        )
        return Network(
            trellises=[Trellis(self.machine.runs(outputs, inputs, observed=False))], channel=coded, message=message
        )

    def interleaved(self, messages: Array) -> Array:
        frame = np.zeros((len(messages), self.coded_bits), np.uint8)
        frame[:, self.places] = self.machine.encode(messages).reshape(len(messages), -1)
        return frame

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        words: Array = self.inner.encode(self.interleaved(messages).reshape(-1, self.inner.k))
        return words.reshape(len(messages), -1, *words.shape[1:])

    def link(self, seen: Any, channel: Any) -> "_Link":
        return _Link(self, Reception.of(seen, (self.n // self.inner.n, None, self.inner.n)), channel)

    def exchange(self, channel: Channel, rng: np.random.Generator) -> Exchange:
        sent = self.emit(_EXIT_FRAMES, rng)
        link = self.link(channel.apply(sent, rng), channel)
        link.truth = self.interleaved(sent.message)
        return link

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"ebn0": (-1, 0, 1, 2, 3)}


class _Link(Exchange):
    size = 2

    def __init__(self, code: CodedSpaceTime, seen: Reception, channel: Any) -> None:
        shape = (*seen.samples.shape[:3], code.inner.antennas)
        if seen.gains is None or seen.gains.shape not in (shape, shape[1:] * (shape[0] == 1) or None):
            raise InputError(f"this decoder needs (samples, gains), with gains of shape {shape}")
        self.frames, self._space = len(seen.samples), Workspace(code.network)
        self._seen = Reception(*(part.reshape(-1, *part.shape[-2:]) for part in (seen.samples, seen.gains)))
        self._detector = Detector(code.inner, channel.noise_variance(code.k / code.n))
        self.decisions, self.cut_short = np.zeros((self.frames, code.k), np.uint8), np.zeros(self.frames, bool)

    def extrinsic(self, component: int, priors: Array) -> Array:
        if component == 0:
            logs = np.log(priors.astype(float) + 1e-30)
            llrs = (logs[..., 0] - logs[..., 1]).reshape(len(self._seen.samples), -1)
            found = self._detector.search(self._seen, max_nodes=_MAX_NODES, margin=_MARGIN, priors=llrs)
            self.cut_short |= found.cut_short.reshape(self.frames, -1).any(axis=1)
            return np.asarray(1 / (1 + np.exp(found.llrs.reshape(self.frames, -1, 1) * [-1, 1])))
        space, replies = self._space, np.empty_like(priors)
        for start in range(0, self.frames, space.lanes):
            rows, count = slice(start, start + space.lanes), min(space.lanes, self.frames - start)
            space.chances(space.network.channel, 0)[..., :count] = priors[rows].transpose(1, 2, 0)
            space.chances(space.network.channel, 1)[:] = [[1], [0]]  # the padding is known
            space.run(0)
            replies[rows] = space.chances(space.network.channel, 1)[..., :count].transpose(2, 0, 1)
            self.decisions = np.concatenate(
                [self.decisions[:start], space.decide()[0][:count], self.decisions[start + count :]]
            )
        return replies

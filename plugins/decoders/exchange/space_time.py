"""A soft space-time detector that iterates with an outer code."""

from collections.abc import Sequence, Set

import attrs
import numpy as np

from framework import (
    Array,
    Bid,
    Channel,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    Wrapper,
    make_channel,
    param,
    plugin,
)
from framework.families.checks import CERTAIN
from framework.families.signals import Reception
from framework.families.soft import SoftDecoder, Station, exchange
from framework.families.space_time import BlockLink
from framework.traits import CodedSpaceTime, has_trait


@plugin
class Turbo(Wrapper[Reception, Array, Code, Channel]):
    """A soft detector of the space-time code and a soft decoder of the outer code exchange extrinsic LLRs.

    It takes samples of shape (frames, blocks, receivers, uses) with their gains, and answers with the message bits.

    Examples:
        >>> import framework
        >>> code = "coded-space-time:inner=golden,outer=wifi-ldpc"
        >>> (point,) = framework.run(code=code, decoder="turbo:decoder=bp", ebn0=6, shots=4, seed=1)
        >>> point.errors
        0
    """

    needs = frozenset({"coded-space-time"})
    offers = frozenset({"by-iteration"})
    revision = 2
    iterations: int = param(4, help="all are run", low=1, high=1000)
    decoder: Decoder = param("auto:offering=soft-output", help="of the outer code", added=True)
    detector: Decoder = param("soft-sphere", help="of the space-time code", added=True)

    auto_merit = Bid.NEAR_OPTIMAL

    def served(self, name: str, code: Code, channel: Channel) -> Sequence[tuple[Code, Channel]]:
        if name == "detector":
            link = BlockLink(code, channel)
            return [(link.inner, link.block_channel)]
        assert has_trait(code, CodedSpaceTime)
        return [(code.outer_code, make_channel("awgn:ebn0=0"))]  # it only stands for a source of LLRs

    def demanded(self, name: str) -> Set[str]:
        return {"soft-output"}

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder[Reception, Array]:
        inner = self.resolved(code, channel)  # its default decoder is `auto`
        assert isinstance(inner, Turbo)
        detector = inner.detector.compile(*self.served("detector", code, channel)[0])
        decoder = inner.decoder.compile(*self.served("decoder", code, channel)[0])
        return _Iterator(BlockLink(code, channel), SoftDecoder.of(detector), SoftDecoder.of(decoder), self.iterations)


@attrs.frozen(slots=False)
class _Iterator(CompiledDecoder[Reception, Array]):
    _link: BlockLink
    _detector: SoftDecoder
    _decoder: SoftDecoder
    _iterations: int

    batch_rows = 16

    def decode(self, seen: Reception) -> Estimate[Array]:
        link = self._link
        frames, blocks = link.blocks_of(seen)
        stations = [
            Station(decoder=self._detector, places=link.inner_places, seen=lambda _: blocks),
            Station(decoder=self._decoder, places=link.outer_places, others=CERTAIN),
        ]
        answers = []
        cut_short = np.zeros(frames, bool)
        for turn in exchange(stations, np.zeros((frames, link.inner_places.size)), iterations=self._iterations):
            found = turn.found.estimate
            if turn.station == 1:
                answers.append(found.value)
            elif found.gave_up is not None:
                cut_short |= found.gave_up.reshape(frames, -1).any(axis=1)
        gave_up = cut_short if found.gave_up is None else cut_short | found.gave_up
        return Estimate(value=answers[-1], gave_up=gave_up, details={"by_iteration": tuple(answers)})

"""A soft space-time detector that iterates with an outer code."""

from collections.abc import Sequence, Set

from framework import Array, Bid, Channel, Code, CompiledDecoder, Decoder, Wrapper, make_channel, param, plugin
from framework.families.links import BlockLink
from framework.families.signals import Reception
from framework.families.soft import SoftDecoder

from .links import Iterated


@plugin
class Turbo(Wrapper[Reception, Array, Code, Channel]):
    """A preset of `concatenated`: a soft detector and a soft decoder exchange extrinsic LLRs in every iteration.

    It takes samples of shape (frames, blocks, receivers, uses) with their gains, and answers with the message bits.

    Examples:
        >>> import framework
        >>> code = "coded-space-time:inner=golden,outer=wifi-ldpc"
        >>> (point,) = framework.run(code=code, decoder="turbo:decoder=bp", ebn0=6, shots=4, seed=1)
        >>> point.errors
        0
    """

    needs = frozenset({"outer-and-inner", "antennas", "channel-knowledge"})
    offers = frozenset({"by-iteration"})
    revision = 3
    iterations: int = param(4, help="all are run", low=1, high=1000)
    decoder: Decoder = param("auto:offering=soft-output", help="of the outer code", added=True)
    detector: Decoder = param("soft-sphere", help="of the space-time code", added=True)

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Sequence[Bid]:
        return [Bid(decoder=cls(), merit=Bid.NEAR_OPTIMAL)] if "coded-space-time" in code.offers else []

    def served(self, name: str, code: Code, channel: Channel) -> Sequence[tuple[Code, Channel]]:
        link = BlockLink(code, channel)
        if name == "detector":
            return [(link.inner, link.block_channel)]
        return [(link.outer, make_channel("awgn:ebn0=0"))]  # it only stands for a source of LLRs

    def demanded(self, name: str) -> Set[str]:
        return {"soft-output"}

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder:
        own = self.resolved(code, channel)  # its default decoder is `auto`
        assert isinstance(own, Turbo)
        detector = SoftDecoder.of(own.detector.compile(*self.served("detector", code, channel)[0]))
        decoder = SoftDecoder.of(own.decoder.compile(*self.served("decoder", code, channel)[0]))
        link = BlockLink(code, channel)
        return Iterated(link=link, inner=detector, outer=decoder, iterations=self.iterations, stops=False)

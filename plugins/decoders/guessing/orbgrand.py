"""Duffy, An and Médard, Ordered Reliability Bits Guessing Random Additive Noise Decoding."""

from collections.abc import Iterator, Sequence

from framework import Bid, Channel, CompiledDecoder, param, plugin
from framework.families.linear import LinearCode
from framework.traits import Crossover, has_trait

from ..bidding import is_soft_and_guessable
from .problems import is_punctured
from .soft.decoders import SoftGuessing
from .soft.tables import Order


@plugin
class Orbgrand(SoftGuessing):
    """Guess errors by the sum of their bits' ranks in reliability, and among equal sums the lighter first.

    It takes LLRs of shape (frames, n), and answers with the (frames, k) message bits and a confidence in each.

    Examples:
        >>> import framework
        >>> found = framework.decode([[4, 4, -1, 4, 4, 4, 4]], code="hamming", decoder="orbgrand")
        >>> found.values.tolist(), bool(found.confidence[0] > 0.99)
        ([[0, 0, 0, 0]], True)
    """

    title = "ORBGRAND"
    revision = 2
    line: bool = param(
        False, help="fit a line to each shot's reliabilities, and skip the wrong parity on an even code", added=True
    )

    @classmethod
    def bids(cls, code: LinearCode, channel: Channel) -> Iterator[Bid]:
        if is_soft_and_guessable(code, channel):
            yield Bid(decoder=cls(), merit=Bid.NEAR_OPTIMAL - 5)

    def check(self, code: LinearCode, channel: Channel) -> None:
        if self.line:
            super().check(code, channel)

    def warnings(self, code: LinearCode, channel: Channel) -> Sequence[str]:
        if self.line or not has_trait(channel, Crossover):
            return super().warnings(code, channel)
        return ["this channel's bits are equally reliable, so orbgrand ranks them by position; grand does better"]

    def unaffected_revisions(self, code: LinearCode) -> set[int]:
        return set() if is_punctured(code) else {2}

    def compile(self, code: LinearCode, channel: Channel) -> CompiledDecoder:
        return self._guesser(code, channel, Order.LINE if self.line else Order.RANKS)

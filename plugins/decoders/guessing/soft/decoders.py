"""SGRAND and GCD, and the settings that they share with ORBGRAND."""

from collections.abc import Iterator, Sequence

from framework import Bid, Channel, CompiledDecoder, Decoder, InputError, param, plugin
from framework.families.linear import LinearCode

from ...bidding import is_soft_and_guessable
from ..problems import as_sent
from .guesser import Guesser
from .tables import Order

MOST_BITS = 4096


@plugin
class SoftGuessing(Decoder):
    """Soft output is that of Yuan, Médard, Galligan and Duffy, Soft-Output GRAND and Iterative Decoding."""

    needs = frozenset({"syndromes", "binary"})
    offers = frozenset({"beliefs", "confidence", "doubt", "guesses", "soft-output", "work"})
    max_guesses: int = param(10**6, help="give up after this many", low=1, high=10**13)
    list: int = param(
        1, help="go on to so many codewords, unless fewer leave a doubt below 1e-5", low=1, high=64, added=True
    )
    min_confidence: float = param(
        0.0, help="give up on an answer whose chance of being right is lower", low=0, high=1, added=True
    )
    llrs: bool = param(False, help="also give an LLR for each bit that was sent", added=True)

    def check(self, code: LinearCode, channel: Channel) -> None:
        if code.n > MOST_BITS:
            raise InputError(f"{code.n:,} bits are more than the limit of {MOST_BITS:,}")

    def warnings(self, code: LinearCode, channel: Channel) -> Sequence[str]:
        if (self.min_confidence or self.llrs) and code.k < 4:
            return ["soft output takes the codewords to be many and spread at random, but this code has few"]
        return ()

    def _guesser(self, code: LinearCode, channel: Channel, order: Order, *, reorders: bool = True) -> CompiledDecoder:
        self.check(code, channel)
        return Guesser(
            as_sent(code),
            channel,
            order,
            self.max_guesses,
            size=self.list,
            reorders=reorders,
            least_confidence=self.min_confidence,
            gives_llrs=self.llrs,
        )


@plugin
class Sgrand(SoftGuessing):
    """Guess errors, likeliest first. Unless it gives up, the answer is the most likely codeword.

    After Solomon, Duffy and Médard, Soft Maximum Likelihood Decoding using GRAND.

    Examples:
        >>> import framework
        >>> framework.decode([[-1, -1, 3]], code="repetition", decoder="sgrand").values.tolist()
        [[0]]
    """

    title = "SGRAND"
    revision = 2

    def compile(self, code: LinearCode, channel: Channel) -> CompiledDecoder:
        return self._guesser(code, channel, Order.LIKELIHOOD)


@plugin
class Gcd(SoftGuessing):
    """Guess errors in the information bits and re-encode, until no guess can beat the best word: the most likely one.

    If it gives up, its answer is still the best word that it has met.

    After Ma, Guessing What, Noise or Codeword?, and Duffy et al., Soft-Output Guessing Codeword Decoding.

    Examples:
        >>> import framework
        >>> framework.decode([[-2, -2, 3]], code="repetition", decoder="gcd").values.tolist()
        [[1]]
    """

    title = "GCD"
    revision = 2
    reorder: bool = param(
        False, help="guess on each shot's most reliable information set, which takes far fewer guesses"
    )

    @classmethod
    def bids(cls, code: LinearCode, channel: Channel) -> Iterator[Bid]:
        if is_soft_and_guessable(code, channel):
            yield Bid(decoder=cls(reorder=True), merit=Bid.OPTIMAL - 5)

    def compile(self, code: LinearCode, channel: Channel) -> CompiledDecoder:
        return self._guesser(code, channel, Order.INFORMATION, reorders=self.reorder)

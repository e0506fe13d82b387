"""The decoder of an inner and an outer code."""

from collections.abc import Sequence, Set
from contextlib import suppress

from framework import (
    Array,
    Bid,
    Channel,
    Code,
    CompiledDecoder,
    Decoder,
    InputError,
    Wrapper,
    make_channel,
    make_decoder,
    param,
    plugin,
)
from framework.families.linear import BinaryCode
from framework.families.links import BlockLink
from framework.families.soft import SoftDecoder

from ..auto import Auto
from ..guessing.soft.decoders import SoftGuessing
from .links import HARD_CROSSOVER, FromDecisions, Iterated, OfMessage, OnePass, Seen

_WITH_A_DETECTOR = 4  # iterations
_OF_TWO_CODES = 10
_LONGEST_SOFT_BCH = 255  # bits
_GUESSED_LIST = 4
_SOFT = "soft-output"


@plugin
class Concatenated(Wrapper[Seen, Array, Code, Channel]):
    """The inner code's decoder and then the outer's: once, or in iterations if both give soft output.

    By default it is soft and iterates wherever both codes allow, but for a long BCH or Reed-Solomon code, which gets
    hard decisions. If the outer decoder is `bp`, a frame stops once all its words meet their checks.

    Examples:
        >>> import framework
        >>> (point,) = framework.run(code="concatenated:outer=wifi-ldpc,inner=golden", ebn0=6, shots=4, seed=1)
        >>> point.errors, point.decoder.spec
        (0, 'concatenated:inner=demapper,outer=bp,iterations=4')
    """

    needs = frozenset({"outer-and-inner"})
    offers = frozenset({"by-iteration", "iterations", "work"})
    inner: Decoder = param("auto", help="of the inner code")
    outer: Decoder = param("auto", help="of the outer code")
    iterations: int | None = param(
        None, help="at most; if both are soft, by default 4, or 10 for a binary inner code", low=1, high=1000
    )
    erase: float = param(
        0.0, help="Reed-Solomon first tries as erasures the blocks that gave up, and LLRs up to this", low=0, high=1e6
    )
    auto_merit = Bid.NEAR_OPTIMAL - 0.5

    def served(self, name: str, code: Code, channel: Channel) -> Sequence[tuple[Code, Channel]]:
        link = BlockLink(code, channel)
        if name == "outer":  # its channel only stands for a source of LLRs
            return [(link.outer, make_channel("awgn:ebn0=0" if self._is_soft(link) else f"bsc:p={HARD_CROSSOVER}"))]
        if isinstance(link.inner, BinaryCode) and self._is_soft(link):
            return [(link.inner.with_message.code, link.block_channel)]
        return [(link.inner, link.block_channel)]

    def _is_soft(self, link: BlockLink) -> bool:
        """Whether the inner decoder's LLRs are passed on. An algebraic decoder has a use for them only to erase."""
        is_useless = "bch" in self.outer.needs and not self.erase and "binary" in link.inner.offers
        return _SOFT in self.inner.offers and not is_useless

    def demanded(self, name: str) -> Set[str]:
        return {_SOFT} if (self.iterations or 1) > 1 or (name == "inner" and self.erase) else set()

    def resolved(self, code: Code, channel: Channel) -> Decoder:
        link = BlockLink(code, channel)
        chosen = self
        is_algebraic = "bch" in link.outer.offers and link.outer.n > _LONGEST_SOFT_BCH and "binary" in link.inner.offers
        if self.outer == Auto() and (is_algebraic or self.erase) and (self.iterations or 1) == 1:
            chosen = chosen.with_values(outer="bounded-distance")
        wants_llrs = "bch" not in chosen.outer.needs or self.erase or "binary" not in link.inner.offers
        if self.inner == Auto() and wants_llrs:
            with suppress(InputError):
                own = link.inner.with_message.code if isinstance(link.inner, BinaryCode) else link.inner
                chosen = chosen.with_values(inner=_soft_choice(link.inner, own, link.block_channel))
        if chosen.outer == Auto() and chosen._is_soft(link) and self.iterations != 1:
            with suppress(InputError):
                chosen = chosen.with_values(outer=_soft_choice(link.outer, *chosen.served("outer", code, channel)[0]))
        found = Wrapper.resolved(chosen, code, channel)
        assert isinstance(found, Concatenated)
        if found.iterations is None:
            can_iterate = found._is_soft(link) and _SOFT in found.outer.offers
            usual = _OF_TWO_CODES if "binary" in link.inner.offers else _WITH_A_DETECTOR
            return found.with_values(iterations=usual if can_iterate else 1)
        return found

    def check(self, code: Code, channel: Channel) -> None:
        super().check(code, channel)
        if self.erase and "reed-solomon" not in BlockLink(code, channel).outer.offers:
            raise InputError("erase is for an outer Reed-Solomon code")

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder[Seen, Array]:
        own = self.resolved(code, channel)
        assert isinstance(own, Concatenated)
        link = BlockLink(code, channel)
        inner = own.soft_inner(code, channel)
        outer = own.outer.compile(*own.served("outer", code, channel)[0])
        if own.iterations and own.iterations > 1:
            stops = {"beliefs", "iterations"} <= own.outer.offers
            return Iterated(link=link, inner=inner, outer=SoftDecoder.of(outer), iterations=own.iterations, stops=stops)
        return OnePass(
            link=link, inner=inner, outer=outer, erase=own.erase if "reed-solomon" in link.outer.offers else None
        )

    def soft_inner(self, code: Code, channel: Channel) -> SoftDecoder:
        """The inner decoder, compiled to give LLRs of its message."""
        link = BlockLink(code, channel)
        compiled = self.inner.compile(*self.served("inner", code, channel)[0])
        if not self._is_soft(link):
            return FromDecisions(compiled)
        soft = SoftDecoder.of(compiled)
        return OfMessage(soft, link.inner.with_message) if isinstance(link.inner, BinaryCode) else soft


def _soft_choice(code: Code, served: Code, channel: Channel) -> Decoder:
    """What `auto` has with soft output, unless that would be far worse than its decoder without."""
    chosen: Decoder = make_decoder("auto", offering=(_SOFT,)).resolved(served, channel)
    if isinstance(chosen, SoftGuessing):
        return chosen.with_values(list=_GUESSED_LIST)
    if "iterations" in chosen.offers and not code.offers.isdisjoint(
        {"bch", "outer-and-inner", "polar", "symbol-checks"}
    ):
        raise InputError("binary propagation does not suit it")
    return chosen

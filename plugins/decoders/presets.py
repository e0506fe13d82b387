"""Cascades that the literature knows by a name of their own."""

from collections.abc import Iterator

from framework import Bid, Channel, Code, param, plugin
from framework.families.checks import ErrorModel, SyndromeDecoder
from framework.families.linear import LinearCode
from framework.traits import BitErasures, Erasures, ErrorModelled, Syndromes, has_trait

from .bidding import is_sparse
from .cascade import SyndromeCascade
from .propagation.binary import Propagating
from .statistics.stages import Lsd, check_sweep, sweeper

_MOST_ERASURE_CHECKS = 5000
_MOST_CHEAP_CHECKS = 1000


@plugin
class BpOsd(Propagating):
    """Belief propagation, then ordered statistics on the shots that it leaves: `cascade:first=bp,then=osd`.

    It takes the form `osd:sweep=true` on classical codes too.

    After Roffe, White, Burton and Campbell, Decoding Across the Quantum LDPC Code Landscape.

    Examples:
        >>> import framework
        >>> framework.run(code="toric:d=4", decoder="bp-osd", p=0.05, shots=500, seed=1)[0].abandoned
        0
    """

    title = "BP-OSD"
    revision = 3
    order: int = param(7, help="0 is OSD-0; else try each free bit, and pairs of the first `order`", low=0, high=10**4)

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        if _only_erases(code, channel):  # any answer within the erasure is then as good as another
            is_small = code.n - code.k <= _MOST_ERASURE_CHECKS
            yield Bid(
                decoder=cls(order=0), merit=Bid.OPTIMAL + 1, is_suited=lambda: is_small and _has_sparse_checks(code)
            )
            yield Bid(decoder=cls(iterations=1, order=0), merit=Bid.OPTIMAL, is_suited=lambda: is_small)
        if isinstance(code, LinearCode):
            is_cheap = code.n - code.k <= _MOST_CHEAP_CHECKS
            yield Bid(
                decoder=cls(iterations=1, order=60), merit=Bid.GOOD, is_suited=lambda: not _has_sparse_checks(code)
            )
            yield Bid(
                decoder=cls(),
                merit=Bid.GOOD - 5,
                is_suited=lambda: is_cheap and code.check_matrix.shape[0] <= _MOST_CHEAP_CHECKS,
            )

    def unaffected_revisions(self, code: Code) -> set[int]:
        return {3}

    def check(self, code: ErrorModelled, channel: Channel) -> None:
        check_sweep(code.error_model(channel))

    def on_model(self, model: ErrorModel) -> SyndromeDecoder:
        return SyndromeCascade(super().on_model(model), sweeper(model, self.order))


@plugin
class BpLsd(Propagating):
    """Belief propagation, then localized statistics, for models too large for OSD: `cascade:first=bp,then=lsd`.

    After Hillmann et al., Localized Statistics Decoding for Quantum Low-Density Parity-Check Codes.

    Examples:
        >>> import framework
        >>> framework.run(code="toric:d=4", decoder="bp-lsd", p=0.05, shots=500, seed=1)[0].abandoned
        0
    """

    title = "BP-LSD"
    iterations: int = param(30, help="before the clusters take over", low=1, high=10**6)

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        if has_trait(channel, Erasures) and _only_erases(code, channel):
            yield Bid(decoder=cls(), merit=Bid.NEAR_OPTIMAL)

    def on_model(self, model: ErrorModel) -> SyndromeDecoder:
        return SyndromeCascade(super().on_model(model), Lsd().on_model(model))


def _only_erases(code: Code, channel: Channel) -> bool:
    if has_trait(channel, Erasures):
        return not channel.priors(code.n)[:, 1:].any()
    return has_trait(channel, BitErasures)


def _has_sparse_checks(code: Code) -> bool:
    return "qubits" in code.offers or (has_trait(code, Syndromes) and is_sparse(code.check_matrix))

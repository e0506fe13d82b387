"""Ordered statistics decoding of classical codes."""

import math
from collections.abc import Iterator, Set

import numpy as np

from framework import Array, Bid, Channel, Code, Decoder, Estimate, InputError, param, plugin, varying
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import ErrorModel, SyndromeDecoder
from framework.families.linear import LinearCode, check_dense_size
from framework.traits import BitErasures, has_trait

from .flips_tables import Findings, Room
from .stages import USUAL_SWEEP, check_sweep, sweeper

_USUAL_PATTERNS = 5e7
_MOST_PATTERNS = 1e13
_SOFT_MARGIN = 8.0
# What `auto` asks of a code. About a quarter of the distance in flips reaches maximum likelihood.
_LONGEST_CHOSEN = 256
_CHECKS_FOR_A_FLIP = 16
_OF_A_SWEEP = frozenset({"corrections", "heralds"})
_OFFERED = _OF_A_SWEEP | {"beliefs", "confidence", "doubt", "guesses", "soft-output", "work"}


def _usual_order(k: int) -> int:
    return next((order for order in range(k) if math.comb(k, order + 1) > _USUAL_PATTERNS), k)


@plugin
class Osd(Decoder):
    """Ordered statistics: solve for the syndrome on the least reliable bits, and try flipping some of the others.

    It sorts the bits by a first stage's beliefs, or else by their LLRs, and tries every set of up to `order` flips but
    those that cannot win. The candidate that overrules the least LLRs wins. Its confidence weighs the codewords that it
    meets, and takes the others to be spread at random. After Fossorier and Lin, Soft-Decision Decoding of Linear Block
    Codes Based on Ordered Statistics.

    Examples:
        >>> import framework
        >>> framework.decode([[4, 4, -1, 4, 4, 4, 4]], code="hamming", decoder="osd:order=2").values.tolist()
        [[0, 0, 0, 0]]
    """

    title = "OSD"
    needs = frozenset({"binary", "syndromes"})
    order: int | None = param(
        None, help="by default the most flips with 5e7 patterns or fewer; for a sweep, 7", low=0, high=10**4
    )
    sweep: bool = param(False, help="try single flips and pairs of the first `order` bits, as on a quantum code")
    margin: float = param(
        0.0,
        help="also seek the codewords within this log-likelihood of the best, for a sharper confidence",
        low=0,
        high=50,
    )

    @varying(_OFFERED)
    def offers(self) -> Set[str]:
        return _OF_A_SWEEP if self.sweep else _OFFERED

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        if isinstance(code, LinearCode) and code.n <= _LONGEST_CHOSEN and not has_trait(channel, BitErasures):
            is_enough = _usual_order(code.k) * _CHECKS_FOR_A_FLIP >= code.n - code.k or code.k <= code.n // 6
            yield Bid(decoder=cls(), merit=Bid.NEAR_OPTIMAL - 1 if is_enough else Bid.GOOD - 20)

    def resolved(self, code: LinearCode, channel: Channel) -> Decoder:
        return self if self.order is not None else self.with_values(order=self._order(code))

    def _order(self, code: LinearCode) -> int:
        if self.order is not None:
            return self.order
        return USUAL_SWEEP if self.sweep else _usual_order(code.k)

    def validate(self) -> None:
        if self.sweep and self.margin:
            raise InputError("a sweep gives no confidence, so it takes no margin")

    def check(self, code: LinearCode, channel: Channel) -> None:
        if self.sweep:
            check_sweep(code.error_model(channel))
            return
        check_dense_size(*code.check_matrix.shape)
        if math.comb(code.k, min(self._order(code), code.k // 2)) > _MOST_PATTERNS:
            raise InputError(f"order {self.order} is above the limit of {_MOST_PATTERNS:g} patterns; try sweep=true")

    def compile(self, code: LinearCode, channel: Channel) -> SyndromeDecoder:
        self.check(code, channel)
        model = code.error_model(channel)
        return (
            sweeper(model, self._order(code)) if self.sweep else _Flipper(model, code, self._order(code), self.margin)
        )


class _Flipper(SyndromeDecoder):
    batch_rows = 64

    def __init__(self, model: ErrorModel, code: LinearCode, order: int, margin: float) -> None:
        super().__init__(model)
        rows = code.whole.independent
        checks, self._bits = model.check_matrix.shape
        self._independent = LinearMap(BinaryMatrix.identity(checks).take_rows(rows))
        self._syndromes_of = code.syndromes_of
        self._columns = np.ascontiguousarray(model.check_matrix.take_rows(rows).T.to_bits().words.T)
        self._room = Room.blank(len(rows), self._bits, len(self._columns), min(order, self._bits - len(rows)))
        self._margin = margin

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        return self._search(syndromes, llrs, None, is_soft=False)

    def believe(self, syndromes: Bits, llrs: Array | None, *, on_all: bool) -> Estimate[Bits]:
        return self._search(syndromes, llrs, None, is_soft=on_all)

    def resume(self, syndromes: Bits, llrs: Array | None, earlier: Estimate[Bits]) -> Estimate[Bits]:
        return self._search(syndromes, llrs, earlier.details.get("beliefs"), is_soft=False)

    def _search(self, syndromes: Bits, llrs: Array | None, beliefs: Array | None, *, is_soft: bool) -> Estimate[Bits]:
        from ._flips_kernel import search

        syndromes, llrs = self.model.checked(syndromes, llrs)
        shape = len(syndromes), self._bits
        costs = np.broadcast_to(self.model.llrs if llrs is None else llrs, shape)
        beliefs = costs if beliefs is None else self.model.checked(syndromes, beliefs)[1]
        assert beliefs is not None
        # The search is for what must change in the beliefs' own decisions.
        is_set = beliefs < 0
        start = Bits.of(is_set)
        left = self._independent(syndromes ^ self._syndromes_of(start))
        found = Findings.blank(*shape, is_soft=is_soft)
        orders = np.argsort(np.abs(beliefs), axis=1, kind="stable")
        signed = np.where(is_set, -costs, costs).astype(float)
        margin = max(self._margin, _SOFT_MARGIN * is_soft)
        search(self._columns, self._room, np.ascontiguousarray(left.words), orders, signed, margin, found)
        errors = Bits.of(found.errors) ^ start
        details = {"guesses": found.guesses, "doubt": found.doubts, "confidence": 1 - found.doubts}
        if is_soft:
            details["beliefs"] = np.where(is_set, -found.beliefs, found.beliefs)
        return Estimate(value=errors, gave_up=(self._syndromes_of(errors) ^ syndromes).any(), details=details)

"""Syndrome decoding on a trellis (Babar, section 5.3)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import Bits, LinearMap
from framework.families.checks import CheckCode, ErrorModel, SyndromeDecoder
from framework.families.trellis import CosetLeaders, Workspace, check_network, minimal_span, trellis_width
from framework.traits import Steps, has_trait

from ..bidding import LONGEST_TRELLIS, MOST_TRELLIS_STEPS, is_soft_and_guessable
from .single import BATCH_ROWS

MAX_CHECKS = 10_000
_NARROW_TRELLIS = 6  # bits of state
_FEW_BITS = 40  # of the message or of the checks; the trellis's width is then quickly found


@plugin
class SyndromeTrellis(Decoder):
    """The likeliest error with the syndrome, by Viterbi's algorithm on a trellis of partial syndromes.

    The trellis of a syndrome is that of syndrome zero with one of its errors added to the labels, so one serves all.

    Examples:
        >>> import framework
        >>> framework.decode([[1, 0]], code="quantum-repetition", decoder="syndrome-trellis").values.tolist()
        [[1, 0, 0, 0, 0, 0]]
    """

    needs = frozenset({"syndromes"})
    trellis: Literal["wolf", "sidorenko", "error"] = param(
        "wolf", help="a section for each bit, as Wolf and Sidorenko have it, or for each step of a convolutional code"
    )

    def check(self, code: CheckCode, channel: Channel) -> None:
        if self.trellis != "wolf" and not has_trait(code, Steps):
            raise InputError(f"trellis={self.trellis} is for convolutional codes")
        if code.check_matrix.shape[0] > MAX_CHECKS:
            raise InputError(f"{code.check_matrix.shape[0]:,} checks are more than the limit of {MAX_CHECKS:,}")
        for block in code.blocks:
            check_network(minimal_span(block.matrix, refuse_wide=self._group(code) == 1)[0], self._group(code))

    def compile(self, code: CheckCode, channel: Channel) -> CompiledDecoder:
        return _Searcher(code.error_model(channel), self._group(code))

    def _group(self, code: CheckCode) -> int:
        return code.step_bits if self.trellis == "error" and has_trait(code, Steps) else 1


@plugin
class MaximumLikelihood(Decoder):
    """The likeliest codeword, on the code's minimal trellis.

    Examples:
        >>> import framework
        >>> framework.decode([[-1, -1, 3]], code="repetition", decoder="maximum-likelihood").values.tolist()
        [[0]]
    """

    title = "ML"
    needs = frozenset({"syndromes", "binary"})

    @classmethod
    def bids(cls, code: CheckCode, channel: Channel) -> Iterator[Bid]:
        def is_suited() -> bool:
            width = trellis_width(code.check_matrix)
            # GCD gives the trellis's answers, and is faster unless that is narrow.
            is_faster = width <= _NARROW_TRELLIS or not is_soft_and_guessable(code, channel)
            return is_faster and code.n << width <= MOST_TRELLIS_STEPS

        if code.n <= LONGEST_TRELLIS:
            merit = Bid.OPTIMAL if min(code.k, code.n - code.k) <= _FEW_BITS else Bid.GOOD + 10
            yield Bid(decoder=cls(), merit=merit, is_suited=is_suited)

    def check(self, code: CheckCode, channel: Channel) -> None:
        SyndromeTrellis(trellis="wolf").check(code, channel)

    def compile(self, code: CheckCode, channel: Channel) -> CompiledDecoder:
        return _Searcher(code.error_model(channel), 1)


class _Searcher(SyndromeDecoder):
    batch_rows = BATCH_ROWS

    def __init__(self, model: ErrorModel, group: int) -> None:
        super().__init__(model)
        self._syndromes_of = LinearMap(model.check_matrix)
        self._blocks = []
        for block in model.blocks:
            rows, origins = minimal_span(block.matrix)
            leaders = CosetLeaders(rows, origins @ block.selector(model.check_matrix.shape[0]))
            self._blocks.append((block.bits, leaders, Workspace(check_network(rows, group))))

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        weights = self.model.llrs[None] if llrs is None else llrs
        parts = []
        for bits, leaders, space in self._blocks:
            errors = leaders(syndromes)
            costs = np.where(errors, -weights[:, bits], weights[:, bits]).astype(np.float32)
            parts.append(errors ^ space.likeliest_paths(costs))
        correction = Bits.of(np.hstack(parts) > 0)
        return Estimate(value=correction, gave_up=(self._syndromes_of(correction) ^ syndromes).any())

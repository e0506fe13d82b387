"""Syndrome decoding on a trellis (Babar, section 5.3)."""

from typing import Any, Literal

import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import Bits, LinearMap
from framework.families.checks import CheckCode, ErrorModel, SyndromeDecoder
from framework.families.trellis import CosetLeaders, Workspace, check_network, minimal_span

from .single import BATCH_ROWS

MAX_CHECKS = 10_000


@plugin
class SyndromeTrellis(Decoder):
    """The likeliest error with the syndrome, by Viterbi's algorithm on a trellis of partial syndromes.

    The trellis of a syndrome is that of syndrome zero with one of its errors added to the labels, so one serves all.
    """

    needs = frozenset({"syndromes"})
    trellis: Literal["wolf", "sidorenko", "error"] = param(
        "wolf", help="a section for each bit, as Wolf and Sidorenko have it, or for each step of a convolutional code"
    )

    def check(self, code: CheckCode, channel: Any) -> None:
        if self.trellis != "wolf" and not hasattr(code, "step_bits"):
            raise InputError(f"trellis={self.trellis} is for convolutional codes")
        if code.check_matrix.shape[0] > MAX_CHECKS:
            raise InputError(f"{code.check_matrix.shape[0]:,} checks are more than the limit of {MAX_CHECKS:,}")
        for block in code.blocks:
            check_network(minimal_span(block.matrix, refuse_wide=self._group(code) == 1)[0], self._group(code))

    def compile(self, code: CheckCode, channel: Any) -> CompiledDecoder:
        return _Searcher(code.error_model(channel), self._group(code))

    def _group(self, code: Any) -> int:
        return code.step_bits if self.trellis == "error" else 1


@plugin
class MaximumLikelihood(Decoder):
    """The likeliest codeword, on the code's minimal trellis."""

    title = "ML"
    needs = frozenset({"syndromes", "binary"})

    def check(self, code: CheckCode, channel: Any) -> None:
        SyndromeTrellis(trellis="wolf").check(code, channel)

    def compile(self, code: CheckCode, channel: Any) -> CompiledDecoder:
        return _Searcher(code.error_model(channel), 1)


class _Searcher(SyndromeDecoder):
    batch_rows = BATCH_ROWS

    def __init__(self, model: ErrorModel, group: int) -> None:
        super().__init__(model)
        self._syndromes_of, self._blocks = LinearMap(model.check_matrix), []
        for block in model.blocks:
            rows, origins = minimal_span(block.matrix)
            leaders = CosetLeaders(rows, origins @ block.selector(model.check_matrix.shape[0]))
            self._blocks.append((block.bits, leaders, Workspace(check_network(rows, group))))

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        weights, parts = self.model.llrs[None] if llrs is None else llrs, []
        for bits, leaders, space in self._blocks:
            errors = leaders(syndromes)
            costs = np.where(errors, -weights[:, bits], weights[:, bits]).astype(np.float32)
            parts.append(errors ^ space.likeliest_paths(costs))
        correction = Bits.of(np.hstack(parts) > 0)
        return Estimate(value=correction, gave_up=(self._syndromes_of(correction) ^ syndromes).any())

"""Binary belief propagation: alone, with ordered statistics, and as a relay."""

from typing import Any, Literal

import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import Bits
from framework.families.checks import CheckBlock, ErrorModel, SyndromeDecoder
from framework.families.linear import LinearCode

from .block import Propagation, Solver
from .graphs import BATCH_ROWS, Answers, Legs
from .lsd import LocalizedStatistics
from .min_sum import MOST_COLUMN_WEIGHT, MinSum
from .osd import OrderedStatistics, check_size

_BELIEFS_PER_CALL = 2**23
_MOST_STRENGTHS = 2**27


@plugin
class Bp(Decoder):
    """Binary belief propagation. The X and Z errors of a CSS code are decoded apart."""

    title = "BP"
    needs = frozenset({"error-model"})
    offers = frozenset({"corrections", "heralds", "iterations", "work"})
    revision = 4
    method: Literal["sum-product", "min-sum", "offset-min-sum"] = param("sum-product", help="the rule at a check")
    scale: float = param(0.8, help="the factor on min-sum's messages", low=0.01, high=1)
    schedule: Literal["flooding", "layered"] = param("layered", help="all checks at once, or one after another")
    iterations: int = param(100, help="give up after this many", low=1, high=10**6)

    offset: float = param(0.5, help="what offset min-sum takes off a message, as an LLR", low=0, high=1000, added=True)

    @property
    def _scale_and_offset(self) -> tuple[float, float]:
        return (1.0, self.offset) if self.method == "offset-min-sum" else (self.scale, 0.0)

    def _fits_short_lanes(self, code: Any) -> bool:
        is_layered_min_sum = type(self) is Bp and self.method != "sum-product" and self.schedule == "layered"
        return (
            is_layered_min_sum
            and isinstance(code, LinearCode)
            and code.check_matrix.column_weights.max() <= MOST_COLUMN_WEIGHT
        )

    def unaffected_revisions(self, code: Any) -> set[int]:
        return set() if self._fits_short_lanes(code) else {3, 4}

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        model = code.error_model(channel).conditioned()
        # With hard inputs, ties are common. Only decoding the syndrome treats all messages alike in them.
        if self._fits_short_lanes(code) and not hasattr(channel, "crossover"):
            blocks = [self._block(model, block) for block in model.blocks]
            return _OnFrames(model, blocks, MinSum(code, self.iterations, *self._scale_and_offset))
        return self.on_model(model)

    def on_model(self, model: ErrorModel) -> SyndromeDecoder:
        return _Propagator(model, [self._block(model, block) for block in model.blocks])

    def _solver(self, block: CheckBlock) -> Solver | None:
        return None

    def _block(self, model: ErrorModel, block: CheckBlock) -> Propagation:
        legs = Legs(
            iterations=np.array([self.iterations]),
            memory=np.empty((0, 0), np.float32),
            min_sum=self.method != "sum-product",
            scale=self._scale_and_offset[0],
            offset=self._scale_and_offset[1],
            layered=self.schedule == "layered",
        )
        return Propagation(model, block, legs, self._solver(block))


@plugin
class BpOsd(Bp):
    """Belief propagation, then ordered-statistics decoding of the shots that it leaves unsolved.

    After Roffe, White, Burton and Campbell, Decoding Across the Quantum LDPC Code Landscape.
    """

    title = "BP-OSD"

    order: int = param(7, help="0 is OSD-0; else try each free bit, and pairs of the first `order`", low=0, high=10**4)

    def check(self, code: Any, channel: Any) -> None:
        for block in code.error_model(channel).blocks:
            check_size(block)

    def _solver(self, block: CheckBlock) -> Solver:
        return OrderedStatistics(block, self.order)


@plugin
class BpLsd(Bp):
    """Belief propagation, then elimination in clusters around the fired checks. It serves models too large for OSD.

    After Hillmann et al., Localized Statistics Decoding for Quantum Low-Density Parity-Check Codes.
    """

    title = "BP-LSD"
    revision = 1
    iterations: int = param(30, help="before the clusters take over", low=1, high=10**6)

    def _solver(self, block: CheckBlock) -> Solver:
        return LocalizedStatistics(block)


@plugin
class RelayBp(Decoder):
    """Min-sum with memory, run in legs that each hand their beliefs on to one with new random memory strengths.

    After Müller et al., Improved Belief Propagation Is Sufficient for Real-Time Decoding of Quantum Memory.
    """

    title = "Relay-BP"
    needs = frozenset({"error-model"})
    offers = frozenset({"corrections", "heralds", "iterations", "work"})
    revision = 2
    iterations: int = param(80, help="of the first leg", low=1, high=10**6)
    memory: float = param(0.125, help="every bit's memory strength in the first leg", low=-1, high=1)
    legs: int = param(100, help="the most legs after the first", low=0, high=10**4)
    leg_iterations: int = param(60, help="of each later leg", low=1, high=10**6)
    memory_low: float = param(-0.24, help="later strengths are uniform from this", low=-1, high=1)
    memory_high: float = param(0.66, help="up to this", low=-1, high=1)
    solutions: int = param(1, help="stop after this many, and keep the likeliest", low=1)
    scale: float = param(1.0, help="the factor on min-sum's messages", low=0.01, high=1)
    seed: int = param(0, help="of the memory strengths", low=0)

    def validate(self) -> None:
        if self.memory_low > self.memory_high:
            raise InputError("memory_low must be at most memory_high")

    def check(self, code: Any, channel: Any) -> None:
        if self.legs * code.error_model(channel).check_matrix.shape[1] > _MOST_STRENGTHS:
            raise InputError(f"legs times bits is above the limit of {_MOST_STRENGTHS:,}; use fewer legs")

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        model, rng, blocks = code.error_model(channel).conditioned(), np.random.default_rng(self.seed), []
        for block in model.blocks:
            memory = rng.random((self.legs + 1, block.matrix.shape[1]), np.float32)
            memory = self.memory_low + (self.memory_high - self.memory_low) * memory
            memory[0] = self.memory
            legs = Legs(
                iterations=np.array([self.iterations] + [self.leg_iterations] * self.legs),
                memory=memory,
                min_sum=True,
                scale=self.scale,
                layered=False,
                solutions=self.solutions,
            )
            blocks.append(Propagation(model, block, legs, solver=None))
        return _Propagator(model, blocks)


class _Propagator(SyndromeDecoder):
    def __init__(self, model: ErrorModel, blocks: list[Propagation]) -> None:
        super().__init__(model)
        self._blocks = blocks
        self.batch_rows = min(BATCH_ROWS, max(_BELIEFS_PER_CALL // max(model.check_matrix.shape[1], 1), 64))

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        width = self.model.check_matrix.shape[1]
        total = Answers.blank(len(syndromes), width, 0)
        for start in range(0, len(syndromes), 2 * self.batch_rows):
            rows = slice(start, start + 2 * self.batch_rows)
            for block in self._blocks:
                part = block.run(np.ascontiguousarray(syndromes.words[rows]), None if llrs is None else llrs[rows])
                total.corrections[rows] |= part.corrections
                total.unsolved[rows] |= part.unsolved
                total.iterations[rows] = np.maximum(total.iterations[rows], part.iterations)
        return Estimate(
            value=Bits(total.corrections, width), gave_up=total.unsolved, details={"iterations": total.iterations}
        )


class _OnFrames(_Propagator):
    """It decodes a classical code's LLRs in short lanes, and syndromes as any other."""

    def __init__(self, model: ErrorModel, blocks: list[Propagation], frames: MinSum) -> None:
        super().__init__(model, blocks)
        self._frames, self.batch_rows = frames, frames.batch_rows

    def decode(self, seen: Any) -> Estimate:
        return self._frames.decode(seen, super().decode)

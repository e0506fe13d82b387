"""Binary belief propagation: alone, and as a relay."""

from collections.abc import Iterator, Set
from itertools import cycle
from typing import Literal

import numpy as np

from framework import Array, Bid, Channel, Code, CompiledDecoder, Decoder, Estimate, InputError, param, plugin, varying
from framework.algebra import Bits
from framework.families.checks import CERTAIN, ErrorModel, SyndromeDecoder
from framework.families.linear import LinearCode
from framework.traits import Crossover, ErrorModelled, has_trait

from ..short_lanes.words import Quantizing
from .block import Propagation, Wanted
from .graphs import BATCH_ROWS, Answers, Legs
from .min_sum import MOST_COLUMN_WEIGHT, MinSum

_BELIEFS_PER_CALL = 2**23
_MOST_STRENGTHS = 2**27
_OFFERED = frozenset({"corrections", "heralds", "iterations", "work"})


@plugin
class Propagating(Decoder):
    """The settings of binary belief propagation, for the decoders that begin with it."""

    needs = frozenset({"error-model"})
    offers = _OFFERED
    method: Literal["sum-product", "min-sum", "offset-min-sum"] = param("sum-product", help="the rule at a check")
    scale: float = param(0.8, help="the factor on min-sum's messages", low=0.01, high=1)
    schedule: Literal["flooding", "layered"] = param("layered", help="all checks at once, or one after another")
    iterations: int = param(100, help="give up after this many", low=1, high=10**6)
    offset: float = param(0.5, help="what offset min-sum takes off a message, as an LLR", low=0, high=1000, added=True)

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        return self.on_model(code.error_model(channel).conditioned())

    def on_model(self, model: ErrorModel) -> SyndromeDecoder:
        return _Propagator(model, self._legs)

    @property
    def _legs(self) -> Legs:
        is_offset = self.method == "offset-min-sum"
        return Legs(
            iterations=np.array([self.iterations]),
            memory=np.empty((0, 0), np.float32),
            min_sum=self.method != "sum-product",
            scale=1.0 if is_offset else self.scale,
            offset=self.offset if is_offset else 0.0,
            layered=self.schedule == "layered",
        )


@plugin
class Bp(Quantizing, Propagating):
    """Binary belief propagation. The X and Z errors of a CSS code are decoded apart.

    A bit's belief is its prior plus the replies of its checks, and it tells each check that sum without the check's own
    reply. With the syndrome bit s and the other bits' messages m, a check replies

        sum-product:  (-1)^s 2 atanh(prod tanh(m / 2))
        min-sum:      (-1)^s prod sign(m) max(scale min|m| - offset, 0)

    It stops once the beliefs' signs have the syndrome. It takes syndromes of shape (shots, checks), or a classical
    code's LLRs of shape (shots, n).

    Examples:
        >>> import framework
        >>> found = framework.decode([[2.0, -0.5, 1.0]], code="repetition", decoder="bp", soft=True)
        >>> found.values.tolist(), (found.llrs > 0).tolist()
        ([[0]], [[True, True, True]])
    """

    title = "BP"
    revision = 4

    @varying(_OFFERED | {"beliefs", "soft-output"})
    def offers(self) -> Set[str]:
        return {"iterations", "work"} if self.bits else Bp.offers

    def check(self, code: ErrorModelled, channel: Channel) -> None:
        if not self.bits:
            return
        if self.method == "sum-product" or not isinstance(code, LinearCode):
            raise InputError("bits is for min-sum and offset-min-sum on a classical code")
        if code.check_matrix.column_weights.max() > MOST_COLUMN_WEIGHT:
            raise InputError(f"bits is for codes with at most {MOST_COLUMN_WEIGHT} checks on a bit")

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        if isinstance(code, LinearCode):
            yield Bid(decoder=cls(), merit=Bid.GOOD - 10)

    def unaffected_revisions(self, code: Code) -> set[int]:
        return set() if self._fits_short_lanes(code) else {3, 4}

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        if isinstance(code, LinearCode) and self.words:
            return MinSum(code, self.iterations, self._legs, self.words)
        # With hard inputs, ties are common. Only decoding the syndrome treats all messages alike in them.
        if isinstance(code, LinearCode) and self._fits_short_lanes(code) and not has_trait(channel, Crossover):
            legs = self._legs
            return _OnFrames(code.error_model(channel), legs, MinSum(code, self.iterations, legs))
        return super().compile(code, channel)

    def _fits_short_lanes(self, code: Code) -> bool:
        if self.method == "sum-product" or self.schedule != "layered" or not isinstance(code, LinearCode):
            return False
        return bool(code.check_matrix.column_weights.max() <= MOST_COLUMN_WEIGHT)


@plugin
class RelayBp(Decoder):
    """Min-sum with memory, run in legs that each hand their beliefs on to one with new random memory strengths.

    In each iteration a bit's prior is (1 - g) times its own plus g times its last belief, for its memory strength g.
    After Müller et al., Improved Belief Propagation Is Sufficient for Real-Time Decoding of Quantum Memory.

    Examples:
        >>> import framework
        >>> framework.run(code="bivariate-bicycle:n=72", decoder="relay-bp", p=0.005, shots=100, seed=1)[0].errors
        0
    """

    title = "Relay-BP"
    needs = frozenset({"error-model"})
    offers = _OFFERED | {"beliefs"}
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

    def check(self, code: ErrorModelled, channel: Channel) -> None:
        if self.legs * code.error_model(channel).check_matrix.shape[1] > _MOST_STRENGTHS:
            raise InputError(f"legs times bits is above the limit of {_MOST_STRENGTHS:,}; use fewer legs")

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        model = code.error_model(channel).conditioned()
        rng = np.random.default_rng(self.seed)
        return _Propagator(model, *(self._legs(block.matrix.shape[1], rng) for block in model.blocks))

    def _legs(self, bits: int, rng: np.random.Generator) -> Legs:
        memory = self.memory_low + (self.memory_high - self.memory_low) * rng.random((self.legs + 1, bits), np.float32)
        memory[0] = self.memory
        return Legs(
            iterations=np.array([self.iterations] + [self.leg_iterations] * self.legs),
            memory=memory,
            min_sum=True,
            scale=self.scale,
            layered=False,
            solutions=self.solutions,
        )


class _Propagator(SyndromeDecoder):
    """It takes the `legs` of each block, or the same for all."""

    def __init__(self, model: ErrorModel, *legs: Legs) -> None:
        super().__init__(model)
        self._blocks = [Propagation(model, block, own) for block, own in zip(model.blocks, cycle(legs))]
        self.batch_rows = min(BATCH_ROWS, max(_BELIEFS_PER_CALL // max(model.check_matrix.shape[1], 1), 64))

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        return self._run(syndromes, llrs, "none")

    def believe(self, syndromes: Bits, llrs: Array | None, *, on_all: bool) -> Estimate[Bits]:
        return self._run(syndromes, llrs, "all" if on_all else "unsolved")

    def _run(self, syndromes: Bits, llrs: Array | None, wanted: Wanted) -> Estimate[Bits]:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        width = self.model.check_matrix.shape[1]
        parts = [block.run(np.ascontiguousarray(syndromes.words), llrs, wanted) for block in self._blocks]
        corrections = Bits(np.bitwise_or.reduce([part.corrections for part in parts]), width)
        gave_up = np.logical_or.reduce([part.unsolved for part in parts])
        details = {"iterations": np.maximum.reduce([part.iterations for part in parts])}
        if wanted != "none":
            details["beliefs"] = self._beliefs(parts, corrections, gave_up if wanted == "unsolved" else None)
        return Estimate(value=corrections, gave_up=gave_up, details=details)

    def _beliefs(self, parts: list[Answers], corrections: Bits, gave_up: Array | None) -> Array:
        """The blocks' side by side. A block that was solved, in a shot that was not, is sure of its answer."""
        if len(parts) == 1:
            return parts[0].beliefs
        if gave_up is None:
            return np.hstack([part.beliefs for part in parts])
        beliefs = np.zeros(corrections.shape, np.float32)
        rows = np.flatnonzero(gave_up)
        settled = np.where(np.asarray(corrections.take(rows)), np.float32(-CERTAIN), np.float32(CERTAIN))
        for block, part in zip(self._blocks, parts, strict=True):
            beliefs[rows, block.bits] = np.where(part.unsolved[rows, None], part.beliefs[rows], settled[:, block.bits])
        return beliefs


class _OnFrames(_Propagator):
    """It decodes a classical code's LLRs in short lanes, and syndromes as any other."""

    def __init__(self, model: ErrorModel, legs: Legs, frames: MinSum) -> None:
        super().__init__(model, legs)
        self._frames = frames
        self.batch_rows = frames.batch_rows

    def decode(self, seen: Array) -> Estimate[Array]:
        return self._frames.decode(seen, super().decode)

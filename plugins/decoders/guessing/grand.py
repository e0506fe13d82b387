"""Guessing random additive noise decoding (Chandra et al., section IV)."""

import math
from collections.abc import Iterator, Sequence, Set
from typing import Any, Literal

import numpy as np

from framework import (
    Array,
    Bid,
    Bound,
    Channel,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    InputError,
    param,
    plugin,
    varying,
)
from framework.algebra import Bits
from framework.families.checks import CheckCode, ErrorModel, LogicalFlips, SyndromeDecoder
from framework.families.stabilizer import StabilizerCode
from framework.traits import Bursts, Crossover, QubitPriors, has_trait

from ..bidding import MOST_GUESSED_CHECKS
from . import bursts
from .classes import ClassSummer, check_size
from .problems import as_sent, is_joint, is_punctured, model_of, problems_of
from .search import Search

_MOST_REMEMBERED_CHECKS = 16
_ALWAYS_OFFERED = frozenset({"corrections", "guesses", "work"})


def guesswork(n: int, k: int, p: float) -> float:
    """GRAND's complexity for a random (n, k) code on a binary symmetric channel: Chandra et al., eq. 4."""
    renyi_entropy = 2 * math.log2(math.sqrt(p) + math.sqrt(1 - p))
    return float(2 ** min(n - k, n * renyi_entropy, 1000))


@plugin
class Grand(Decoder):
    """Guess errors, likeliest first, until one has the syndrome.

    X and Z errors are guessed apart, by weight and then by support in lexicographic order. Jointly, errors
    go by likelihood, and then in lexicographic order of their (qubit, letter) pairs. A circuit's faults go by
    likelihood too. It takes syndromes of shape (shots, checks), and answers with errors of shape (shots, bits).

    Examples:
        >>> import framework
        >>> framework.decode([[1, 0]], code="quantum-repetition", decoder="grand").values.tolist()
        [[1, 0, 0, 0, 0, 0]]
    """

    title = "GRAND"
    needs = frozenset({"error-model"})
    revision = 2
    readout: Literal["syndrome", "inverse-encoder"] = param(
        "syndrome", help="recover on the physical qubits, or on the logical ones after undoing the encoder"
    )
    joint: bool | None = param(None, help="order whole Pauli errors by the channel; by default only if not CSS")
    max_guesses: int = param(10**10, help="give up a search after this many guesses", low=1, high=10**13)
    degenerate: bool = param(
        False, help="go on guessing, and answer with the likeliest logical class and its confidence", added=True
    )
    ratio: float = param(
        100.0, help="go on until guesses are so many times less likely than the first fit", low=1, high=1e30, added=True
    )
    min_confidence: float = param(
        0.0, help="give up on a class whose chance of being right is lower", low=0, high=1, added=True
    )
    markov: bool | None = param(
        None, help="go by the chain of flips, and not by weight; by default if the channel has bursts", added=True
    )

    @varying(_ALWAYS_OFFERED)
    def offers(self) -> Set[str]:
        soft = {"confidence", "doubt"} if self.degenerate else set()
        flips = {"logical-flips"} if self.readout == "inverse-encoder" else set()
        return _ALWAYS_OFFERED | soft | flips

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        if isinstance(code, StabilizerCode) and code.check_matrix.shape[0] <= MOST_GUESSED_CHECKS:
            yield Bid(decoder=cls(joint=True), merit=Bid.NEAR_OPTIMAL - 5)
        if "binary" in code.offers and has_trait(channel, Crossover) and code.n - code.k <= MOST_GUESSED_CHECKS:
            # The decoders that are optimal without memory know nothing of bursts.
            yield Bid(decoder=cls(), merit=Bid.OPTIMAL + (4.5 if has_trait(channel, Bursts) else -2))

    def validate(self) -> None:
        if not self.degenerate and (self.min_confidence or self.ratio != 100):
            raise InputError("ratio and min_confidence go with degenerate=true")
        if self.degenerate and self.joint is False:
            raise InputError("degenerate=true guesses whole Pauli errors; leave out joint=false")

    def resolved(self, code: Code, channel: Channel) -> Decoder:
        is_open = self.markov is None and not self.degenerate
        return self.with_values(markov=True) if is_open and has_trait(channel, Bursts) else self

    def _follows_priors(self, code: Code) -> bool:
        return self.degenerate or "syndromes" not in code.offers

    def check(self, code: CheckCode, channel: Channel) -> None:
        if self.readout == "inverse-encoder" and not isinstance(code, StabilizerCode):
            raise InputError("readout=inverse-encoder is for stabilizer codes")
        if self.markov and (self.degenerate or not has_trait(channel, Bursts) or code.n > bursts.LONGEST):
            raise InputError(
                f"markov=true needs a channel with bursts, up to {bursts.LONGEST:,} bits, and no degenerate"
            )
        if self._follows_priors(code):
            check_size(code, channel)
        elif is_joint(code, self.joint):
            (problem,) = problems_of(code, channel, self.joint)
            if (problem.costs != problem.costs[0]).any():
                raise InputError("joint guessing needs the same noise on every qubit; use degenerate=true, or lookup")

    def unaffected_revisions(self, code: Code) -> set[int]:
        return set() if is_punctured(code) else {2}

    def compile(self, code: CheckCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        code = as_sent(code)
        if self.markov is not False and not self.degenerate and has_trait(channel, Bursts):
            return bursts.BurstGuesser(code.error_model(channel), channel.flip_chances, self.max_guesses)
        logical = self.readout == "inverse-encoder"
        if self._follows_priors(code):
            ratio = self.ratio if self.degenerate else None
            return ClassSummer(code, channel, self.max_guesses, ratio, self.min_confidence, logical=logical)
        problems = problems_of(code, channel, self.joint)
        searches = [Search(problem, code.check_matrix.shape, self.max_guesses) for problem in problems]
        return _Guesser(code, model_of(code, channel), searches, logical=logical)

    def bounds(self, code: CheckCode, channel: Channel) -> Sequence[Bound]:
        if self.markov or self._follows_priors(code) or is_joint(code, self.joint):
            return ()
        if isinstance(code, StabilizerCode) and not has_trait(channel, QubitPriors):
            return ()
        code = as_sent(code)
        flips = code.error_model(channel).probabilities
        total = sum(
            guesswork(block.matrix.shape[1], block.matrix.shape[1] - block.rank, min(flips[block.bits].max(), 0.5))
            for block in code.blocks
        )
        return [
            Bound(name="guesswork", metric="guesses", value=total),
            Bound(name="guesswork", metric="guesses_per_qubit", value=total / max(code.k, 1)),
        ]


class _Guesser(SyndromeDecoder):
    uses_llrs = False

    def __init__(self, code: Any, model: ErrorModel, searches: Sequence[Search], *, logical: bool) -> None:
        super().__init__(model)
        self._code = code
        self._searches = searches
        self._logical = logical
        self._checks, self._bits = code.check_matrix.shape
        # A short syndrome is searched for once, and its answer kept. Zero guesses mark those not yet met.
        self._memory = self._blank(2**self._checks) if self._checks <= _MOST_REMEMBERED_CHECKS else None
        self._any_abandoned = False

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        syndromes, _ = self.model.checked(syndromes, None)
        words, guesses, gave_up = (
            self._search(syndromes) if self._memory is None else self._recall(syndromes, *self._memory)
        )
        guess = Bits(words, self._bits)
        value = LogicalFlips.of(self._code.logical_flips_of(guess)) if self._logical else guess
        return Estimate(value=value, gave_up=gave_up, details={"guesses": guesses, "guess": guess})

    def _blank(self, rows: int) -> tuple[Array, Array, Array]:
        return Bits.zeros(rows, self._bits).words, np.zeros(rows, np.int64), np.zeros(rows, bool)

    def _search(self, syndromes: Bits) -> tuple[Array, Array, Array]:
        answers = self._blank(len(syndromes))
        for search in self._searches:
            search.run(syndromes, *answers)
        return answers

    def _recall(self, syndromes: Bits, words: Array, guesses: Array, gave_up: Array) -> tuple[Array, Array, Array]:
        rows = syndromes.words[:, 0].view(np.int64)
        counts = guesses.take(rows)
        if not counts.all():
            new = np.unique(rows[counts == 0])
            words[new], guesses[new], gave_up[new] = self._search(Bits(new.view(np.uint64)[:, None], self._checks))
            self._any_abandoned = bool(gave_up.any())
            counts = guesses.take(rows)
        return (
            words.take(rows, axis=0),
            counts,
            gave_up.take(rows) if self._any_abandoned else np.zeros(len(rows), bool),
        )

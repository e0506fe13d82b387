"""Duffy, An and Médard, Ordered Reliability Bits Guessing Random Additive Noise Decoding."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import Bits, LinearMap
from framework.families.checks import CheckCode, ErrorModel, SyndromeDecoder

from .problems import as_sent


@plugin
class Orbgrand(Decoder):
    """Guess errors by the sum of their bits' ranks in reliability, and among equal sums the lighter first."""

    title = "ORBGRAND"
    needs = frozenset({"syndromes", "binary"})
    offers = frozenset({"guesses", "work"})
    revision = 2
    max_guesses: int = param(10**6, help="give up after this many", low=1, high=10**13)

    def warnings(self, code: CheckCode, channel: Any) -> Sequence[str]:
        if not hasattr(channel, "crossover"):
            return ()
        return ["this channel's bits are equally reliable, so orbgrand ranks them by position; grand does better"]

    def unaffected_revisions(self, code: Any) -> set[int]:
        return set() if getattr(code, "punctured", ()) else {2}

    def compile(self, code: CheckCode, channel: Any) -> CompiledDecoder:
        return _Guesser(as_sent(code).error_model(channel), self.max_guesses)


class _Guesser(SyndromeDecoder):
    def __init__(self, model: ErrorModel, limit: int) -> None:
        super().__init__(model)
        checks, self._limit = model.check_matrix.shape[0], limit
        # Beyond 64 checks a syndrome is hashed; a false match, once in 2^64 guesses, would count as an error.
        hashes = np.random.default_rng(0).integers(2**64, size=checks, dtype=np.uint64)
        keys = hashes if checks > 64 else np.uint64(1) << np.arange(checks, dtype=np.uint64)
        self._key_of, self._columns = (
            LinearMap(Bits(keys[:, None], 64).transposed()),
            model.check_matrix.T.times_words(keys),
        )

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        from ._orbgrand_kernel import guess

        syndromes, llrs = self.model.checked(syndromes, llrs)
        if llrs is None:
            raise InputError("orbgrand needs each shot's LLRs")
        keys, errors = self._key_of(syndromes).words[:, 0], np.zeros(llrs.shape, bool)
        rows, guesses = np.flatnonzero(keys), np.ones(len(keys), np.int64)
        ranked = llrs[rows].view(np.int32).astype(np.int64) << 32 | np.arange(llrs.shape[1])
        ranked.sort(axis=1)
        guess(self._columns, keys, rows, ranked.astype(np.uint32), self._limit, errors, guesses)
        details = {"guesses": np.minimum(guesses, self._limit)}
        return Estimate(value=Bits.of(errors), gave_up=guesses > self._limit, details=details)

"""A second stage for `cascade`. It works on an error model, so it serves quantum, classical and circuit codes."""

import itertools

import numpy as np

from framework import Array, Channel, CompiledDecoder, Decoder, Estimate, param, plugin
from framework.algebra import Bits
from framework.families.checks import ErrorModel, SyndromeDecoder
from framework.traits import ErrorModelled


@plugin
class FlipDoubtful(Decoder):
    """Flip up to two of the bits that the first stage is least sure of, until the syndrome is met."""

    needs = frozenset({"error-model"})
    offers = frozenset({"corrections"})

    bits: int = param(12, help="how many it tries", low=1, high=64)

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        return _Flipping(code.error_model(channel), self.bits)


class _Flipping(SyndromeDecoder):
    def __init__(self, model: ErrorModel, bits: int) -> None:
        super().__init__(model)
        self._columns = np.asarray(model.check_matrix, bool).T
        tried = range(min(bits, len(self._columns)))
        self._patterns = [list(ranks) for count in (0, 1, 2) for ranks in itertools.combinations(tried, count)]

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        """With no first stage, the beliefs are the priors."""
        priors = self.model.llrs if llrs is None else llrs
        return self._search(syndromes, np.broadcast_to(priors, (len(syndromes), len(self._columns))))

    def resume(self, syndromes: Bits, llrs: Array | None, earlier: Estimate[Bits]) -> Estimate[Bits]:
        if "beliefs" not in earlier.details:
            return self.correct(syndromes, llrs)
        return self._search(syndromes, earlier.details["beliefs"])

    def _search(self, syndromes: Bits, beliefs: Array) -> Estimate[Bits]:
        errors = beliefs < 0
        unmet = np.asarray(syndromes, bool) ^ (errors.astype(int) @ self._columns % 2 == 1)
        by_doubt = np.argsort(np.abs(beliefs), axis=1, kind="stable")
        is_open = np.ones(len(errors), bool)
        for ranks in self._patterns:
            flipped = by_doubt[:, ranks]
            fits = is_open & (np.logical_xor.reduce(self._columns[flipped], axis=1) == unmet).all(axis=1)
            errors[np.flatnonzero(fits)[:, None], flipped[fits]] ^= True
            is_open &= ~fits
        return Estimate(value=Bits.of(errors), gave_up=is_open)

"""Algebraic decoding of BCH codes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from framework import Array, Bound, CompiledDecoder, Decoder, Estimate, plugin
from framework.algebra import Bits, GaloisField
from framework.families.checks import ErrorModel, SyndromeDecoder


@plugin
class BoundedDistance(Decoder):
    """Berlekamp and Massey's algorithm with Chien's search: it corrects up to t errors, and gives up on a miss."""

    title = "bounded-distance"
    needs = frozenset({"bch"})

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        return _Locator(code.error_model(channel), getattr(code, "field", None) or GaloisField(code.m), code.t)

    def bounds(self, code: Any, channel: Any) -> Sequence[Bound]:
        from scipy.special import bdtrc

        if not hasattr(channel, "crossover"):
            return ()
        return [
            Bound(name="bounded-distance", metric="block_error", value=float(bdtrc(code.t, code.n, channel.crossover)))
        ]


class _Locator(SyndromeDecoder):
    uses_llrs = False

    def __init__(self, model: ErrorModel, field: GaloisField, t: int) -> None:
        super().__init__(model)
        # Zero gets a logarithm that leads into a run of zeros, so that products need no test.
        self._logs = np.where(np.arange(field.order + 1), field.logs, 2 * field.order)
        self._powers = np.concatenate([field.powers, field.powers, np.zeros(2 * field.order + 1, np.int64)])
        self._m, self._t = field.m, t

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        from ._berlekamp_kernel import locate

        syndromes, _ = self.model.checked(syndromes, None)
        errors, gave_up = Bits.zeros(len(syndromes), 2**self._m - 1), np.zeros(len(syndromes), bool)
        locate(syndromes.words, self._m, self._t, self._logs, self._powers, errors.words, gave_up)
        return Estimate(value=errors, gave_up=gave_up)

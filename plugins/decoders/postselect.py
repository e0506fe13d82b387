"""Post-selection on a decoder's own doubt."""

from collections.abc import Sequence, Set
from typing import Any

import attrs
import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin, varying_offers
from framework.algebra import Bits
from framework.families.checks import SyndromeDecoder

from .wrapping import Wrapper


@plugin
class Postselect(Wrapper):
    """Another decoder, but the shots that it gives up on or doubts are discarded, and not counted as errors."""

    title = "post-selected"
    needs = frozenset({"error-model"})
    decoder: Any = param("bp", help="a decoder's spec, in quotes if it has commas")
    detail: str = param("iterations", help="the decoder's measure of doubt, such as iterations or guesses")
    above: float | None = param(None, help="also discard a shot whose measure is above this")

    @varying_offers({"discards", "heralds"})
    def offers(self) -> Set[str]:
        return {*self.decoder.offers, "discards"}

    def resolved(self, code: Any, channel: Any) -> Decoder:
        return self._around(self.decoder.resolved(code, channel))

    def check(self, code: Any, channel: Any) -> None:
        self._check_inner(code, channel)
        if self.above is not None and self.detail not in self.decoder.offers:
            raise InputError(f"its decoder does not offer the detail {self.detail!r}")

    def warnings(self, code: Any, channel: Any) -> Sequence[str]:
        return list(self.decoder.warnings(code, channel))

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        inner = self.decoder.compile(code, channel)
        return _SyndromeDoubter(inner, self) if isinstance(inner, SyndromeDecoder) else _Doubter(inner, self)


class _Doubter(CompiledDecoder):
    def __init__(self, inner: CompiledDecoder, settings: Postselect) -> None:
        self._inner = inner
        self._settings = settings
        self.batch_rows = getattr(inner, "batch_rows", 1)

    def decode(self, seen: Any) -> Estimate:
        return self._doubted(self._inner.decode(seen))

    def _doubted(self, answer: Estimate | Array) -> Estimate:
        found = answer if isinstance(answer, Estimate) else Estimate(value=answer)
        self.batch_rows = getattr(self._inner, "batch_rows", 1)
        doubts = [np.zeros(len(found.value), bool), found.gave_up, found.discarded]
        if self._settings.above is not None:
            doubts.append(np.asarray(found.details[self._settings.detail]) > self._settings.above)
        return attrs.evolve(found, discarded=np.logical_or.reduce([one for one in doubts if one is not None]))


class _SyndromeDoubter(_Doubter, SyndromeDecoder):
    """It can stand wherever its inner decoder can, such as in a window."""

    _inner: SyndromeDecoder

    def __init__(self, inner: SyndromeDecoder, settings: Postselect) -> None:
        super().__init__(inner, settings)
        self.model = inner.model
        self.uses_llrs = inner.uses_llrs

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        return self._doubted(self._inner.correct(syndromes, llrs))

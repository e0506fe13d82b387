"""Post-selection on a decoder's own doubt."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from framework import CompiledDecoder, Decoder, Estimate, InputError, param, plugin

from .wrapping import Wrapper


@plugin
class Postselect(Wrapper):
    """Another decoder, but the shots that it gives up on or doubts are discarded, and not counted as errors."""

    title = "post-selected"
    needs = frozenset({"error-model"})
    offers = frozenset({"heralds"})
    decoder: Any = param("bp", help="a decoder's spec, in quotes if it has commas")
    detail: str = param("iterations", help="the decoder's measure of doubt, such as iterations or guesses")
    above: float | None = param(None, help="also discard a shot whose measure is above this")

    def resolved(self, code: Any, channel: Any) -> Decoder:
        return self._around(self.decoder.resolved(code, channel))

    def check(self, code: Any, channel: Any) -> None:
        self._check_inner(code, channel)
        if self.above is not None and self.detail not in self.decoder.offers:
            raise InputError(f"its decoder does not offer the detail {self.detail!r}")

    def warnings(self, code: Any, channel: Any) -> Sequence[str]:
        return list(self.decoder.warnings(code, channel))

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        return _Doubter(self.decoder.compile(code, channel), self.detail, self.above)


class _Doubter(CompiledDecoder):
    def __init__(self, inner: CompiledDecoder, detail: str, above: float | None) -> None:
        self._inner, self._detail, self._above = inner, detail, above
        self.batch_rows = getattr(inner, "batch_rows", 1)

    def decode(self, seen: Any) -> Estimate:
        answer = self._inner.decode(seen)
        found = answer if isinstance(answer, Estimate) else Estimate(value=answer)
        self.batch_rows = getattr(self._inner, "batch_rows", 1)
        doubts = [np.zeros(len(found.value), bool), found.gave_up, found.discarded]
        if self._above is not None:
            doubts.append(np.asarray(found.details[self._detail]) > self._above)
        return attrs.evolve(found, discarded=np.logical_or.reduce([one for one in doubts if one is not None]))

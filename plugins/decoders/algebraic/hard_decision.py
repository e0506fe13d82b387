"""No decoding at all."""

from typing import Any

import attrs
import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, plugin
from framework.families.linear import LinearCode


@plugin
class HardDecision(Decoder):
    """The signs of the LLRs, with no correction: the receiver of `uncoded`."""

    needs = frozenset({"syndromes", "binary"})
    revision = 2

    def check(self, code: LinearCode, channel: Any) -> None:
        _ = code.encoder  # refuses one above the limit

    def unaffected_revisions(self, code: Any) -> set[int]:
        return set() if getattr(code, "punctured", ()) else {2}

    def compile(self, code: LinearCode, channel: Any) -> CompiledDecoder:
        return _Slicer(code.without_punctured)


@attrs.frozen
class _Slicer(CompiledDecoder):
    code: LinearCode

    def decode(self, seen: Any) -> Estimate:
        return Estimate(value=self.code.encoder.messages_of(self._bits(seen)))

    def _bits(self, seen: Any) -> Array:
        """A run's LLRs need one pass, where checking them first would take two."""
        is_ready = isinstance(seen, np.ndarray) and seen.dtype == np.float32 and seen.shape[1:] == (self.code.n,)
        if is_ready and self.code.mask is None:
            from ._signs_kernel import signs

            if signs(seen.ravel(), (bits := np.empty(seen.shape, np.uint8)).ravel()):
                return bits
        return (self.code.full_llrs(seen) < 0).view(np.uint8)

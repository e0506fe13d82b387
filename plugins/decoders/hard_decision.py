"""No decoding at all."""

from typing import Any

import attrs

from framework import CompiledDecoder, Decoder, Estimate, plugin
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
        return Estimate(value=self.code.encoder.messages_of((self.code.full_llrs(seen) < 0).view("uint8")))

"""Decoders of one trellis, classical or quantum."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from framework import CompiledDecoder, Decoder, Estimate, param, plugin
from framework.families.trellis import TrellisCode, Workspace

from . import max_log

BATCH_ROWS = 64


class _OnATrellis(Decoder):
    needs = frozenset({"trellis"})

    def check(self, code: TrellisCode, channel: Any) -> None:
        _ = code.network  # refuses one above the limit

    def warnings(self, code: TrellisCode, channel: Any) -> Sequence[str]:
        return code.trellis_warnings()


@plugin
class Viterbi(_OnATrellis):
    """The likeliest codeword, or for a quantum code the likeliest single error."""

    title = "Viterbi"

    def compile(self, code: TrellisCode, channel: Any) -> CompiledDecoder:
        return _Walker(code, channel, "paths")


@plugin
class Bcjr(_OnATrellis):
    """The likeliest value of each message bit or logical qubit. For a quantum code it sums over degenerate errors."""

    title = "BCJR"
    revision = 2

    posteriors: bool | None = param(None, help="also return each symbol's chances; by default only outside a run")
    method: Literal["exact", "max-log"] = param(
        "exact", help="max-log is faster, and its decisions are those of the likeliest path", added=True
    )

    def standalone(self) -> Decoder:
        return Bcjr(posteriors=self.posteriors is not False, method=self.method)

    def compile(self, code: TrellisCode, channel: Any) -> CompiledDecoder:
        if self.method == "max-log":
            is_fast = max_log.fits(code.components())
            return (
                max_log.MaxLog(code, posteriors=bool(self.posteriors)) if is_fast else _Walker(code, channel, "paths")
            )
        return _Walker(code, channel, "posteriors" if self.posteriors else "symbols")


class _Walker(CompiledDecoder):
    batch_rows = BATCH_ROWS

    def __init__(self, code: TrellisCode, channel: Any, wanted: Literal["paths", "symbols", "posteriors"]) -> None:
        self._code, self._channel, self._wanted, self._space = code, channel, wanted, Workspace(code.network)

    def decode(self, seen: Any) -> Estimate:
        costs = np.ascontiguousarray(self._code.costs_of(seen, self._channel), np.float32)
        if self._wanted != "posteriors":
            search = self._space.likeliest_paths if self._wanted == "paths" else self._space.likeliest_symbols
            return Estimate(value=self._code.answer_of(search(costs)))
        chances = self._space.posteriors(costs)
        symbols = chances.argmax(axis=2).astype(np.uint8)
        shown = chances[..., [0, 1, 3, 2]] if "qubits" in self._code.offers else chances  # I, X, Y, Z
        return Estimate(value=self._code.answer_of(symbols), details={"posteriors": shown})

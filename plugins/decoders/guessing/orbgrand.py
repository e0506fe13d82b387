"""Duffy, An and Médard, Ordered Reliability Bits Guessing Random Additive Noise Decoding."""

from collections.abc import Sequence
from typing import Any

from framework import CompiledDecoder, param, plugin

from .soft.decoders import SoftGuessing
from .soft.tables import Order


@plugin
class Orbgrand(SoftGuessing):
    """Guess errors by the sum of their bits' ranks in reliability, and among equal sums the lighter first."""

    title = "ORBGRAND"
    revision = 2
    line: bool = param(
        False, help="fit a line to each shot's reliabilities, and skip the wrong parity on an even code", added=True
    )

    def check(self, code: Any, channel: Any) -> None:
        if self.line:
            super().check(code, channel)

    def warnings(self, code: Any, channel: Any) -> Sequence[str]:
        if self.line or not hasattr(channel, "crossover"):
            return super().warnings(code, channel)
        return ["this channel's bits are equally reliable, so orbgrand ranks them by position; grand does better"]

    def unaffected_revisions(self, code: Any) -> set[int]:
        return set() if getattr(code, "punctured", ()) else {2}

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        return self._guesser(code, channel, Order.LINE if self.line else Order.RANKS)

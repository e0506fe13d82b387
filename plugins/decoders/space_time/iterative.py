"""A soft space-time detector that iterates with an outer code."""

from typing import Any

import attrs
import numpy as np

from framework import CompiledDecoder, Decoder, Estimate, param, plugin


@plugin
class Turbo(Decoder):
    """The soft-output detector and the outer trellis exchange extrinsic chances."""

    needs = frozenset({"coded-space-time"})
    offers = frozenset({"by-iteration"})
    iterations: int = param(4, help="all are run", low=1, high=1000)

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        return _Iterator(code, channel, self.iterations)


@attrs.frozen(slots=False)
class _Iterator(CompiledDecoder):
    code: Any
    channel: Any
    iterations: int

    batch_rows = 16

    def decode(self, seen: Any) -> Estimate:
        link, answers = self.code.link(seen, self.channel), []
        priors = np.full((link.frames, self.code.coded_bits, 2), 0.5)
        for _ in range(self.iterations):
            priors = link.extrinsic(1, link.extrinsic(0, priors))
            answers.append(link.decisions)
        return Estimate(value=answers[-1], gave_up=link.cut_short, details={"by_iteration": tuple(answers)})

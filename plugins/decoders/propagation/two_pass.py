"""MacKay, Mitchison and McFadden's decoder for unicycle codes (Babar, section 7.2.1)."""

from typing import Any

import numpy as np

from framework import Array, CompiledDecoder, Estimate, plugin
from framework.algebra import Bits
from framework.families.checks import CheckBlock, ErrorModel, SyndromeDecoder

from .binary import Propagating
from .graphs import BATCH_ROWS


@plugin
class TwoPassBp(Propagating):
    """Belief propagation twice, with the bit of the column of ones taken as 0 and as 1. The likelier answer wins.

    That column makes all of a unicycle code's 4-cycles, so neither pass meets one. It takes syndromes of shape (rows,
    checks), and answers with corrections. After Babar, Quantum Error Correction Codes, section 7.2.1.

    Examples:
        >>> import framework
        >>> point = framework.run(code="unicycle:s=3", decoder="two-pass-bp", p=0.001, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    title = "two-pass BP"
    needs = frozenset({"error-model", "column-of-ones"})

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        model = code.error_model(channel)
        passes = []
        for block in model.blocks:
            checks = block.matrix.take_columns(slice(block.matrix.shape[1] - 1))
            rest = ErrorModel(
                check_matrix=checks,
                blocks=[CheckBlock.covering(checks)],
                probabilities=model.probabilities[block.bits][:-1],
            )
            passes.append(self.on_model(rest))
        return _Chooser(model, passes)


class _Chooser(SyndromeDecoder):
    batch_rows = BATCH_ROWS

    def __init__(self, model: ErrorModel, passes: list[SyndromeDecoder]) -> None:
        super().__init__(model)
        self._passes = passes

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        events = np.asarray(self.model.checked(syndromes, None)[0])
        halves = []
        gave_up = np.zeros(len(events), bool)
        iterations = np.zeros(len(events), np.int64)
        for block, decoder in zip(self.model.blocks, self._passes, strict=True):
            found = [decoder.correct(Bits.of(events[:, block.checks] ^ last), None) for last in (0, 1)]
            errors = [np.insert(np.asarray(one.value), one.value.width, last, axis=1) for last, one in enumerate(found)]
            weights = [(error * self.model.llrs[block.bits]).sum(axis=1) for error in errors]
            costs = np.where(np.array([one.gave_up for one in found]), np.inf, weights)
            halves.append(np.where((costs[1] < costs[0])[:, None], errors[1], errors[0]))
            gave_up |= np.isinf(costs.min(axis=0))
            iterations = np.maximum(iterations, sum(one.details["iterations"] for one in found))
        return Estimate(value=Bits.of(np.hstack(halves)), gave_up=gave_up, details={"iterations": iterations})

"""Binary propagation on one block of a model: many shots side by side, and then the last few one by one."""

from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix
from framework.families.checks import CheckBlock, ErrorModel

from .graphs import Answers, BinaryState, Boxes, EdgeRows, Legs, Slots, Tanner

Wanted = Literal["none", "unsolved", "all"]  # the shots whose beliefs are kept
_EDGES_WORTH_A_KERNEL = 50_000  # with fewer, the last shots take less time than loading one more does


def _shots_better_alone(matrix: BinaryMatrix) -> int:
    """A shot alone takes a seventh of the time of all lanes if checks have 200 edges, and half of it if they have 9."""
    edges = len(matrix.indices)
    return min(max((edges // matrix.shape[0]).bit_length() - 3, 0), 5) if edges >= _EDGES_WORTH_A_KERNEL else 0


class Propagation:
    def __init__(self, model: ErrorModel, block: CheckBlock, legs: Legs) -> None:
        checks, self._width = model.check_matrix.shape
        self.bits = block.bits
        self._graph = Tanner.of(block, checks)
        self._priors = model.llrs[block.bits].astype(np.float32)
        self._legs = legs._replace(soft_decisions=bool((self._priors < 0).any()))
        self._slots = Slots.of(*block.matrix.shape)
        self._few = _shots_better_alone(block.matrix)
        self._state = BinaryState.of(block.matrix.shape[1], len(block.matrix.indices))
        self._boxes = Boxes.of(block.matrix.row_weights.max(initial=1))

    def run(self, syndromes: Array, llrs: Array | None, beliefs: Wanted) -> Answers:
        from ._binary_kernel import propagate

        bits = len(self._priors)
        answers = Answers.blank(len(syndromes), self._width, 0 if beliefs == "none" else bits)
        own = np.empty((0, bits), np.float32) if llrs is None else np.ascontiguousarray(llrs[:, self.bits])
        legs = self._legs._replace(soft_decisions=True, keeps_beliefs=True) if beliefs == "all" else self._legs
        if len(syndromes) > self._few:  # or else the lanes' memory is never touched
            self._state.priors[:] = self._priors[:, None]
        left, new, fresh = propagate(
            self._graph, self._slots, legs, self._state, self._boxes, syndromes, own, answers, self._few
        )
        for lane in range(left.bit_length()):
            if left >> lane & 1:
                self._finish(legs, lane, new, fresh, own, answers)
        return answers

    @cached_property
    def _alone(self) -> tuple[BinaryState, EdgeRows]:
        return self._state.one_column(), EdgeRows.of(len(self._boxes.inbox))

    def _finish(self, legs: Legs, lane: int, new: int, fresh: int, llrs: Array, answers: Answers) -> None:
        from ._alone_kernel import finish

        state, rows = self._alone
        if new >> lane & 1:
            state.priors[: len(self._priors), 0] = self._priors
        else:
            for name in ("priors", "beliefs", "memory", "messages"):
                column = getattr(self._state, name)[:, lane]
                getattr(state, name)[: len(column), 0] = column
        finish(self._graph, self._slots, legs, state, self._boxes, rows, llrs, answers, lane, new, fresh)

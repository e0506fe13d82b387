"""Binary propagation on one block of a model: many shots side by side, and then the last few one by one."""

from functools import cached_property

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix
from framework.families.checks import CheckBlock, ErrorModel

from .graphs import Answers, BinaryState, Boxes, EdgeRows, Legs, Slots, Tanner
from .lsd import LocalizedStatistics
from .osd import OrderedStatistics

Solver = OrderedStatistics | LocalizedStatistics  # for the shots that propagation leaves unsolved
_EDGES_WORTH_A_KERNEL = 50_000  # with fewer, the last shots take less time than loading one more does


def _shots_better_alone(matrix: BinaryMatrix) -> int:
    """A shot alone takes a seventh of the time of all lanes if checks have 200 edges, and half of it if they have 9."""
    edges = len(matrix.indices)
    return min(max((edges // matrix.shape[0]).bit_length() - 3, 0), 5) if edges >= _EDGES_WORTH_A_KERNEL else 0


class Propagation:
    def __init__(self, model: ErrorModel, block: CheckBlock, legs: Legs, solver: Solver | None) -> None:
        checks, self._width = model.check_matrix.shape
        self._block, self._solver, self._graph = block, solver, Tanner.of(block, checks)
        self._priors = model.llrs[block.bits].astype(np.float32)
        self._legs = legs._replace(soft_decisions=bool((self._priors < 0).any()))
        self._slots, self._few = Slots.of(*block.matrix.shape), _shots_better_alone(block.matrix)
        self._state = BinaryState.of(block.matrix.shape[1], len(block.matrix.indices))
        self._boxes = Boxes.of(block.matrix.row_weights.max(initial=1))

    def run(self, syndromes: Array, llrs: Array | None) -> Answers:
        from ._binary_kernel import propagate

        bits = len(self._priors)
        answers = Answers.blank(len(syndromes), self._width, bits if self._solver else 0)
        own = np.empty((0, bits), np.float32) if llrs is None else np.ascontiguousarray(llrs[:, self._block.bits])
        if len(syndromes) > self._few:  # or else the lanes' memory is never touched
            self._state.priors[:] = self._priors[:, None]
        left, new, fresh = propagate(
            self._graph, self._slots, self._legs, self._state, self._boxes, syndromes, own, answers, self._few
        )
        for lane in range(left.bit_length()):
            if left >> lane & 1:
                self._finish(lane, new, fresh, own, answers)
        if self._solver:
            self._solver.solve(self._graph, syndromes, self._priors[None] if llrs is None else own, answers)
        return answers

    @cached_property
    def _alone(self) -> tuple[BinaryState, EdgeRows]:
        return self._state.one_column(), EdgeRows.of(len(self._boxes.inbox))

    def _finish(self, lane: int, new: int, fresh: int, llrs: Array, answers: Answers) -> None:
        from ._alone_kernel import finish

        (state, rows), wide, bits = self._alone, self._state, len(self._priors)
        if new >> lane & 1:
            state.priors[:bits, 0] = self._priors
        else:
            for name in ("priors", "beliefs", "memory", "messages"):
                column = getattr(wide, name)[:, lane]
                getattr(state, name)[: len(column), 0] = column
        finish(self._graph, self._slots, self._legs, state, self._boxes, rows, llrs, answers, lane, new, fresh)

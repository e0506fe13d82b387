"""Layered min-sum on a classical code's own LLRs."""

from typing import Any

import numpy as np

from framework import Array, Estimate
from framework.families.linear import LinearCode

from ..short_lanes.staging import Stage, batch_rows, frame_vectors, in_passes
from .min_sum_tables import Rule, State

_TYPICAL, _ROOM, _LARGEST_INPUT = 64, 24_000, 8000
MOST_COLUMN_WEIGHT = 40  # beyond it, 16 bits leave a message too little room


class MinSum:
    def __init__(self, code: LinearCode, iterations: int, scale: float, offset: float) -> None:
        from framework.lanes import short_zeros

        self._code, checks = code, code.check_matrix
        self._reads_words = code.has_outer_check or not code.encoder.is_systematic
        wanted = np.arange(checks.shape[1]) if self._reads_words else code.encoder.information
        ceiling = min(_ROOM // int(checks.column_weights.max(initial=1) or 1), _LARGEST_INPUT)
        self._rule = Rule(iterations, round(scale * 2**15), float(offset), ceiling)
        self._stage, self.batch_rows = Stage.of(_TYPICAL, _LARGEST_INPUT), batch_rows(code.n)
        self._state = State(
            starts=checks.indptr.astype(np.uint32),
            bits=checks.indices.astype(np.uint32),
            wanted=wanted.astype(np.uint32),
            beliefs=frame_vectors(checks.shape[1]),
            messages=short_zeros(len(checks.indices) + 1),
            box=short_zeros(int(checks.row_weights.max(initial=0)) + 1),
            decisions=np.zeros(checks.shape[1], np.uint32),
            final=np.zeros(len(wanted), np.uint32),
            plane=np.zeros(len(wanted), np.uint8),
        )

    def decode(self, seen: Any) -> Estimate:
        from ._min_sum_kernel import decode

        llrs = self._code.full_llrs(seen)
        found, counts = np.empty((len(llrs), len(self._state.wanted)), np.uint8), np.zeros(len(llrs), np.int64)
        gave_up, left = np.zeros(len(llrs), bool), np.empty(len(llrs), np.int64)

        def run(rows: Array, patience: int) -> Array:
            shown = llrs, llrs.view(np.int32), rows
            return left[
                : decode(self._stage, self._rule, self._state, *shown, patience, found, counts, gave_up, left)
            ].copy()

        in_passes(len(llrs), run)
        if (accepted := self._code.accepts(found) if self._reads_words else None) is not None:
            gave_up |= ~accepted
        value = self._code.encoder.messages_of(found) if self._reads_words else found
        return Estimate(value=value, gave_up=gave_up, details={"iterations": counts})

"""Layered min-sum on a classical code's own LLRs."""

from collections.abc import Callable

import numpy as np

from framework import Array, CompiledDecoder, Estimate
from framework.families.linear import LinearCode

from ..batching import frames_per_batch
from ..short_lanes.staging import Frames, Stage, frame_vectors
from ..short_lanes.words import Words
from .graphs import Legs
from .min_sum_tables import Diagonals, MinSumAnswers, MinSumRule, MinSumState, stretches_of

# In steps: a typical LLR, the largest one, and all the messages to one bit.
_TYPICAL = 64
_LARGEST_INPUT = 8000
_ROOM = 24_000
MOST_COLUMN_WEIGHT = 40  # beyond it, 16 bits leave a message too little room


class MinSum(CompiledDecoder[Array, Array]):
    def __init__(self, code: LinearCode, iterations: int, legs: Legs, words: Words | None = None) -> None:
        from framework.lanes import short_zeros

        checks = code.check_matrix
        self._code = code
        self._reads_words = code.has_outer_check or not code.encoder.is_systematic
        wanted = np.arange(checks.shape[1]) if self._reads_words else code.encoder.information
        ceiling = min(_ROOM // int(checks.column_weights.max(initial=1) or 1), _LARGEST_INPUT)
        self._words = words
        self._rule = MinSumRule(iterations, round(legs.scale * 2**15), float(legs.offset), ceiling)
        self._stage = Stage.of(_TYPICAL, _LARGEST_INPUT)
        if words:
            self._rule = self._rule._replace(
                offset=float(round(legs.offset / words.step)), ceiling=words.largest_message
            )
            self._stage = words.stage()
        self.batch_rows = frames_per_batch(code.n)
        stretches, ends = stretches_of(checks)
        diagonals = Diagonals.of(checks)
        if len(diagonals.firsts) < len(stretches):
            stretches = stretches[:0]
        self._state = MinSumState(
            starts=checks.indptr.astype(np.uint32),
            bits=checks.indices.astype(np.uint32),
            stretches=stretches,
            ends=ends,
            diagonals=diagonals,
            wanted=wanted.astype(np.uint32),
            beliefs=frame_vectors(checks.shape[1]),
            later=short_zeros(0 if legs.layered else checks.shape[1]),
            messages=short_zeros(len(checks.indices) + 1),
            box=short_zeros(int(checks.row_weights.max(initial=0)) + 1),
            decisions=diagonals.decisions,
            final=np.zeros(checks.shape[1], np.uint32),
            reported=np.zeros(len(wanted), np.uint32),
            plane=np.zeros(len(wanted), np.uint8),
        )

    def decode(self, seen: Array, in_floats: Callable[[Array], Estimate[Array]] | None = None) -> Estimate[Array]:
        """`in_floats` gets the frames that the lanes cannot hold."""
        llrs = self._code.full_llrs(seen)
        frames = Frames.of(self._words.steps_of(llrs) if self._words else llrs)
        answers = self._in_lanes(frames)
        messages = answers.bits
        if self._reads_words:
            messages = self._code.encoder.messages_of(answers.bits)
            if (accepted := self._code.accepts(answers.bits)) is not None:
                answers.gave_up[~accepted] = True
        if in_floats and frames.needs_floats.any():
            again = in_floats(np.atleast_2d(seen)[frames.needs_floats])
            messages[frames.needs_floats] = again.value
            answers.gave_up[frames.needs_floats] = again.gave_up
            answers.iterations[frames.needs_floats] = again.details["iterations"]
        return Estimate(value=messages, gave_up=answers.gave_up, details={"iterations": answers.iterations})

    def _in_lanes(self, frames: Frames) -> MinSumAnswers:
        from ._min_sum_kernel import decode

        count = len(frames.llrs)
        answers = MinSumAnswers(
            bits=np.empty((count, len(self._state.wanted)), np.uint8),
            iterations=np.zeros(count, np.int64),
            gave_up=np.zeros(count, bool),
        )
        decode(self._stage, self._rule, self._state, frames, np.arange(count), answers)
        return answers

"""Max-log BCJR on one shift-register encoder, or on two in parallel."""

import math
from collections.abc import Sequence

import numpy as np

from framework import Array, CompiledDecoder, Estimate, InputError
from framework.families.trellis import Component, TrellisCode

from ..batching import frames_per_batch
from ..short_lanes.staging import Frames, Stage, frame_vectors
from ..short_lanes.words import Words
from .max_log_tables import WINDOW, MaxLogAnswers, MaxLogRule, MaxLogState, Wiring

_ROOM = 30_000  # steps, between any two metrics
_CEILING_PER_TYPICAL = 24
_CEILING_PER_PEAK = 1.3
_MOST_OUTPUTS = 6
_HISTORY_PER_LLR = 16  # bytes of decisions that a batch may keep


def fits(components: Sequence[Component]) -> bool:
    return bool(components) and components[0].machine.tail > 0 and components[0].machine.width <= _MOST_OUTPUTS


def largest_input(components: Sequence[Component]) -> int:
    """In steps. Any two states are joined within the memory, so metrics differ by that many branches, each way."""
    outputs = _wiring(components, 0).others.shape[2]
    return int(_ROOM // ((2 * components[0].machine.tail + 1) * (outputs + 3)))


def check_words(words: Words | None, method: str, code: TrellisCode) -> None:
    if words is None:
        return
    if method != "max-log" or not fits(code.components()):
        raise InputError("bits is for method=max-log, on a terminated binary code with one input")
    if max(words.largest, words.largest_message // 2) > (largest := largest_input(code.components())):
        raise InputError(f"on this trellis, bits can be at most {(largest + 1).bit_length()}")


def _wiring(components: Sequence[Component], zeros: int) -> Wiring:
    machine = components[0].machine
    k = len(components[0].order)
    states, inputs = np.indices(machine.next_states.shape)
    is_copy = np.equal(machine.outputs, np.arange(2)[:, None]).all(axis=(0, 1))
    copies = np.flatnonzero(is_copy)[:1]
    others = np.delete(np.arange(machine.width), copies)
    labels = inputs + 2 * (machine.outputs[..., others] @ 2 ** np.arange(len(others)))
    order = np.argsort(machine.next_states, axis=None, kind="stable")
    places = np.array([np.where(component.places < 0, zeros, component.places) for component in components])
    systematic: Array = places[..., copies[0]] if len(copies) else np.full(places.shape[:2], zeros)
    for own, component in zip(systematic[1:], components[1:], strict=True):
        own[:k] = systematic[0, np.argsort(components[0].order)[component.order]]
    tables = (
        np.stack([states.ravel()[order], labels.ravel()[order]], axis=-1).reshape(-1, 4),
        np.stack([machine.next_states, labels], axis=-1).reshape(-1, 4),
        systematic,
        places[..., others],
        [component.order for component in components],
        [np.argsort(other.order)[own.order] for own, other in zip(components, components[::-1], strict=True)],
        _unreached(machine.next_states, machine.tail),
    )
    return Wiring._make(np.ascontiguousarray(table, np.uint32) for table in tables)


def _unreached(next_states: Array, memory: int) -> Array:
    is_reached = np.zeros((memory, len(next_states)), bool)
    is_reached[0, 0] = True
    for step in range(1, memory):
        is_reached[step, next_states[is_reached[step - 1]]] = True
    return np.flatnonzero(~is_reached)


class MaxLog(CompiledDecoder[Array, Array]):
    def __init__(
        self,
        code: TrellisCode,
        *,
        iterations: int = 1,
        scale: float = 1,
        stop: str = "never",
        doubt: float = 0,
        posteriors: bool = False,
        words: Words | None = None,
    ) -> None:
        from framework.lanes import SHORT_LANES, short_zeros

        from ._max_log_kernel import kernel_for

        components = code.components()
        machine = components[0].machine
        frame = frame_vectors(code.network.channel.count)
        k = len(components[0].order)
        self._code = code
        self._gives_posteriors = posteriors
        self._wiring = _wiring(components, len(frame) - 1)
        self._kernel = kernel_for(self._wiring)
        _, steps, outputs = self._wiring.others.shape
        ceiling = largest_input(components)
        sure = -math.log(doubt) if stop == "confidence" and doubt else math.inf
        self._rule = MaxLogRule(iterations, round(scale * 2**15), 2 * ceiling, sure, stop == "decisions")
        # Extrinsic LLRs need room to grow. A single trellis has none, and can use the whole range.
        peak = ceiling / _CEILING_PER_PEAK if len(components) == 1 else 0
        self._stage = Stage.of(ceiling / _CEILING_PER_TYPICAL, ceiling, peak)
        self._words = words
        if words:
            self._rule = self._rule._replace(ceiling=words.largest_message, sure=sure / words.step)
            self._stage = words.stage()
        self.batch_rows = frames_per_batch(max(code.n, iterations * k // _HISTORY_PER_LLR))
        states = len(machine.next_states)
        self._state = MaxLogState(
            frame=frame,
            systematic=short_zeros(len(components), steps),
            posteriors=short_zeros(k),
            inputs=short_zeros(len(components), steps, 1 + outputs),
            outputs=short_zeros(WINDOW),
            starts=short_zeros(steps // WINDOW + 1, states),
            forward=short_zeros(WINDOW, states),
            backward=short_zeros(states),
            metrics=short_zeros(2, states),
            costs=short_zeros(2 ** (1 + outputs)),
            least=short_zeros(1),
            decisions=np.zeros(k, np.uint32),
            earlier=np.zeros(k, np.uint32),
            slots=np.zeros(SHORT_LANES, np.int64),
            plane=np.zeros(k, np.uint8),
        )

    def decode(self, seen: Array) -> Estimate[Array]:
        llrs = self._code.costs_of(seen, None)
        answers = self._answers(self._words.steps_of(llrs) if self._words else llrs)
        decisions = answers.history.reshape(self._rule.iterations, len(llrs), answers.history.shape[1])
        history = tuple(map(self._code.answer_of, decisions))
        messages = history[-1]
        if len(self._wiring.orders) > 1:
            details = {"iterations": answers.iterations, "by_iteration": history}
            return Estimate(value=messages, gave_up=self._code.rejected(decisions[-1]), details=details)
        if not self._gives_posteriors:
            return Estimate(value=messages)
        from scipy.special import expit

        posteriors = answers.posteriors * (self._words.step if self._words else 1)
        chances = expit(np.stack([posteriors, -posteriors], axis=-1))
        return Estimate(value=messages, details={"posteriors": chances})

    def _answers(self, llrs: Array) -> MaxLogAnswers:
        frames = Frames.of(llrs)
        k = self._wiring.orders.shape[1]
        answers = MaxLogAnswers(
            history=np.empty((self._rule.iterations * len(llrs), k), np.uint8),
            posteriors=np.empty((len(llrs), k if self._gives_posteriors else 0), np.float32),
            iterations=np.zeros(len(llrs), np.int64),
        )
        self._kernel(self._stage, self._wiring, self._rule, self._state, frames, np.arange(len(llrs)), answers)
        if frames.needs_floats.any() and not self._words:
            from ._wide_max_log_kernel import decode

            decode(self._wiring, self._rule, llrs, np.flatnonzero(frames.needs_floats), answers)
        return answers

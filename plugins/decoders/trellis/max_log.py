"""Max-log BCJR on one shift-register encoder, or on two in parallel."""

import math
from typing import Any

import numpy as np

from framework import Array, CompiledDecoder, Estimate
from framework.families.linear import checked_llrs
from framework.families.trellis import Component

from ..short_lanes.staging import Stage, batch_rows, frame_vectors, in_passes
from .max_log_tables import Batch, Rule, State, Wiring

_ROOM, _CEILING_PER_TYPICAL, _MOST_OUTPUTS = 30_000, 24, 6


def fits(components: Any) -> bool:
    machines = [component.machine for component in components]
    return bool(machines) and machines[0].tail > 0 and machines[0].width <= _MOST_OUTPUTS


def _wiring(components: list[Component], zeros: int) -> Wiring:
    machine, k = components[0].machine, len(components[0].order)
    states, inputs = np.indices(machine.next_states.shape)
    is_copy: Any = machine.outputs == np.arange(2)[:, None]
    copies: Any = np.flatnonzero(is_copy.all(axis=(0, 1)))[:1]
    others = np.delete(np.arange(machine.width), copies)
    labels = inputs + 2 * (machine.outputs[..., others] @ 2 ** np.arange(len(others)))
    order = np.argsort(machine.next_states, axis=None, kind="stable")
    places = np.array([np.where(component.places < 0, zeros, component.places) for component in components])
    systematic: Any = places[..., copies[0]] if len(copies) else np.full(places.shape[:2], zeros)
    for own, component in zip(systematic[1:], components[1:], strict=True):
        own[:k] = systematic[0, np.argsort(components[0].order)[component.order]]
    tables = (
        np.stack([states.ravel()[order], labels.ravel()[order]], axis=-1).reshape(-1, 4),
        np.stack([machine.next_states, labels], axis=-1).reshape(-1, 4),
        systematic,
        places[..., others],
        [component.order for component in components],
    )
    return Wiring._make(np.ascontiguousarray(table, np.uint32) for table in tables)


class MaxLog(CompiledDecoder):
    def __init__(
        self,
        code: Any,
        *,
        iterations: int = 1,
        scale: float = 1,
        stop: str = "never",
        doubt: float = 0,
        posteriors: bool = False,
    ) -> None:
        from framework.lanes import short_zeros

        components, frame = list(code.components()), frame_vectors(code.n)
        self._code, self._wiring, self._posteriors = code, _wiring(components, len(frame) - 1), posteriors
        machine, (_, steps, outputs) = components[0].machine, self._wiring.others.shape
        # Any two states are joined within the memory, so metrics differ by that many branches at most, each way.
        ceiling = _ROOM // ((2 * machine.tail + 1) * (outputs + 3))
        sure = -math.log(doubt) if stop == "confidence" and doubt else math.inf
        self._rule = Rule(iterations, round(scale * 2**15), 2 * ceiling, sure, stop == "decisions")
        self._stage, self.batch_rows = Stage.of(ceiling / _CEILING_PER_TYPICAL, ceiling), batch_rows(code.n)
        states = len(machine.next_states)
        self._state = State(
            frame=frame,
            extrinsics=short_zeros(code.k),
            posteriors=short_zeros(code.k),
            inputs=short_zeros(steps),
            forward=short_zeros(steps + 1, states),
            metrics=short_zeros(2, states),
            gammas=short_zeros(2 ** (outputs + 1) + 1),
            decisions=np.zeros(code.k, np.uint32),
            plane=np.zeros(code.k, np.uint8),
        )

    def decode(self, seen: Any) -> Estimate:
        from ._max_log_kernel import kernel_for

        llrs, k = checked_llrs(seen, self._code.n), self._code.k
        history, counts = np.empty((self._rule.iterations, len(llrs), k), np.uint8), np.zeros(len(llrs), np.int64)
        soft, left = np.empty((len(llrs) * self._posteriors, k), np.float32), np.empty(len(llrs), np.int64)

        def run(rows: Array, patience: int) -> Array:
            batch = Batch(llrs, llrs.view(np.int32), rows, patience, history, soft, counts, left)
            return left[: kernel_for(self._wiring)(self._stage, self._wiring, self._rule, self._state, batch)].copy()

        in_passes(len(llrs), run)
        if len(self._wiring.orders) > 1:
            return Estimate(value=history[-1], details={"iterations": counts, "by_iteration": tuple(history)})
        if not self._posteriors:
            return Estimate(value=history[-1])
        from scipy.special import expit

        return Estimate(value=history[-1], details={"posteriors": expit(np.stack([soft, -soft], axis=-1))})

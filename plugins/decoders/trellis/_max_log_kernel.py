"""A path's metric is minus the sum of the LLRs of its ones, and the largest wins."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import SHORT_LANES, Lanes, as_lanes, high_product, maximum, minimum, short_registers, short_splat

from ..short_lanes._staging_kernel import is_worth_leaving, load, set_aside, unload
from ..short_lanes.staging import Stage
from .max_log_tables import Batch, Rule, State, Wiring

_NEVER = -(2**15)
_WHOLE, _REGISTERS = 2**15, 16
_Branches = tuple[Array, Array, int]  # arrivals, departures, and the number of other outputs
_Scratch = tuple[Any, Any, Any]  # a step's metrics, the next one's, and the labels'


@inline
def _weigh(gammas: Any, frame: Any, own: Lanes, places: Array, outputs: int, step: int, anchor: Lanes) -> None:
    """Every label's metric. Taking off state 0's, the `anchor`, keeps the metrics near 0."""
    gammas[0], gammas[1] = -anchor, -anchor - own
    for output in range(outputs):
        llr, known = frame[places[step, output]], 2 << output
        for label in range(known):
            gammas[known + label] = gammas[label] - llr


@inline
def _pass(
    branches: _Branches,
    scratch: _Scratch,
    wiring: Wiring,
    rule: Rule,
    state: State,
    component: int,
    scale: int,
    is_fresh: bool,
) -> None:
    (arrivals, departures, outputs), (metrics, following, gammas) = branches, scratch
    frame, inputs, extrinsics = as_lanes(state.frame), as_lanes(state.inputs), as_lanes(state.extrinsics)
    order, systematic, places = wiring.orders[component], wiring.systematic[component], wiring.others[component]
    forward, posteriors, states = as_lanes(state.forward), as_lanes(state.posteriors), len(arrivals)
    for step in range(len(systematic)):  # apart, so that its scattered loads overlap
        own = frame[systematic[step]]
        inputs[step] = own if is_fresh or step >= len(order) else own + extrinsics[order[step]]
    for index in range(states):
        metrics[index] = short_splat(_NEVER if index else 0)
    for step in range(len(order)):
        for index in range(states):
            forward[step * states + index] = metrics[index]
        _weigh(gammas, frame, inputs[step], places, outputs, step, metrics[0])
        for index in range(states):
            following[index] = maximum(
                metrics[arrivals[index, 0]] + gammas[arrivals[index, 1]],
                metrics[arrivals[index, 2]] + gammas[arrivals[index, 3]],
            )
        for index in range(states):
            metrics[index] = following[index]
    for index in range(states):
        metrics[index] = short_splat(_NEVER if index else 0)
    for step in range(len(systematic) - 1, -1, -1):
        zero = one = short_splat(_NEVER)
        _weigh(gammas, frame, inputs[step], places, outputs, step, metrics[0])
        for index in range(states):
            by_zero = metrics[departures[index, 0]] + gammas[departures[index, 1]]
            by_one = metrics[departures[index, 2]] + gammas[departures[index, 3]]
            following[index], reached = maximum(by_zero, by_one), forward[step * states + index]
            zero, one = maximum(zero, reached + by_zero), maximum(one, reached + by_one)
        for index in range(states):
            metrics[index] = following[index]
        forward[step * states] = zero - one  # its place is free now
    for step in range(len(order)):
        found = forward[step * states]
        news = maximum(minimum(found - inputs[step], 2 * rule.ceiling), -2 * rule.ceiling)
        news = (high_product((news + news) + (news + news), scale) + 1) >> 1
        extrinsics[order[step]] = maximum(minimum(news, rule.ceiling), -rule.ceiling)
        if component == len(wiring.orders) - 1:
            posteriors[order[step]] = found


@inline
def _decide(stage: Stage, rule: Rule, state: State, busy: int, is_first: bool) -> int:
    """Update the busy lanes' decisions. Returns those that may stop."""
    posteriors, least, changed = as_lanes(state.posteriors), short_splat(2**15 - 1), 0
    for bit in range(len(state.decisions)):
        change = ((posteriors[bit] < 0) ^ state.decisions[bit]) & busy
        state.decisions[bit] ^= change
        least, changed = minimum(least, abs(posteriors[bit])), changed | change
    if rule.stops_if_unchanged:
        return 0 if is_first else busy & ~changed
    as_lanes(state.gammas)[len(state.gammas) - 1], sure = least, 0
    for lane in range(SHORT_LANES):
        sure |= (state.gammas[-1, lane] >= rule.sure * stage.units[lane]) << lane
    return busy & sure


@inline
def _decode(
    branches: _Branches, scratch: _Scratch, stage: Stage, wiring: Wiring, rule: Rule, state: State, batch: Batch
) -> int:
    waiting, components = 0, len(wiring.orders)
    for start in range(0, len(batch.rows), SHORT_LANES):
        block = batch.rows[start : start + SHORT_LANES]
        load(stage, batch.llrs, batch.words, block, state.frame)
        every = busy = (1 << len(block)) - 1
        is_left = False
        for done in range(rule.iterations):
            if busy and not is_left:
                for component in range(components):
                    # Scaling keeps later iterations from growing too sure. The last has none to spare.
                    is_for_last = done + (component == components - 1) >= rule.iterations - 1
                    scale = _WHOLE if is_for_last else rule.scale
                    _pass(branches, scratch, wiring, rule, state, component, scale, not done and not component)
                for lane in range(len(block)):
                    batch.counts[block[lane]] = done + 1 if busy >> lane & 1 else batch.counts[block[lane]]
                busy ^= _decide(stage, rule, state, busy, not done)
                is_left = len(block) == SHORT_LANES and is_worth_leaving(
                    busy, done + 1, rule.iterations, batch.patience
                )
            unload(state.decisions, block, every, state.plane, batch.history[done])
        waiting = set_aside(block, busy * is_left, batch.left, waiting)
        for lane in range(len(block) if len(batch.soft) else 0):
            for bit in range(batch.soft.shape[1]):
                batch.soft[block[lane], bit] = state.posteriors[bit, lane] / stage.units[lane]
    return waiting


@lean_kernel
def _for_any_trellis(stage: Stage, wiring: Wiring, rule: Rule, state: State, batch: Batch) -> int:
    scratch = as_lanes(state.metrics[0]), as_lanes(state.metrics[1]), as_lanes(state.gammas)
    return _decode(
        (wiring.arrivals, wiring.departures, wiring.others.shape[2]), scratch, stage, wiring, rule, state, batch
    )


@cache
def _for_one_trellis(tables: tuple[int, ...], outputs: int) -> Callable[..., int]:
    arrivals, departures = np.array(tables, np.uint32).reshape(2, -1, 4)

    @lean_kernel
    def decode(stage: Stage, wiring: Wiring, rule: Rule, state: State, batch: Batch) -> int:
        scratch = short_registers(), short_registers(), short_registers()
        return _decode((arrivals, departures, outputs), scratch, stage, wiring, rule, state, batch)

    return decode


def kernel_for(wiring: Wiring) -> Callable[..., int]:
    """It returns how many rows it put in `left`. A small trellis gets its own, which keeps the metrics in registers."""
    outputs = wiring.others.shape[2]
    if max(len(wiring.arrivals), 2 << outputs) > _REGISTERS:
        return _for_any_trellis
    return _for_one_trellis(tuple(np.ravel([wiring.arrivals, wiring.departures]).tolist()), outputs)

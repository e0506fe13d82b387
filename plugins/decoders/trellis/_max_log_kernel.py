"""Max-log BCJR, a frame in each short lane. A path's metric is minus the sum of its ones' LLRs: the largest wins."""

from collections.abc import Callable
from functools import cache

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import (
    SHORT_LANES,
    Lanes,
    LaneView,
    as_lanes,
    high_product,
    maximum,
    minimum,
    short_registers,
    short_splat,
)

from ..short_lanes._staging_kernel import is_worth_leaving, load, noisy_lanes, review, set_aside, unload
from ..short_lanes.staging import MARGIN, Frames, Stage
from .max_log_tables import MaxLogAnswers, MaxLogRule, MaxLogState, Wiring

_NEVER = -(2**15)
_WHOLE = 2**15
_REGISTERS = 16
_Branches = tuple[Array, Array, int]  # arrivals, departures, and the number of other outputs
_Scratch = tuple[LaneView, LaneView, LaneView]  # a step's metrics, the next one's, and the labels'
_Kernel = Callable[[Stage, Wiring, MaxLogRule, MaxLogState, Frames, Array, int, MaxLogAnswers], int]


@inline
def _weigh(
    gammas: LaneView, frame: LaneView, own: Lanes, places: Array, outputs: int, step: int, anchor: Lanes
) -> None:
    """Every label's metric. Taking off state 0's, the `anchor`, keeps the metrics near 0."""
    gammas[0] = -anchor
    gammas[1] = -anchor - own
    for output in range(outputs):
        llr = frame[places[step, output]]
        known = 2 << output
        for label in range(known):
            gammas[known + label] = gammas[label] - llr


@inline
def _start_in_state_zero(metrics: LaneView, states: int) -> None:
    for index in range(states):
        metrics[index] = short_splat(_NEVER if index else 0)


@inline
def _forward(branches: _Branches, scratch: _Scratch, state: MaxLogState, places: Array, steps: int) -> None:
    arrivals, _, outputs = branches
    metrics, following, gammas = scratch
    states = len(arrivals)
    forward = as_lanes(state.forward)
    _start_in_state_zero(metrics, states)
    for step in range(steps):
        for index in range(states):
            forward[step * states + index] = metrics[index]
        _weigh(gammas, as_lanes(state.frame), as_lanes(state.inputs)[step], places, outputs, step, metrics[0])
        for index in range(states):
            following[index] = maximum(
                metrics[arrivals[index, 0]] + gammas[arrivals[index, 1]],
                metrics[arrivals[index, 2]] + gammas[arrivals[index, 3]],
            )
        for index in range(states):
            metrics[index] = following[index]


@inline
def _backward(branches: _Branches, scratch: _Scratch, state: MaxLogState, places: Array) -> None:
    _, departures, outputs = branches
    metrics, following, gammas = scratch
    states = len(departures)
    forward = as_lanes(state.forward)
    _start_in_state_zero(metrics, states)
    for step in range(len(places) - 1, -1, -1):
        zero = one = short_splat(_NEVER)
        _weigh(gammas, as_lanes(state.frame), as_lanes(state.inputs)[step], places, outputs, step, metrics[0])
        for index in range(states):
            by_zero = metrics[departures[index, 0]] + gammas[departures[index, 1]]
            by_one = metrics[departures[index, 2]] + gammas[departures[index, 3]]
            reached = forward[step * states + index]
            following[index] = maximum(by_zero, by_one)
            zero = maximum(zero, reached + by_zero)
            one = maximum(one, reached + by_one)
        for index in range(states):
            metrics[index] = following[index]
        as_lanes(state.outputs)[step] = zero - one


@inline
def _within(value: Lanes, ceiling: int) -> Lanes:
    return maximum(minimum(value, ceiling), -ceiling)


@inline
def _pass(
    branches: _Branches,
    scratch: _Scratch,
    wiring: Wiring,
    rule: MaxLogRule,
    state: MaxLogState,
    component: int,
    scale: int,
    is_fresh: bool,
) -> None:
    inputs = as_lanes(state.inputs)
    extrinsics = as_lanes(state.extrinsics)
    order = wiring.orders[component]
    systematic = wiring.systematic[component]
    for step in range(len(systematic)):  # apart, so that its scattered loads overlap
        own = as_lanes(state.frame)[systematic[step]]
        inputs[step] = own if is_fresh or step >= len(order) else own + extrinsics[order[step]]
    _forward(branches, scratch, state, wiring.others[component], len(order))
    _backward(branches, scratch, state, wiring.others[component])
    for step in range(len(order)):
        posterior = as_lanes(state.outputs)[step]
        if len(wiring.orders) > 1:
            news = _within(posterior - inputs[step], 2 * rule.ceiling)
            scaled = (high_product((news + news) + (news + news), scale) + 1) >> 1
            extrinsics[order[step]] = _within(scaled, rule.ceiling)
        if component == len(wiring.orders) - 1:
            as_lanes(state.posteriors)[order[step]] = posterior


@inline
def _decide(stage: Stage, rule: MaxLogRule, state: MaxLogState, busy: int, is_first: bool) -> tuple[int, int]:
    """Update the busy lanes' decisions. Returns those that may stop, and those with a close decision."""
    posteriors = as_lanes(state.posteriors)
    least = short_splat(2**15 - 1)
    changed = 0
    for bit in range(len(state.decisions)):
        change = ((posteriors[bit] < 0) ^ state.decisions[bit]) & busy
        state.decisions[bit] ^= change
        changed |= change
        least = minimum(least, abs(posteriors[bit]))
    close = least <= MARGIN
    if rule.stops_if_unchanged:
        return 0 if is_first else busy & ~changed, close
    as_lanes(state.gammas)[len(state.gammas) - 1] = least
    sure = 0
    for lane in range(SHORT_LANES):
        sure |= (state.gammas[-1, lane] >= rule.sure * stage.units[lane]) << lane
    return busy & sure, close


@inline
def _conflict(wiring: Wiring, state: MaxLogState) -> Lanes:
    """The largest LLR of a message bit that its posterior overrules."""
    conflict = short_splat(0)
    for step in range(len(state.decisions)):
        own = as_lanes(state.frame)[wiring.systematic[0, step]]
        is_overruled = (own ^ as_lanes(state.posteriors)[wiring.orders[0, step]]) >> 15
        conflict = maximum(conflict, abs(own) & is_overruled)
    return conflict


@inline
def _decode(
    branches: _Branches,
    scratch: _Scratch,
    stage: Stage,
    wiring: Wiring,
    rule: MaxLogRule,
    state: MaxLogState,
    frames: Frames,
    rows: Array,
    patience: int,
    answers: MaxLogAnswers,
) -> int:
    waiting = 0
    components = len(wiring.orders)
    for start in range(0, len(rows), SHORT_LANES):
        block = rows[start : start + SHORT_LANES]
        load(stage, frames, block, state.frame)
        every = busy = (1 << len(block)) - 1
        close = noisy = 0
        is_left = False
        for done in range(rule.iterations):
            if busy and not is_left:
                for component in range(components):
                    # Scaling keeps later iterations from growing too sure. The last has none to spare.
                    is_for_last = done + (component == components - 1) >= rule.iterations - 1
                    scale = _WHOLE if is_for_last else rule.scale
                    _pass(branches, scratch, wiring, rule, state, component, scale, not done and not component)
                if not done and components > 1:
                    noisy = noisy_lanes(_conflict(wiring, state), rule.ceiling // 2)
                stopped, now_close = _decide(stage, rule, state, busy, not done)
                close = close & ~busy | now_close & busy
                for lane in range(len(block)):
                    if busy >> lane & 1:
                        answers.iterations[block[lane]] = done + 1
                        for bit in range(answers.posteriors.shape[1]):
                            answers.posteriors[block[lane], bit] = state.posteriors[bit, lane] / stage.units[lane]
                busy ^= stopped
                is_left = len(block) == SHORT_LANES and is_worth_leaving(busy, done + 1, rule.iterations, patience)
            unload(state.decisions, block, every, state.plane, answers.history[done])
        review(stage, frames, block, close, noisy)
        if is_left:
            waiting = set_aside(block, busy, answers.left, waiting)
    return waiting


@lean_kernel
def _for_any_trellis(
    stage: Stage,
    wiring: Wiring,
    rule: MaxLogRule,
    state: MaxLogState,
    frames: Frames,
    rows: Array,
    patience: int,
    answers: MaxLogAnswers,
) -> int:
    branches = wiring.arrivals, wiring.departures, wiring.others.shape[2]
    scratch = as_lanes(state.metrics[0]), as_lanes(state.metrics[1]), as_lanes(state.gammas)
    return _decode(branches, scratch, stage, wiring, rule, state, frames, rows, patience, answers)


@cache
def _for_one_trellis(tables: tuple[int, ...], outputs: int) -> _Kernel:
    arrivals, departures = np.array(tables, np.uint32).reshape(2, -1, 4)

    @lean_kernel
    def decode(
        stage: Stage,
        wiring: Wiring,
        rule: MaxLogRule,
        state: MaxLogState,
        frames: Frames,
        rows: Array,
        patience: int,
        answers: MaxLogAnswers,
    ) -> int:
        branches = arrivals, departures, outputs
        scratch = short_registers(), short_registers(), short_registers()
        return _decode(branches, scratch, stage, wiring, rule, state, frames, rows, patience, answers)

    return decode


def kernel_for(wiring: Wiring) -> _Kernel:
    """It returns how many rows it put in `left`. A small trellis gets its own, which keeps the metrics in registers."""
    outputs = wiring.others.shape[2]
    if max(len(wiring.arrivals), 2 << outputs) > _REGISTERS:
        return _for_any_trellis
    return _for_one_trellis(tuple(np.ravel([wiring.arrivals, wiring.departures]).tolist()), outputs)

"""Max-log BCJR and its iterations, a frame in each short lane."""

from collections.abc import Callable
from functools import cache

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, population
from framework.lanes import (
    PIECES,
    SHORT_LANES,
    Lanes,
    as_lanes,
    as_pieces,
    maximum,
    minimum,
    piece_registers,
    rounded_product,
    select,
    short_splat,
)

from ..short_lanes._staging_kernel import count_iteration, lanes_aged, load, noisy_lanes, review, unload
from ..short_lanes.staging import MARGIN, Frames, Stage
from ._recursions_kernel import Branches, Scratch, backward, find_starts, forward, start_in_state_zero
from .max_log_tables import WINDOW, MaxLogAnswers, MaxLogRule, MaxLogState, Wiring

_NEVER = -(2**15)
_WHOLE = 2**15
_REGISTERS = 16
_BUSY_WHEN_LOADED = 12  # lanes at most; loading takes two thirds as long as an iteration
_Kernel = Callable[[Stage, Wiring, MaxLogRule, MaxLogState, Frames, Array, MaxLogAnswers], None]


@inline
def _distribute(wiring: Wiring, state: MaxLogState, busy: int) -> None:
    """Give each component the frame's LLRs, in the order in which it reads them. The `busy` lanes keep their inputs."""
    frame = as_lanes(state.frame)
    components, steps, outputs = wiring.others.shape
    for component in range(components):
        inputs = as_lanes(state.inputs[component])
        for step in range(steps):
            first = step * (1 + outputs)
            own = frame[wiring.systematic[component, step]]
            inputs[first] = select(busy, inputs[first], own)
            for output in range(outputs):
                inputs[first + 1 + output] = frame[wiring.others[component, step, output]]
            if components > 1:
                as_lanes(state.systematic[component])[step] = own


@inline
def _hand_on(wiring: Wiring, rule: MaxLogRule, state: MaxLogState, component: int, window: int, scale: Lanes) -> None:
    """A window's extrinsic LLRs go into the other component's inputs. They are cut before and after the scaling."""
    width = state.inputs.shape[2]
    outputs = as_lanes(state.outputs)
    inputs = as_lanes(state.inputs[component])
    others_inputs = as_lanes(state.inputs[1 - component])
    own = as_lanes(state.systematic[component])
    partners = wiring.partners[component]
    highest = minimum(rounded_product(2 * rule.ceiling, scale), rule.ceiling)
    lowest = maximum(rounded_product(-2 * rule.ceiling, scale), -rule.ceiling)
    first = window * WINDOW
    for step in range(first, min(first + WINDOW, len(partners))):
        news = rounded_product(outputs[step - first] - inputs[step * width], scale)
        others_inputs[partners[np.uint64(step)] * width] = own[step] + maximum(minimum(news, highest), lowest)


@inline
def _decide(wiring: Wiring, state: MaxLogState, window: int, keeps_posteriors: bool) -> None:
    """From a window of the last component."""
    order = wiring.orders[len(wiring.orders) - 1]
    least = as_lanes(state.least)[0]
    first = window * WINDOW
    for step in range(first, min(first + WINDOW, len(order))):
        posterior = as_lanes(state.outputs)[step - first]
        bit = order[np.uint64(step)]
        state.decisions[bit] = posterior < 0
        least = minimum(least, abs(posterior))
        if keeps_posteriors:
            as_lanes(state.posteriors)[bit] = posterior
    as_lanes(state.least)[0] = least


@inline
def _pass(
    branches: Branches,
    scratch: Scratch,
    wiring: Wiring,
    rule: MaxLogRule,
    state: MaxLogState,
    component: int,
    scale: Lanes,
    keeps_posteriors: bool,
) -> None:
    """Out through the windows, and back. To work out their forward metrics again is faster than to store them all."""
    inputs = state.inputs[component]
    last = (len(inputs) - 1) // WINDOW
    start_in_state_zero(state.starts[0])
    start_in_state_zero(state.backward)
    as_lanes(state.least)[0] = 2**15 - 1
    for piece in range(PIECES):
        find_starts(branches, scratch, state, inputs, piece)
    for window in range(last, -1, -1):
        for piece in range(PIECES):
            forward(branches, scratch, state, inputs, window, piece)
            if window == 0:
                for place in wiring.unreached:
                    as_pieces(state.forward)[place] = _NEVER
            backward(branches, scratch, wiring, state, component, window, piece)
        if len(wiring.orders) > 1:
            _hand_on(wiring, rule, state, component, window, scale)
        if component == len(wiring.orders) - 1:
            _decide(wiring, state, window, keeps_posteriors)


@inline
def _may_stop(stage: Stage, rule: MaxLogRule, state: MaxLogState, fresh: int) -> int:
    if rule.stops_if_unchanged:
        changed = np.uint32(fresh)
        for bit in range(len(state.decisions)):
            changed = np.uint32(changed | state.earlier[bit] ^ state.decisions[bit])
            state.earlier[bit] = state.decisions[bit]
        return ~int(np.int64(changed))
    sure = 0
    for lane in range(SHORT_LANES):
        sure |= (state.least[0, lane] >= rule.sure * stage.units[lane]) << lane
    return sure


@inline
def _conflict(wiring: Wiring, state: MaxLogState) -> Lanes:
    """The largest LLR of a message bit that its posterior overrules."""
    conflict = short_splat(0)
    for step in range(len(state.decisions)):
        own = as_lanes(state.systematic)[step]
        is_overruled = (own ^ as_lanes(state.posteriors)[wiring.orders[0, step]]) >> 15
        conflict = maximum(conflict, abs(own) & is_overruled)
    return conflict


@inline
def _add_to_history(stage: Stage, state: MaxLogState, busy: int, answers: MaxLogAnswers) -> None:
    for lane in range(SHORT_LANES):
        state.slots[lane] = int(stage.ages[lane]) * len(answers.iterations) + stage.rows[lane]
    unload(state.decisions, state.slots, busy, state.plane, answers.history)


@inline
def _finish(stage: Stage, state: MaxLogState, lane: int, answers: MaxLogAnswers) -> None:
    """A frame's last decisions also stand for the iterations that it was spared."""
    row = stage.rows[lane]
    count = len(answers.iterations)
    answers.iterations[row] = stage.ages[lane]
    last = answers.history[state.slots[lane]]
    for slot in range(state.slots[lane] + count, len(answers.history), count):
        later = answers.history[slot]
        for bit in range(len(last)):
            later[bit] = last[bit]
    for bit in range(answers.posteriors.shape[1]):
        answers.posteriors[row, bit] = state.posteriors[bit, lane] / stage.units[lane]


@inline
def _decode(
    branches: Branches,
    scratch: Scratch,
    stage: Stage,
    wiring: Wiring,
    rule: MaxLogRule,
    state: MaxLogState,
    frames: Frames,
    rows: Array,
    answers: MaxLogAnswers,
) -> None:
    """When enough lanes have fallen idle, they take the next `rows`."""
    components = len(wiring.orders)
    taken = busy = noisy = 0
    while busy or taken < len(rows):
        fresh = 0
        if taken < len(rows) and population(busy) <= _BUSY_WHEN_LOADED:
            fresh = load(stage, frames, rows[taken:], busy, state.frame)
            _distribute(wiring, state, busy)
            taken += population(fresh)
            busy |= fresh
        has_conflicts = fresh != 0 and components > 1
        for component in range(components):
            # Scaling keeps later iterations from growing too sure. The last has none to spare.
            for_last = lanes_aged(stage, rule.iterations - 1 - (component == components - 1))
            scale = select(for_last, short_splat(_WHOLE), rule.scale)
            keeps_posteriors = has_conflicts or answers.posteriors.shape[1] > 0
            _pass(branches, scratch, wiring, rule, state, component, scale, keeps_posteriors)
        if has_conflicts:
            noisy = noisy & ~fresh | fresh & noisy_lanes(_conflict(wiring, state), rule.ceiling // 2)
        _add_to_history(stage, state, busy, answers)
        count_iteration(stage)
        ended = busy & (_may_stop(stage, rule, state, fresh) | lanes_aged(stage, rule.iterations))
        review(stage, frames, ended, as_lanes(state.least)[0] <= MARGIN, noisy)
        for lane in range(SHORT_LANES):
            if ended >> lane & 1:
                _finish(stage, state, lane, answers)
        busy ^= ended


@lean_kernel
def _for_any_trellis(
    stage: Stage,
    wiring: Wiring,
    rule: MaxLogRule,
    state: MaxLogState,
    frames: Frames,
    rows: Array,
    answers: MaxLogAnswers,
) -> None:
    branches = wiring.arrivals, wiring.departures, state.inputs.shape[2]
    scratch = as_pieces(state.metrics[0]), as_pieces(state.metrics[1]), as_pieces(state.costs)
    _decode(branches, scratch, stage, wiring, rule, state, frames, rows, answers)


@cache
def _for_one_trellis(tables: tuple[int, ...], width: int) -> _Kernel:
    arrivals, departures = np.array(tables, np.uint32).reshape(2, -1, 4)

    @lean_kernel
    def decode(
        stage: Stage,
        wiring: Wiring,
        rule: MaxLogRule,
        state: MaxLogState,
        frames: Frames,
        rows: Array,
        answers: MaxLogAnswers,
    ) -> None:
        branches = arrivals, departures, width
        scratch = piece_registers(), piece_registers(), piece_registers()
        _decode(branches, scratch, stage, wiring, rule, state, frames, rows, answers)

    return decode


def kernel_for(wiring: Wiring) -> _Kernel:
    """A small trellis gets its own, which keeps the metrics in registers."""
    width = 1 + wiring.others.shape[2]
    if max(len(wiring.arrivals), 2**width) > _REGISTERS:
        return _for_any_trellis
    return _for_one_trellis(tuple(np.ravel([wiring.arrivals, wiring.departures]).tolist()), width)

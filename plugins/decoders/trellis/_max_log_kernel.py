"""Max-log BCJR and its iterations, a frame in each short lane."""

from collections.abc import Callable
from functools import cache

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import (
    PIECES,
    SHORT_LANES,
    Lanes,
    as_lanes,
    as_pieces,
    high_product,
    maximum,
    minimum,
    piece_registers,
    short_splat,
)

from ..short_lanes._staging_kernel import is_worth_leaving, load, noisy_lanes, review, set_aside, unload
from ..short_lanes.staging import MARGIN, Frames, Stage
from ._recursions_kernel import Branches, Scratch, backward, forward, start_in_state_zero
from .max_log_tables import WINDOW, MaxLogAnswers, MaxLogRule, MaxLogState, Wiring

_NEVER = -(2**15)
_WHOLE = 2**15
_REGISTERS = 16
_Kernel = Callable[[Stage, Wiring, MaxLogRule, MaxLogState, Frames, Array, int, MaxLogAnswers], int]


@inline
def _distribute(wiring: Wiring, state: MaxLogState) -> None:
    """Give each component the frame's LLRs, in the order in which it reads them."""
    frame = as_lanes(state.frame)
    components, steps, outputs = wiring.others.shape
    for component in range(components):
        inputs = as_lanes(state.inputs[component])
        own = as_lanes(state.systematic[component])
        for step in range(steps):
            own[step] = inputs[step * (1 + outputs)] = frame[wiring.systematic[component, step]]
            for output in range(outputs):
                inputs[step * (1 + outputs) + 1 + output] = frame[wiring.others[component, step, output]]


@inline
def _within(value: Lanes, ceiling: int) -> Lanes:
    return maximum(minimum(value, ceiling), -ceiling)


@inline
def _hand_on(wiring: Wiring, rule: MaxLogRule, state: MaxLogState, component: int, window: int, scale: int) -> None:
    """A window's extrinsic LLRs go into the other component's inputs. The last component gives the posteriors."""
    components, k = wiring.orders.shape
    width = state.inputs.shape[2]
    outputs = as_lanes(state.outputs)
    first = window * WINDOW
    end = min(first + WINDOW, k)
    if components > 1:
        inputs = as_lanes(state.inputs[component])
        others_inputs = as_lanes(state.inputs[1 - component])
        own = as_lanes(state.systematic[component])
        partners = wiring.partners[component]
        for step in range(first, end):
            news = _within(outputs[step - first] - inputs[step * width], 2 * rule.ceiling)
            scaled = (high_product((news + news) + (news + news), scale) + 1) >> 1
            others_inputs[partners[np.uint64(step)] * width] = own[step] + _within(scaled, rule.ceiling)
    if component == components - 1:
        order = wiring.orders[component]
        for step in range(first, end):
            as_lanes(state.posteriors)[order[np.uint64(step)]] = outputs[step - first]


@inline
def _pass(
    branches: Branches,
    scratch: Scratch,
    wiring: Wiring,
    rule: MaxLogRule,
    state: MaxLogState,
    component: int,
    scale: int,
) -> None:
    """Out through the windows, and back. To work out their forward metrics again is faster than to store them all."""
    inputs = state.inputs[component]
    last = (len(inputs) - 1) // WINDOW
    start_in_state_zero(state.starts[0])
    start_in_state_zero(state.backward)
    for window in range(last):
        for piece in range(PIECES):
            forward(branches, scratch, state, inputs, window, piece, False)
    for window in range(last, -1, -1):
        for piece in range(PIECES):
            forward(branches, scratch, state, inputs, window, piece, True)
            if window == 0:
                for place in wiring.unreached:
                    as_pieces(state.forward)[place] = _NEVER
            backward(branches, scratch, state, inputs, window, piece)
        _hand_on(wiring, rule, state, component, window, scale)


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
    as_lanes(state.least)[0] = least
    sure = 0
    for lane in range(SHORT_LANES):
        sure |= (state.least[0, lane] >= rule.sure * stage.units[lane]) << lane
    return busy & sure, close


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
def _decode(
    branches: Branches,
    scratch: Scratch,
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
        _distribute(wiring, state)
        every = busy = (1 << len(block)) - 1
        close = noisy = 0
        is_left = False
        for done in range(rule.iterations):
            if busy and not is_left:
                for component in range(components):
                    # Scaling keeps later iterations from growing too sure. The last has none to spare.
                    is_for_last = done + (component == components - 1) >= rule.iterations - 1
                    scale = _WHOLE if is_for_last else rule.scale
                    _pass(branches, scratch, wiring, rule, state, component, scale)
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
    branches = wiring.arrivals, wiring.departures, state.inputs.shape[2]
    scratch = as_pieces(state.metrics[0]), as_pieces(state.metrics[1]), as_pieces(state.costs)
    return _decode(branches, scratch, stage, wiring, rule, state, frames, rows, patience, answers)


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
        patience: int,
        answers: MaxLogAnswers,
    ) -> int:
        branches = arrivals, departures, width
        scratch = piece_registers(), piece_registers(), piece_registers()
        return _decode(branches, scratch, stage, wiring, rule, state, frames, rows, patience, answers)

    return decode


def kernel_for(wiring: Wiring) -> _Kernel:
    """It returns how many rows it put in `left`. A small trellis gets its own, which keeps the metrics in registers."""
    width = 1 + wiring.others.shape[2]
    if max(len(wiring.arrivals), 2**width) > _REGISTERS:
        return _for_any_trellis
    return _for_one_trellis(tuple(np.ravel([wiring.arrivals, wiring.departures]).tolist()), width)

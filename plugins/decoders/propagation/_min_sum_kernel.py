from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import SHORT_LANES, Lanes, as_lanes, high_product, maximum, minimum, select, short_splat

from ..short_lanes._staging_kernel import is_worth_leaving, load, set_aside, unload
from ..short_lanes.staging import Stage
from .min_sum_tables import Rule, State


@inline
def _reduced(size: Lanes, scale: Lanes, offset: Lanes) -> Lanes:
    """size * scale - offset, rounded, and at least 0."""
    return maximum(((high_product((size + size) + (size + size), scale) + 1) >> 1) - offset, 0)


@inline
def _sweep(rule: Rule, state: State, offset: Lanes, is_first: bool) -> None:
    beliefs, messages, box, bits = as_lanes(state.beliefs), as_lanes(state.messages), as_lanes(state.box), state.bits
    scale, ceiling = short_splat(rule.scale), short_splat(rule.ceiling)
    for check in range(len(state.starts) - 1):
        first = np.int64(state.starts[check])
        degree: Any = state.starts[check + 1] - first
        least, second, signs = ceiling, ceiling, short_splat(0)
        for edge in range(degree):
            value = beliefs[bits[np.uint64(first + edge)]]
            box[edge] = value = value if is_first else value - messages[first + edge]
            size = abs(value)
            least, second, signs = minimum(least, size), minimum(second, maximum(least, size)), signs ^ value
        # Each reply is first given the sign of all the others and its own edge, which then takes its own back.
        flips = signs >> 15
        usual, rare = (
            (_reduced(least, scale, offset) ^ flips) - flips,
            (_reduced(second, scale, offset) ^ flips) - flips,
        )
        for edge in range(degree):
            value = box[edge]
            flips = value >> 15
            messages[first + edge] = reply = (select(((value ^ flips) - flips) > least, usual, rare) ^ flips) - flips
            beliefs[bits[np.uint64(first + edge)]] = value + reply


@inline
def _solved(state: State, busy: int) -> int:
    beliefs, decisions, edge = as_lanes(state.beliefs), state.decisions, np.uint32(0)
    for bit in range(len(decisions)):
        decisions[bit] = beliefs[bit] < 0
    for check in range(len(state.starts) - 1):
        parity, end = np.uint32(0), state.starts[check + 1]
        while edge < end:
            parity ^= decisions[state.bits[edge]]
            edge = np.uint32(edge + 1)
        busy &= ~int(np.int64(parity))
        if not busy:
            break
    return busy


@lean_kernel
def decode(
    stage: Stage,
    rule: Rule,
    state: State,
    llrs: Array,
    words: Array,
    rows: Array,
    patience: int,
    found: Array,
    counts: Array,
    gave_up: Array,
    left: Array,
) -> int:
    """Returns how many rows it has put in `left`."""
    waiting = 0
    for start in range(0, len(rows), SHORT_LANES):
        block = rows[start : start + SHORT_LANES]
        load(stage, llrs, words, block, state.beliefs)
        for lane in range(SHORT_LANES):
            state.box[-1, lane] = round(min(rule.offset * stage.units[lane], rule.ceiling))
        offset, busy = as_lanes(state.box)[len(state.box) - 1], (1 << len(block)) - 1
        for done in range(rule.iterations + 1):
            if done == 1:
                _sweep(rule, state, offset, True)
            elif done:
                _sweep(rule, state, offset, False)
            solved = _solved(state, busy)
            if ended := busy if done == rule.iterations else solved:
                for place in range(len(state.wanted)):
                    state.final[place] ^= (state.final[place] ^ state.decisions[state.wanted[place]]) & ended
                for lane in range(len(block)):
                    if ended >> lane & 1:
                        counts[block[lane]], gave_up[block[lane]] = done, not solved >> lane & 1
                busy ^= ended
            if not busy or (len(block) == SHORT_LANES and is_worth_leaving(busy, done, rule.iterations, patience)):
                break
        unload(state.final, block, ~busy, state.plane, found)
        waiting = set_aside(block, busy, left, waiting)
    return waiting

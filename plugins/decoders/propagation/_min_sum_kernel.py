"""Layered min-sum, a frame in each short lane."""

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import SHORT_LANES, Lanes, as_lanes, high_product, maximum, minimum, select, short_splat

from ..short_lanes._staging_kernel import is_worth_leaving, load, noisy_lanes, review, set_aside, unload
from ..short_lanes.staging import MARGIN, Frames, Stage
from .min_sum_tables import MinSumAnswers, MinSumRule, MinSumState


@inline
def _reduced(size: Lanes, scale: Lanes, offset: Lanes) -> Lanes:
    """size * scale - offset, rounded, and at least 0."""
    return maximum(((high_product((size + size) + (size + size), scale) + 1) >> 1) - offset, 0)


@inline
def _negated_where(flips: Lanes, value: Lanes) -> Lanes:
    """`flips` is -1 or 0 in each lane."""
    return (value ^ flips) - flips


@inline
def _sweep(rule: MinSumRule, state: MinSumState, offset: Lanes, is_first: bool, floods: bool) -> Lanes:
    """Returns the largest conflict: the least input of a check that its inputs' signs fail."""
    beliefs = as_lanes(state.beliefs)
    messages = as_lanes(state.messages)
    box = as_lanes(state.box)
    scale = short_splat(rule.scale)
    ceiling = short_splat(rule.ceiling)
    conflict = short_splat(0)
    for check in range(len(state.starts) - 1):
        first = np.int64(state.starts[check])
        degree = int(state.starts[check + 1] - first)
        least = second = ceiling
        signs = short_splat(0)
        for edge in range(degree):
            value = beliefs[state.bits[np.uint64(first + edge)]]
            if not is_first:
                value -= messages[first + edge]
            box[edge] = value
            size = abs(value)
            second = minimum(second, maximum(least, size))
            least = minimum(least, size)
            signs ^= value
        fails = signs >> 15
        conflict = maximum(conflict, least & fails)
        # Each reply is first given the sign of all the edges, and its own edge then takes its own back.
        usual = _negated_where(fails, _reduced(least, scale, offset))
        rare = _negated_where(fails, _reduced(second, scale, offset))
        for edge in range(degree):
            value = box[edge]
            flips = value >> 15
            reply = _negated_where(flips, select(_negated_where(flips, value) > least, usual, rare))
            bit = state.bits[np.uint64(first + edge)]
            if floods:
                as_lanes(state.later)[bit] += reply - messages[first + edge]
            else:
                beliefs[bit] = value + reply
            messages[first + edge] = reply
    return conflict


@inline
def _flood(rule: MinSumRule, state: MinSumState, offset: Lanes, is_first: bool) -> None:
    for edge in range(len(state.bits) if is_first else 0):
        as_lanes(state.messages)[edge] = short_splat(0)
    for bit in range(len(state.later)):
        as_lanes(state.later)[bit] = as_lanes(state.beliefs)[bit]
    _sweep(rule, state, offset, False, True)
    for bit in range(len(state.later)):
        as_lanes(state.beliefs)[bit] = as_lanes(state.later)[bit]


@inline
def _solved(state: MinSumState, busy: int) -> int:
    beliefs = as_lanes(state.beliefs)
    for bit in range(len(state.decisions)):
        state.decisions[bit] = beliefs[bit] < 0
    edge = np.uint32(0)
    for check in range(len(state.starts) - 1):
        parity = np.uint32(0)
        end = state.starts[check + 1]
        while edge < end:
            parity ^= state.decisions[state.bits[edge]]
            edge = np.uint32(edge + 1)
        busy &= ~int(np.int64(parity))
        if not busy:
            break
    return busy


@inline
def _close_lanes(state: MinSumState) -> int:
    beliefs = as_lanes(state.beliefs)
    least = short_splat(MARGIN + 1)
    for bit in range(len(state.decisions)):
        least = minimum(least, abs(beliefs[bit]))
    return int(least <= MARGIN)


@inline
def _offsets(stage: Stage, rule: MinSumRule, state: MinSumState) -> Lanes:
    for lane in range(SHORT_LANES):
        state.box[-1, lane] = round(min(rule.offset * stage.units[lane], rule.ceiling))
    return as_lanes(state.box)[len(state.box) - 1]


@lean_kernel
def decode(
    stage: Stage,
    rule: MinSumRule,
    state: MinSumState,
    frames: Frames,
    rows: Array,
    patience: int,
    answers: MinSumAnswers,
) -> int:
    """Returns how many rows it has put in `answers.left`."""
    waiting = 0
    for start in range(0, len(rows), SHORT_LANES):
        block = rows[start : start + SHORT_LANES]
        load(stage, frames, block, state.beliefs)
        offset = _offsets(stage, rule, state)
        busy = (1 << len(block)) - 1
        conflict = short_splat(0)
        close = noisy = 0
        for done in range(rule.iterations + 1):
            if done and len(state.later):
                _flood(rule, state, offset, done == 1)
            elif done == 1:  # apart, so that each sweep is compiled without the test
                conflict = _sweep(rule, state, offset, True, False)
            elif done:
                conflict = maximum(conflict, _sweep(rule, state, offset, False, False))
            solved = _solved(state, busy)
            if ended := busy if done == rule.iterations else solved:
                noisy |= ended & noisy_lanes(conflict, rule.ceiling)
                close |= ended & ~solved
                if solved & ~noisy:
                    close |= solved & ~noisy & _close_lanes(state)
                for place in range(len(state.wanted)):
                    state.final[place] ^= (state.final[place] ^ state.decisions[state.wanted[place]]) & ended
                for lane in range(len(block)):
                    if ended >> lane & 1:
                        answers.iterations[block[lane]] = done
                        answers.gave_up[block[lane]] = not solved >> lane & 1
                busy ^= ended
            if not busy or (len(block) == SHORT_LANES and is_worth_leaving(busy, done, rule.iterations, patience)):
                break
        unload(state.final, block, ~busy, state.plane, answers.bits)
        review(stage, frames, block, close, noisy)
        waiting = set_aside(block, busy, answers.left, waiting)
    return waiting

"""Layered min-sum, a frame in each short lane."""

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, population, trailing_zeros
from framework.lanes import (
    ALL_SHORT_LANES,
    PIECES,
    SHORT_LANES,
    Lanes,
    LaneView,
    as_lanes,
    maximum,
    minimum,
    rounded_product,
    select,
    short_registers,
    short_splat,
    times_sign,
    wrapping_difference,
)

from ..short_lanes._staging_kernel import count_iteration, lanes_aged, load, noisy_lanes, review, unload
from ..short_lanes.staging import MARGIN, Frames, Stage
from .min_sum_tables import STRETCH, MinSumAnswers, MinSumRule, MinSumState

_BUSY_WHEN_LOADED = 20  # lanes at most; loading takes less than half as long as an iteration
_IN_REGISTERS = 8  # inputs of a check, on a processor that has a register for a whole vector


@inline
def _reduced(size: Lanes, scale: Lanes, offset: Lanes) -> Lanes:
    """size * scale - offset, rounded, and at least 0."""
    return maximum(rounded_product(size, scale) - offset, 0)


@inline
def _signed(value: Lanes, sign: Lanes) -> Lanes:
    """As `times_sign`, in fewer instructions. Only the widest processors have registers for masks."""
    if PIECES == 1:
        return select(sign < 0, wrapping_difference(0, value), value)
    flips = sign >> 15
    return wrapping_difference(value ^ flips, flips)


@inline
def _size(value: Lanes) -> Lanes:
    """Quicker than `abs`, which must allow for -32768. The ceiling of messages keeps beliefs above that."""
    return maximum(value, wrapping_difference(0, value))


@inline
def _update(
    rule: MinSumRule, state: MinSumState, offset: Lanes, check: int, box: LaneView, room: int, swept: int, floods: bool
) -> Lanes:
    """One check, whose inputs wait in a `box` with this much `room`. Returns its conflict.

    Only the lanes that have been `swept` before have messages of their own.
    """
    beliefs = as_lanes(state.beliefs)
    first = np.int64(state.starts[check])
    messages = as_lanes(state.messages[state.starts[check]])  # from the check's first edge on
    degree = int(state.starts[check + 1] - first)
    least = second = short_splat(rule.ceiling)
    signs = short_splat(0)
    for edge in range(room):
        if edge >= degree:
            break
        belief = beliefs[state.bits[np.uint64(first + edge)]]
        value = wrapping_difference(belief, select(swept, messages[edge], 0))
        box[edge] = value
        second = minimum(second, maximum(least, _size(value)))
        least = minimum(least, _size(value))
        signs ^= value
    # Each reply is first given the sign of all the edges, and its own edge then takes its own back.
    # The two ways to do that are alike, but LLVM would move a common last step into the loop.
    usual = _signed(_reduced(least, short_splat(rule.scale), offset), signs)
    rare = times_sign(_reduced(second, short_splat(rule.scale), offset), signs)
    for edge in range(room):
        if edge >= degree:
            break
        value = box[edge]
        reply = _signed(select(_size(value) > least, usual, rare), value)
        bit = state.bits[np.uint64(first + edge)]
        if floods:
            as_lanes(state.later)[bit] += reply - select(swept, messages[edge], 0)
        else:
            beliefs[bit] = value + reply
        messages[edge] = reply
    return least & (signs >> 15)


@inline
def _sweep(rule: MinSumRule, state: MinSumState, offset: Lanes, swept: int, floods: bool) -> Lanes:
    """Returns the largest conflict: the least input of a check that its inputs' signs fail."""
    registers = short_registers()
    conflict = short_splat(0)
    for check in range(len(state.starts) - 1):
        degree = int(state.starts[check + 1] - np.int64(state.starts[check]))
        if PIECES == 1 and degree <= _IN_REGISTERS and not floods:
            own = _update(rule, state, offset, check, registers, _IN_REGISTERS, swept, floods)
        else:
            own = _update(rule, state, offset, check, as_lanes(state.box), degree, swept, floods)
        conflict = maximum(conflict, own)
    return conflict


@inline
def _flood(rule: MinSumRule, state: MinSumState, offset: Lanes, swept: int) -> None:
    for bit in range(len(state.later)):
        as_lanes(state.later)[bit] = as_lanes(state.beliefs)[bit]
    _sweep(rule, state, offset, swept, True)
    for bit in range(len(state.later)):
        as_lanes(state.beliefs)[bit] = as_lanes(state.later)[bit]


@inline
def _decide(state: MinSumState) -> None:
    for bit in range(len(state.final)):
        state.decisions[bit] = as_lanes(state.beliefs)[bit] < 0


@inline
def _lanes_with_a_close_decision(state: MinSumState) -> int:
    least = short_splat(MARGIN + 1)
    for bit in range(len(state.final)):
        least = minimum(least, _size(as_lanes(state.beliefs)[bit]))
    return int(least <= MARGIN)


@inline
def _solved_by_diagonals(state: MinSumState, busy: int) -> int:
    """A vector of short lanes holds the masks of 16 checks, or of 16 bits."""
    table = state.diagonals
    failed = short_splat(0)
    for band in range(len(table.starts) - 1):
        parities = short_splat(0)
        for index in range(table.starts[band], table.starts[band + 1]):
            masks = as_lanes(table.halves[table.firsts[index]])[0]
            parities ^= select(table.used[index], masks, 0)
        failed |= parities
    as_lanes(state.box)[0] = failed
    lanes = 0
    for half in range(SHORT_LANES):
        lanes |= int(np.uint16(state.box[0, half])) << 16 * (half & 1)
    return busy & ~lanes


@inline
def _solved(state: MinSumState, busy: int) -> int:
    decisions = state.decisions
    failed = np.uint32(~busy)
    parity = np.uint32(0)
    for index in range(len(state.stretches)):
        for place in range(STRETCH):
            parity ^= decisions[state.stretches[index, place]]
        # After a check's last stretch, a lane that has not failed has the parity 0 again.
        failed |= parity & state.ends[index]
        if failed == ALL_SHORT_LANES:
            break
    return busy & ~int(np.int64(failed))


@inline
def _keep_decisions(state: MinSumState, lanes: int) -> None:
    for bit in range(len(state.final)):
        state.final[bit] ^= (state.final[bit] ^ state.decisions[bit]) & np.uint32(lanes)


@inline
def _offsets(stage: Stage, rule: MinSumRule, state: MinSumState) -> Lanes:
    for lane in range(SHORT_LANES):
        state.box[-1, lane] = round(min(rule.offset * stage.units[lane], rule.ceiling))
    return as_lanes(state.box)[len(state.box) - 1]


@inline
def _note(stage: Stage, ended: int, solved: int, answers: MinSumAnswers) -> None:
    while ended:
        lane = trailing_zeros(ended)
        answers.iterations[stage.rows[lane]] = stage.ages[lane]
        answers.gave_up[stage.rows[lane]] = not solved >> lane & 1
        ended &= ended - 1


@inline
def _deliver(stage: Stage, state: MinSumState, lanes: int, answers: MinSumAnswers) -> None:
    for place in range(len(state.wanted)):
        state.reported[place] = state.final[state.wanted[place]]
    unload(state.reported, stage.rows, lanes, state.plane, answers.bits)


@lean_kernel
def decode(
    stage: Stage, rule: MinSumRule, state: MinSumState, frames: Frames, rows: Array, answers: MinSumAnswers
) -> None:
    """When enough lanes have fallen idle, they take the next `rows`."""
    taken = busy = swept = undelivered = 0
    offset = conflict = short_splat(0)
    while busy or taken < len(rows):
        if taken < len(rows) and population(busy) <= _BUSY_WHEN_LOADED:
            _deliver(stage, state, undelivered, answers)
            undelivered = 0
            changed = load(stage, frames, rows[taken:], busy, state.beliefs)
            taken += population(changed)
            busy |= changed
            swept &= ~changed
            offset = _offsets(stage, rule, state)
            conflict = select(changed, 0, conflict)
        else:
            if len(state.later):
                _flood(rule, state, offset, swept)
            else:
                conflict = maximum(conflict, _sweep(rule, state, offset, swept, False))
            count_iteration(stage)
            changed = swept = busy
        _decide(state)
        solved = _solved(state, changed) if len(state.stretches) else _solved_by_diagonals(state, changed)
        ended = solved | busy & lanes_aged(stage, rule.iterations)
        if ended:
            noisy = noisy_lanes(conflict, rule.ceiling)
            close = ~solved
            if solved & ~noisy:
                close |= ~noisy & _lanes_with_a_close_decision(state)
            review(stage, frames, ended, close, noisy)
            _keep_decisions(state, ended)
            _note(stage, ended, solved, answers)
            undelivered |= ended
            busy ^= ended
    _deliver(stage, state, undelivered, answers)

"""One iteration of min-sum on the augmented graph, in 32 lanes of 16 bits.

Negation is by flipping all bits, which is one unit short and saves an instruction.
"""

import math
from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, prefetch
from framework.lanes import SHORT_LANES, Lanes, as_lanes, high_product, maximum, minimum, select, short_splat

from ._weighing import set_odds
from .members import TABLE_ROWS, EnsembleState, Members, Schedule
from .pooling import LOOK_AHEAD, UNSOLVED, Faults, Odds

_TABLE_STEP = 389  # odd, so that every row comes round


@lean_kernel
def set_priors(faults: Faults, schedule: Schedule, llrs: Array, odds: Odds, state: EnsembleState) -> None:
    set_odds(faults, llrs, odds)
    for bit in range(len(llrs)):
        prior = -schedule.unit * math.log(odds.alone[bit])
        state.priors[bit] = round(min(max(prior, -schedule.ceiling), schedule.ceiling))


@inline
def _size(value: Lanes) -> Lanes:
    return value ^ (value >> 15)


@inline
def _two_least(least: Lanes, second: Lanes, value: Lanes) -> tuple[Lanes, Lanes]:
    return minimum(least, _size(value)), minimum(second, maximum(least, _size(value)))


@inline
def _reply(value: Lanes, signs: Lanes, both: Lanes, second: Lanes) -> Lanes:
    """`both` is the damped least size plus the second, so the edge that has the least is left with the second."""
    return (both - minimum(_size(value), second)) ^ ((value ^ signs) >> 15)


@inline
def _define(
    faults: Faults, schedule: Schedule, members: Members, state: EnsembleState, block: int, fresh: int, shift: int
) -> None:
    """The checks that make each bit the sum of its faults."""
    beliefs = as_lanes(state.beliefs)
    told = as_lanes(state.told)
    tilts = as_lanes(state.tilts)
    box = as_lanes(state.box)
    messages = as_lanes(state.pair_messages)
    couplings = faults.couplings_of
    kept = as_lanes(state.kept)[0]
    damping = as_lanes(members.damping)[0]
    for bit in range(schedule.bit_ends[block], schedule.bit_ends[block + 1]):
        row = (bit + shift) & (TABLE_ROWS - 1)
        first = np.int64(couplings.starts[bit])
        degree: Any = couplings.starts[bit + 1] - first
        if fresh:
            tilts[bit] = (tilts[bit] & kept) + (as_lanes(members.tilts)[row] & (kept ^ -1))
        bias = tilts[bit] + high_product(beliefs[bit] & kept, as_lanes(members.memories)[row & 63])
        heard = (beliefs[bit] - told[bit]) & kept
        signs = short_splat(state.priors[bit])
        least = _size(signs)
        second = short_splat(schedule.ceiling)
        for edge in range(degree):
            entry = np.uint64(first + edge)
            prefetch(state.pair_messages, SHORT_LANES * np.int64(couplings.members[entry + np.uint64(LOOK_AHEAD)]))
            box[edge] = value = (messages[couplings.members[entry]] & kept) + schedule.pair_priors[entry]
            (least, second) = _two_least(least, second, value)
            signs = signs ^ value
        told[bit] = news = ((least - high_product(least, damping)) ^ (signs >> 15)) + minimum(bias, schedule.ceiling)
        beliefs[bit] = heard + news
        (least, second) = _two_least(least, second, heard + bias)
        signs = signs ^ (heard + bias)
        both = least + second - high_product(least, damping)
        for edge in range(degree):
            messages[couplings.members[np.uint64(first + edge)]] = _reply(box[edge], signs, both, second)


@inline
def _detect(
    faults: Faults, schedule: Schedule, members: Members, state: EnsembleState, block: int, order: Array
) -> None:
    """The model's own checks, one after another."""
    beliefs = as_lanes(state.beliefs)
    messages = as_lanes(state.messages)
    box = as_lanes(state.box)
    bits_of = faults.bits_of
    kept = as_lanes(state.kept)[0]
    damping = as_lanes(members.damping)[0]
    for place in range(schedule.check_ends[block], schedule.check_ends[block + 1]):
        check = order[place]
        coming = np.int64(bits_of.starts[order[place + 1]])
        first = np.int64(bits_of.starts[check])
        degree: Any = bits_of.starts[check + 1] - first
        signs = select(state.syndromes[check], short_splat(-1), short_splat(0))
        least = second = short_splat(schedule.ceiling)
        for edge in range(degree):
            prefetch(state.messages, SHORT_LANES * (coming + edge))
            prefetch(state.beliefs, SHORT_LANES * np.int64(bits_of.members[np.uint64(coming + edge)]))
            box[edge] = value = beliefs[bits_of.members[np.uint64(first + edge)]] - (messages[first + edge] & kept)
            (least, second) = _two_least(least, second, value)
            signs = signs ^ value
        both = least + second - high_product(least, damping)
        for edge in range(degree):
            value = box[edge]
            messages[first + edge] = reply = _reply(value, signs, both, second)
            beliefs[bits_of.members[np.uint64(first + edge)]] = value + reply


@lean_kernel
def sweep(
    faults: Faults, schedule: Schedule, members: Members, state: EnsembleState, fresh: int, turn: Any
) -> tuple[int, int]:
    """`fresh` lanes start anew. `turn` picks their tilts, and the order of the checks.

    Returns the lanes that leave a check unexplained: in a block with observables, and in any block.
    """
    for lane in range(SHORT_LANES):  # through memory, or LLVM would turn every `&` into a slower blend
        state.kept[0, lane] = (fresh >> lane & 1) - 1
    for block in range(len(schedule.bit_ends) - 1):
        _define(faults, schedule, members, state, block, fresh, turn * _TABLE_STEP)
        _detect(faults, schedule, members, state, block, schedule.orders[turn % len(schedule.orders)])
    for bit in range(len(state.decisions)):
        changed = (as_lanes(state.beliefs)[bit] < 0) ^ state.decisions[bit]
        if changed:
            state.decisions[bit] ^= changed
            for edge in range(faults.checks_of.starts[bit], faults.checks_of.starts[bit + 1]):
                state.parities[faults.checks_of.members[edge]] ^= changed
    unsolved = loose = 0
    for check in range(len(state.syndromes)):
        lanes = state.parities[check] ^ state.syndromes[check]
        unsolved = unsolved | lanes * (faults.penalties[check] >= UNSOLVED)
        loose = loose | lanes
    return unsolved, loose

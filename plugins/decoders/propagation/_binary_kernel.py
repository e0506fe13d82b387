"""Binary belief propagation, a shot in each lane. A lane takes the next shot as soon as its own has ended."""

from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import LANES, as_lanes, fma, maximum, select, splat

from ._nodes import fill_lanes, min_sum, solved_lanes, sum_product, unsaturate, write_decisions
from .graphs import Answers, BinaryState, Boxes, Legs, Slots, Tanner

# Messages are capped relative to a shot's largest prior, so that the unit of its LLRs does not matter.
_CEILING_PER_PRIOR = 256.0
_MODEST_PRIOR = 20.0  # up to here, the range of plain sum-product leaves room enough


@inline
def _iterate(graph: Tanner, slots: Slots, legs: Legs, state: BinaryState, boxes: Boxes, new: int, fresh: int) -> None:
    """`new` lanes start a shot; `fresh` ones start a leg."""
    prior, belief, gathered = as_lanes(state.priors), as_lanes(state.beliefs), as_lanes(state.gathered)
    memory, messages = as_lanes(state.memory), as_lanes(state.messages)
    inbox, outbox, spare = as_lanes(boxes.inbox), as_lanes(boxes.outbox), as_lanes(boxes.spare)
    largest = splat(1e-30)
    for bit in range(len(slots.decisions)):
        largest = maximum(largest, abs(prior[bit]))
        gathered[bit] = fma(memory[bit], select(new, 0.0, belief[bit] - prior[bit]), prior[bit])
        belief[bit] = select(fresh, prior[bit], belief[bit])
    ceiling, wide = _CEILING_PER_PRIOR * largest, largest > _MODEST_PRIOR
    for check in range(len(slots.syndromes)):
        first = np.int64(graph.starts[check])
        degree: Any = graph.starts[check + 1] - first
        for edge in range(degree):
            inbox[edge] = belief[graph.bits[np.uint64(first + edge)]] - select(fresh, 0.0, messages[first + edge])
        if legs.min_sum:
            min_sum(inbox, outbox, degree, slots.syndromes[check], legs.scale, legs.offset, ceiling)
        else:
            sum_product(inbox, outbox, spare, degree, slots.syndromes[check])
            if wide:
                unsaturate(inbox, outbox, degree, wide, ceiling)
        for edge in range(degree):
            bit, messages[first + edge] = graph.bits[np.uint64(first + edge)], outbox[edge]
            if legs.layered:
                belief[bit] = inbox[edge] + outbox[edge]
            else:
                gathered[bit] += outbox[edge]
    for bit in range(len(slots.decisions)):
        if not legs.layered:
            belief[bit] = gathered[bit]
        slots.decisions[bit] = belief[bit] < 0.0


@inline
def _weigh(slots: Slots, priors: Array, weights: Array) -> None:
    prior, total = as_lanes(priors), splat(0.0)
    for bit in range(len(slots.decisions)):
        total += select(slots.decisions[bit], prior[bit], 0.0)
    as_lanes(weights)[0] = total


@lean_kernel
def propagate(
    graph: Tanner,
    slots: Slots,
    legs: Legs,
    state: BinaryState,
    boxes: Boxes,
    syndromes: Array,
    llrs: Array,
    answers: Answers,
) -> None:
    """syndromes: (rows, words); llrs: (rows, bits), or no rows if `state.priors` serve them all."""
    bits, row, busy, fresh = len(slots.decisions), 0, 0, 0
    while True:
        row, new = fill_lanes(graph, slots, syndromes, row, busy, legs.soft_decisions)
        busy, fresh = busy | new, fresh | new
        if not busy:
            return
        for lane in range(LANES):
            if new >> lane & 1:
                state.least_weight[lane], state.solutions[lane] = np.inf, 0
                for bit in range(bits if len(llrs) else 0):
                    state.priors[bit, lane] = llrs[slots.rows[lane], bit]
            if fresh >> lane & 1 and len(legs.memory):
                for bit in range(bits):
                    state.memory[bit, lane] = legs.memory[slots.attempts[lane], bit]
        _iterate(graph, slots, legs, state, boxes, new, fresh)
        solved, keep, fresh = solved_lanes(graph, slots, busy), 0, 0
        if solved and legs.solutions > 1:
            _weigh(slots, state.priors, state.weight)
        for lane in range(LANES):
            flag, shot = 1 << lane, slots.rows[lane]
            if solved & flag:
                state.solutions[lane] += 1
                if state.weight[lane] < state.least_weight[lane]:
                    state.least_weight[lane] = state.weight[lane]
                    keep |= flag
            elif not busy & flag or slots.steps[lane] < legs.iterations[slots.attempts[lane]]:
                continue
            slots.attempts[lane] += 1
            if state.solutions[lane] < legs.solutions and slots.attempts[lane] < len(legs.iterations):
                slots.steps[lane] = 0
                fresh |= flag
                continue
            busy ^= flag
            answers.iterations[shot] = slots.totals[lane]
            if not state.solutions[lane]:
                answers.unsolved[shot] = True
                keep |= flag
                for bit in range(answers.beliefs.shape[1]):
                    answers.beliefs[shot, bit] = state.beliefs[bit, lane]
        write_decisions(graph, slots, keep, answers.corrections)

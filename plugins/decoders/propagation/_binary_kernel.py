"""Binary belief propagation, a shot in each lane. A lane takes the next shot as soon as its own has ended."""

from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, population
from framework.lanes import as_lanes, fma, maximum, select, splat

from ._legs import CEILING_PER_PRIOR, MODEST_PRIOR, begin, settle
from ._nodes import fill_lanes, min_sum, sum_product, unsaturate
from .graphs import Answers, BinaryState, Boxes, Legs, Slots, Tanner


@inline
def _iterate(graph: Tanner, slots: Slots, legs: Legs, state: BinaryState, boxes: Boxes, new: int, fresh: int) -> None:
    """`new` lanes start a shot; `fresh` ones start a leg."""
    prior = as_lanes(state.priors)
    belief = as_lanes(state.beliefs)
    gathered = as_lanes(state.gathered)
    memory = as_lanes(state.memory)
    messages = as_lanes(state.messages)
    inbox = as_lanes(boxes.inbox)
    outbox = as_lanes(boxes.outbox)
    spare = as_lanes(boxes.spare)
    largest = splat(1e-30)
    for bit in range(len(slots.decisions)):
        largest = maximum(largest, abs(prior[bit]))
        gathered[bit] = fma(memory[bit], select(new, 0.0, belief[bit] - prior[bit]), prior[bit])
        belief[bit] = select(fresh, prior[bit], belief[bit])
    ceiling = CEILING_PER_PRIOR * largest
    wide = largest > MODEST_PRIOR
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
            bit = graph.bits[np.uint64(first + edge)]
            messages[first + edge] = outbox[edge]
            if legs.layered:
                belief[bit] = inbox[edge] + outbox[edge]
            else:
                gathered[bit] += outbox[edge]
    for bit in range(len(slots.decisions)):
        if not legs.layered:
            belief[bit] = gathered[bit]
        slots.decisions[bit] = belief[bit] < 0.0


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
    few: int,
) -> tuple[int, int, int]:
    """syndromes: (rows, words); llrs: (rows, bits), or no rows if `state.priors` serve them all.

    It stops when only `few` shots are left, and returns their lanes: all of them, the new ones and the fresh ones.
    """
    row = 0
    busy = 0
    fresh = 0
    while True:
        row, new = fill_lanes(graph, slots, syndromes, row, busy, legs.soft_decisions)
        busy = busy | new
        fresh = fresh | new
        if row == len(syndromes) and population(busy) <= few:
            return busy, new, fresh
        begin(slots, legs, state, llrs, new, fresh)
        _iterate(graph, slots, legs, state, boxes, new, fresh)
        busy, fresh = settle(graph, slots, legs, state, answers, busy)

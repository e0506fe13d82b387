"""Binary belief propagation of one shot, with a check's edges in the lanes.

It rounds exactly as `_binary_kernel` does, so an answer does not depend on when a shot comes here.
"""

from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, population
from framework.lanes import (
    ALL_LANES,
    LANES,
    Lanes,
    as_lanes,
    fma,
    log_ratio,
    maximum,
    minimum,
    scalar_fma,
    select,
    splat,
    times_sign,
)

from ._legs import CEILING_PER_PRIOR, MODEST_PRIOR, begin, settle
from ._nodes import SATURATED, SMALLEST_CHANCE, chance_of_wrong_sign, unsaturate
from .graphs import Answers, BinaryState, Boxes, EdgeRows, Legs, Slots, Tanner

_NO_EDGE = np.float32(np.inf)  # fills a check's last vector


@inline
def _signed(rows: EdgeRows, vectors: int, size: float, syndrome: int) -> Lanes:
    """`size` in every lane, with the product of the syndrome's sign and all incoming ones."""
    inbox = as_lanes(rows.inbox)
    signs = splat(1.0)
    for vector in range(vectors):
        signs = times_sign(signs, inbox[vector])
    return splat(-size if (population(signs < 0.0) + syndrome) & 1 else size)


@inline
def _sum_product(rows: EdgeRows, degree: int, vectors: int, syndrome: int) -> None:
    inbox = as_lanes(rows.inbox)
    outbox = as_lanes(rows.outbox)
    wrong = rows.wrong
    slope = rows.slope
    for vector in range(vectors):
        chance = chance_of_wrong_sign(inbox[vector])
        as_lanes(wrong)[vector], as_lanes(slope)[vector] = chance, fma(chance, -2.0, 1.0)
    before = np.float32(0)
    after = np.float32(SMALLEST_CHANCE)
    for step in range(degree):  # two chains in one loop, so that neither waits
        edge = np.uint64(step)
        mirrored = np.uint64(degree - 1 - step)
        rows.before[edge] = before
        rows.after[mirrored] = after
        before = scalar_fma(before, slope[edge], wrong[edge])
        after = scalar_fma(after, slope[mirrored], wrong[mirrored])
    sign = _signed(rows, vectors, 1.0, syndrome)
    for vector in range(vectors):
        earlier = as_lanes(rows.before)[vector]
        others = fma(as_lanes(rows.after)[vector], fma(earlier, -2.0, 1.0), earlier)
        outbox[vector] = times_sign(log_ratio(1.0 - others, others), times_sign(sign, inbox[vector]))


@inline
def _unsaturate(rows: EdgeRows, boxes: Boxes, degree: int, ceiling: np.float32) -> None:
    largest = np.float32(0)
    for edge in range(degree):
        largest = max(largest, abs(rows.outbox[edge]))
    if largest > SATURATED:
        inbox = as_lanes(boxes.inbox)
        outbox = as_lanes(boxes.outbox)
        for edge in range(degree):
            inbox[edge], outbox[edge] = rows.inbox[edge], rows.outbox[edge]
        unsaturate(inbox, outbox, degree, ALL_LANES, splat(ceiling))
        for edge in range(degree):
            rows.outbox[edge] = boxes.outbox[edge, 0]


@inline
def _min_sum(rows: EdgeRows, vectors: int, syndrome: int, legs: Legs, ceiling: np.float32) -> None:
    inbox = as_lanes(rows.inbox)
    outbox = as_lanes(rows.outbox)
    leasts = splat(ceiling)
    seconds = splat(ceiling)
    for vector in range(vectors):
        seconds = minimum(seconds, maximum(leasts, abs(inbox[vector])))
        leasts = minimum(leasts, abs(inbox[vector]))
    as_lanes(rows.before)[0], as_lanes(rows.after)[0] = leasts, seconds
    least = ceiling
    second = ceiling
    for lane in range(LANES):
        second = min(second, rows.after[lane], max(least, rows.before[lane]))
        least = min(least, rows.before[lane])
    sign = _signed(rows, vectors, legs.scale, syndrome)
    scaled_least = sign * maximum(splat(least) - legs.offset, 0.0)
    scaled_second = sign * maximum(splat(second) - legs.offset, 0.0)
    for vector in range(vectors):
        outbox[vector] = times_sign(select(abs(inbox[vector]) > least, scaled_least, scaled_second), inbox[vector])


@inline
def _prepare(state: BinaryState, rows: EdgeRows, new: int, fresh: int) -> np.float32:
    """Returns the size of the largest prior."""
    prior = as_lanes(state.priors)
    belief = as_lanes(state.beliefs)
    gathered = as_lanes(state.gathered)
    memory = as_lanes(state.memory)
    sizes = splat(1e-30)
    largest = np.float32(0)
    for vector in range(len(state.priors) // LANES):
        sizes = maximum(sizes, abs(prior[vector]))
        gathered[vector] = fma(memory[vector], splat(0.0) if new else belief[vector] - prior[vector], prior[vector])
        if fresh:
            belief[vector] = prior[vector]
    if fresh:
        for edge in range(len(state.messages)):
            state.messages[edge, 0] = 0
    as_lanes(rows.before)[0] = sizes
    for lane in range(LANES):
        largest = max(largest, rows.before[lane])
    return largest


@inline
def _iterate(
    graph: Tanner, slots: Slots, legs: Legs, state: BinaryState, boxes: Boxes, rows: EdgeRows, lane: int, largest: Lanes
) -> None:
    beliefs = state.beliefs
    gathered = state.gathered
    messages = state.messages
    ceiling = np.float32(CEILING_PER_PRIOR) * largest
    for check in range(len(slots.syndromes)):
        first = np.uint64(graph.starts[check])
        syndrome = slots.syndromes[check] >> lane & 1
        degree: Any = np.int64(graph.starts[check + 1] - graph.starts[check])
        vectors = (degree + LANES - 1) // LANES
        as_lanes(rows.inbox)[degree // LANES] = _NO_EDGE
        for edge in range(np.uint64(degree)):
            rows.inbox[edge] = beliefs[graph.bits[first + edge], 0] - messages[first + edge, 0]
        if legs.min_sum:
            _min_sum(rows, vectors, syndrome, legs, ceiling)
        else:
            _sum_product(rows, degree, vectors, syndrome)
            if largest > MODEST_PRIOR:
                _unsaturate(rows, boxes, degree, ceiling)
        for edge in range(np.uint64(degree)):
            bit = graph.bits[first + edge]
            reply = rows.outbox[edge]
            messages[first + edge, 0] = reply
            if legs.layered:
                beliefs[bit, 0] = rows.inbox[edge] + reply
            else:
                gathered[bit, 0] += reply
    for bit in range(0 if legs.layered else len(slots.decisions)):
        beliefs[bit, 0] = gathered[bit, 0]
    for bit in range(len(slots.decisions)):
        slots.decisions[bit] = (beliefs[bit, 0] < 0) << lane


@lean_kernel
def finish(
    graph: Tanner,
    slots: Slots,
    legs: Legs,
    state: BinaryState,
    boxes: Boxes,
    rows: EdgeRows,
    llrs: Array,
    answers: Answers,
    lane: int,
    new: int,
    fresh: int,
) -> None:
    """Go on with a shot that `propagate` has left in a lane. `state` has one column, of whole vectors."""
    busy = 1 << lane
    new = new & busy
    fresh = fresh & busy
    while busy:
        begin(slots, legs, state, llrs, new, fresh)
        _iterate(graph, slots, legs, state, boxes, rows, lane, _prepare(state, rows, new, fresh))
        (busy, fresh) = settle(graph, slots, legs, state, answers, busy)
        new = 0

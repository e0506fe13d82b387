"""The steps that binary and GF(4) propagation share."""

import numpy as np

from framework import Array
from framework.jit import inline, trailing_zeros
from framework.lanes import (
    ALL_LANES,
    LANES,
    Lanes,
    LaneView,
    decay,
    fma,
    log_ratio,
    maximum,
    minimum,
    select,
    splat,
    times_sign,
)

from .graphs import Slots, Tanner

_LARGEST_LLR = 80.0  # exp(-80) is still a normal float32
SMALLEST_CHANCE = 1e-35
SATURATED = 69.0  # a reply this large is close to the end of that range


@inline
def chance_of_wrong_sign(llr: Lanes) -> Lanes:
    ratio = decay(minimum(abs(llr), _LARGEST_LLR))
    return ratio / (1.0 + ratio)


@inline
def sum_product(inbox: LaneView, outbox: LaneView, spare: LaneView, degree: int, syndrome: int) -> None:
    """A check's replies. Chances of a wrong sign combine without any subtraction, so tiny ones keep their digits."""
    sign = select(syndrome, -1.0, 1.0)
    odd = splat(0.0)
    for edge in range(degree):
        sign = times_sign(sign, inbox[edge])
        wrong = chance_of_wrong_sign(inbox[edge])
        outbox[edge] = odd
        spare[edge] = wrong
        odd = fma(odd, fma(wrong, -2.0, 1.0), wrong)
    odd = splat(SMALLEST_CHANCE)
    for edge in range(degree - 1, -1, -1):
        others = fma(odd, fma(outbox[edge], -2.0, 1.0), outbox[edge])
        odd = fma(odd, fma(spare[edge], -2.0, 1.0), spare[edge])
        outbox[edge] = times_sign(log_ratio(1.0 - others, others), times_sign(sign, inbox[edge]))


@inline
def unsaturate(inbox: LaneView, outbox: LaneView, degree: int, lanes: int, ceiling: Lanes) -> None:
    """In some lanes, redo the replies that were too large for `sum_product`: they are -log(sum(exp(-|LLR|)))."""
    least = ceiling
    second = ceiling
    largest = splat(0.0)
    for edge in range(degree):
        size = abs(inbox[edge])
        largest = maximum(largest, abs(outbox[edge]))
        second = minimum(second, maximum(least, size))
        least = minimum(least, size)
    if not lanes & (largest > SATURATED):
        return
    # Each sum is taken relative to its largest term. `rest` leaves out one edge of the least size.
    rest = splat(0.0)
    met = 0
    for edge in range(degree):
        size = minimum(abs(inbox[edge]), ceiling)
        is_least = (size <= least) & ~met
        rest = rest + select(is_least, 0.0, _relative(size, second))
        met = met | is_least
    total = fma(rest, _relative(second, least), 1.0)
    for edge in range(degree):
        size = minimum(abs(inbox[edge]), ceiling)
        others = maximum(select(size > least, total - _relative(size, least), rest), 1.0)
        reply = select(size > least, least, second) - log_ratio(others, 1.0)
        outbox[edge] = select(lanes & (abs(outbox[edge]) > SATURATED), times_sign(reply, outbox[edge]), outbox[edge])


@inline
def _relative(size: Lanes, smaller: Lanes) -> Lanes:
    return decay(minimum(abs(size - smaller), _LARGEST_LLR))


@inline
def min_sum(
    inbox: LaneView, outbox: LaneView, degree: int, syndrome: int, scale: float, offset: float, ceiling: Lanes
) -> None:
    sign = select(syndrome, -scale, scale)
    least = ceiling
    second = ceiling
    for edge in range(degree):
        size = abs(inbox[edge])
        sign = times_sign(sign, inbox[edge])
        second = minimum(second, maximum(least, size))
        least = minimum(least, size)
    scaled_least = sign * maximum(least - offset, 0.0)
    scaled_second = sign * maximum(second - offset, 0.0)
    for edge in range(degree):
        outbox[edge] = times_sign(select(abs(inbox[edge]) > least, scaled_least, scaled_second), inbox[edge])


@inline
def fill_lanes(graph: Tanner, slots: Slots, syndromes: Array, row: int, busy: int, every_row: bool) -> tuple[int, int]:
    """Give idle lanes the next rows that have a syndrome. Returns the next row, and the lanes that were filled."""
    filled = 0
    if busy != ALL_LANES and row < len(syndromes):
        for check in range(len(slots.syndromes)):
            slots.syndromes[check] &= busy
    while busy | filled != ALL_LANES and row < len(syndromes):
        lane = trailing_zeros(~(busy | filled))
        wanted = every_row
        for word in range(syndromes.shape[1]):
            bits = syndromes[row, word] & graph.mask[word]
            while bits:
                slots.syndromes[graph.check_of[64 * word + trailing_zeros(bits)]] |= 1 << lane
                bits &= bits - np.uint64(1)
                wanted = True
        if wanted:
            slots.rows[lane] = row
            slots.steps[lane] = slots.attempts[lane] = slots.totals[lane] = 0
            filled |= 1 << lane
        row += 1
    return row, filled


@inline
def frustrated_lanes(graph: Tanner, slots: Slots, check: int) -> int:
    lanes: int = slots.syndromes[check]
    for edge in range(graph.starts[check], graph.starts[check + 1]):
        lanes ^= slots.decisions[graph.bits[edge]]
    return lanes


@inline
def solved_lanes(graph: Tanner, slots: Slots, busy: int) -> int:
    """Count an iteration, and find the lanes whose decisions have their syndrome."""
    for lane in range(LANES):
        slots.steps[lane] += busy >> lane & 1
        slots.totals[lane] += busy >> lane & 1
    for check in range(len(slots.syndromes)):
        busy &= ~frustrated_lanes(graph, slots, check)
        if not busy:
            break
    return busy


@inline
def write_decisions(graph: Tanner, slots: Slots, lanes: int, corrections: Array) -> None:
    if not lanes:
        return
    for lane in range(LANES):
        if lanes >> lane & 1:
            for word in range(corrections.shape[1]):
                corrections[slots.rows[lane], word] = 0
    for bit in range(len(slots.decisions)):
        flipped = slots.decisions[bit] & lanes
        place = graph.offset + bit
        while flipped:
            corrections[slots.rows[trailing_zeros(flipped)], place >> 6] |= np.uint64(1) << np.uint64(place & 63)
            flipped &= flipped - 1

"""The two recursions of max-log BCJR, over one window of steps and one piece of the lanes.

A path's metric is minus the sum of its ones' LLRs: the largest wins. `largest_input` keeps metrics from wrapping round.
"""

from framework import Array
from framework.jit import inline, prefetch
from framework.lanes import (
    PIECES,
    SHORT_LANES,
    Lanes,
    LaneView,
    as_lanes,
    as_pieces,
    maximum,
    short_splat,
    wrapping_difference,
)

from .max_log_tables import WINDOW, MaxLogState

Branches = tuple[Array, Array, int]  # arrivals, departures, and the number of LLRs in a step
Scratch = tuple[LaneView, LaneView, LaneView]  # a step's metrics, the next one's, and the labels' costs

_UNLIKELY = -(2**14)  # too low for any path to make up, and too high to wrap round


@inline
def start_in_state_zero(metrics: Array) -> None:
    for index in range(len(metrics)):
        as_lanes(metrics)[index] = short_splat(_UNLIKELY if index else 0)


@inline
def _weigh(costs: LaneView, inputs: Array, width: int, step: int, piece: int, anchor: Lanes) -> None:
    """Every label's cost. Each includes state 0's metric, the `anchor`, which keeps the metrics near 0."""
    costs[0] = 0
    for bit in range(width):
        llr = as_pieces(inputs)[(step * width + bit) * PIECES + piece]
        known = 1 << bit
        for label in range(known):
            costs[known + label] = costs[label] + llr
    for label in range(1 << width):  # last, since each step must wait for its anchor
        costs[label] += anchor


@inline
def forward(
    branches: Branches, scratch: Scratch, state: MaxLogState, inputs: Array, window: int, piece: int, keeps: bool
) -> None:
    """From the window's first metrics to the next window's. If it `keeps` them, all are in `state.forward`."""
    arrivals, _, width = branches
    metrics, following, costs = scratch
    states = len(arrivals)
    first = window * WINDOW
    for index in range(states):
        metrics[index] = as_pieces(state.starts)[(window * states + index) * PIECES + piece]
    for step in range(first, min(first + WINDOW, len(inputs))):
        if keeps:
            for index in range(states):
                as_pieces(state.forward)[(step - first) * states + index] = metrics[index]
        _weigh(costs, inputs, width, step, piece, metrics[0])
        for index in range(states):
            following[index] = maximum(
                wrapping_difference(metrics[arrivals[index, 0]], costs[arrivals[index, 1]]),
                wrapping_difference(metrics[arrivals[index, 2]], costs[arrivals[index, 3]]),
            )
        for index in range(states):
            metrics[index] = following[index]
    for index in range(states):
        as_pieces(state.starts)[((window + 1) * states + index) * PIECES + piece] = metrics[index]


@inline
def backward(branches: Branches, scratch: Scratch, state: MaxLogState, inputs: Array, window: int, piece: int) -> None:
    """It goes on from `state.backward`, and puts the window's posterior LLRs in `state.outputs`."""
    _, departures, width = branches
    metrics, following, costs = scratch
    states = len(departures)
    first = window * WINDOW
    for index in range(states):
        metrics[index] = as_pieces(state.backward)[index * PIECES + piece]
    for step in range(min(first + WINDOW, len(inputs)) - 1, first - 1, -1):
        for bit in range(width):  # the processor does not foresee the jump to the window before
            prefetch(inputs, ((step - WINDOW) * width + bit) * SHORT_LANES)
        _weigh(costs, inputs, width, step, piece, metrics[0])
        zero = one = metrics[0]
        for index in range(states):
            by_zero = wrapping_difference(metrics[departures[index, 0]], costs[departures[index, 1]])
            by_one = wrapping_difference(metrics[departures[index, 2]], costs[departures[index, 3]])
            reached = as_pieces(state.forward)[(step - first) * states + index]
            following[index] = maximum(by_zero, by_one)
            zero = maximum(zero, reached + by_zero) if index else reached + by_zero
            one = maximum(one, reached + by_one) if index else reached + by_one
        for index in range(states):
            metrics[index] = following[index]
        as_pieces(state.outputs)[(step - first) * PIECES + piece] = zero - one
    for index in range(states):
        as_pieces(state.backward)[index * PIECES + piece] = metrics[index]

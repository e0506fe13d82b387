"""The two recursions of max-log BCJR, over one window of steps and one piece of the lanes.

A path's metric is minus the sum of its ones' LLRs: the largest wins. `largest_input` keeps metrics from wrapping round.
"""

import numpy as np

from framework import Array
from framework.jit import inline, prefetch
from framework.lanes import (
    PIECES,
    SHORT_LANES,
    LaneView,
    as_lanes,
    as_pieces,
    maximum,
    short_splat,
    wrapping_difference,
)

from .max_log_tables import WINDOW, MaxLogState, Wiring

Branches = tuple[Array, Array, int]  # arrivals, departures, and the number of LLRs in a step
Scratch = tuple[LaneView, LaneView, LaneView]  # a step's metrics, the next one's, and the labels' costs

_UNLIKELY = -(2**14)  # too low for any path to make up, and too high to wrap round


@inline
def start_in_state_zero(metrics: Array) -> None:
    for index in range(len(metrics)):
        as_lanes(metrics)[index] = short_splat(_UNLIKELY if index else 0)


@inline
def _weigh(scratch: Scratch, inputs: Array, width: int, step: int, piece: int, anchors: bool) -> None:
    """Every label's cost. If it `anchors`, each includes state 0's metric, which keeps the metrics near 0."""
    metrics, _, costs = scratch
    costs[0] = 0
    for bit in range(width):
        llr = as_pieces(inputs)[(step * width + bit) * PIECES + piece]
        known = 1 << bit
        for label in range(known):
            costs[known + label] = costs[label] + llr
    if anchors:
        for label in range(1 << width):
            costs[label] += metrics[0]


@inline
def _step_forward(arrivals: Array, scratch: Scratch) -> None:
    metrics, following, costs = scratch
    for index in range(len(arrivals)):
        following[index] = maximum(
            wrapping_difference(metrics[arrivals[index, 0]], costs[arrivals[index, 1]]),
            wrapping_difference(metrics[arrivals[index, 2]], costs[arrivals[index, 3]]),
        )
    for index in range(len(arrivals)):
        metrics[index] = following[index]


@inline
def find_starts(branches: Branches, scratch: Scratch, state: MaxLogState, inputs: Array, piece: int) -> None:
    """The first forward metrics of each window. Nothing is added to those between, so they have room to drift."""
    arrivals, _, width = branches
    metrics = scratch[0]
    states = len(arrivals)
    period = 4 if states >= 8 else 2  # at most the memory plus one
    for index in range(states):
        metrics[index] = as_pieces(state.starts)[index * PIECES + piece]
    for window in range(1, (len(inputs) - 1) // WINDOW + 1):
        for group in range(WINDOW // period):
            for turn in range(period):
                _weigh(scratch, inputs, width, (window - 1) * WINDOW + group * period + turn, piece, turn == period - 1)
                _step_forward(arrivals, scratch)
        for index in range(states):
            as_pieces(state.starts)[(window * states + index) * PIECES + piece] = metrics[index]


@inline
def forward(branches: Branches, scratch: Scratch, state: MaxLogState, inputs: Array, window: int, piece: int) -> None:
    """It puts all of a window's metrics in `state.forward`."""
    arrivals, _, width = branches
    metrics = scratch[0]
    states = len(arrivals)
    first = window * WINDOW
    for index in range(states):
        metrics[index] = as_pieces(state.starts)[(window * states + index) * PIECES + piece]
        as_pieces(state.forward)[index] = metrics[index]
    for done in range(1, min(WINDOW, len(inputs) - first)):
        _weigh(scratch, inputs, width, first + done - 1, piece, True)
        _step_forward(arrivals, scratch)
        for index in range(states):
            as_pieces(state.forward)[done * states + index] = metrics[index]


@inline
def _foresee(wiring: Wiring, state: MaxLogState, component: int, step: int) -> None:
    """Start to load the place of this step's extrinsic LLR in the other component, and what is added to it."""
    components, k = wiring.partners.shape
    width = state.inputs.shape[2]
    if components > 1 and step < k:
        partner = wiring.partners[component, np.uint64(step)]
        prefetch(state.inputs[1 - component], partner * width * SHORT_LANES)
        prefetch(state.systematic[component], step * SHORT_LANES)


@inline
def backward(
    branches: Branches, scratch: Scratch, wiring: Wiring, state: MaxLogState, component: int, window: int, piece: int
) -> None:
    """It goes on from `state.backward`, and puts the window's posterior LLRs in `state.outputs`."""
    inputs = state.inputs[component]
    _, departures, width = branches
    metrics, following, costs = scratch
    states = len(departures)
    first = window * WINDOW
    for index in range(states):
        metrics[index] = as_pieces(state.backward)[index * PIECES + piece]
    for step in range(min(first + WINDOW, len(inputs)) - 1, first - 1, -1):
        for bit in range(width):  # the processor does not foresee the jump to the window before
            prefetch(inputs, ((step - WINDOW) * width + bit) * SHORT_LANES)
        _foresee(wiring, state, component, step)
        _weigh(scratch, inputs, width, step, piece, True)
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

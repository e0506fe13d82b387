"""What the kernels of max-log decoding take."""

from typing import NamedTuple

from framework import Array


class Wiring(NamedTuple):
    """A branch's label has its input in bit 0, and then its other outputs. The vector after the frame's holds zeros."""

    arrivals: Array  # (states, 4): the state before and the label, of each of the two branches into a state
    departures: Array  # (states, 4): the state after and the label, for the inputs 0 and 1
    systematic: Array  # (components, steps): the place of each input's own LLR
    others: Array  # (components, steps, outputs): those of the other outputs
    orders: Array  # (components, k)


class MaxLogRule(NamedTuple):
    iterations: int
    scale: int  # of extrinsic LLRs, in 32,768ths
    ceiling: int  # of extrinsic LLRs, in steps
    sure: float  # a frame stops once every bit's LLR is this large
    stops_if_unchanged: bool


class MaxLogState(NamedTuple):
    frame: Array  # (n + 1, lanes)
    extrinsics: Array  # (k, lanes), from whichever component spoke last
    posteriors: Array  # (k, lanes)
    inputs: Array  # (steps, lanes), of the component in hand
    outputs: Array  # (steps, lanes), one pass's posterior LLRs
    forward: Array  # (steps + 1, states, lanes)
    metrics: Array  # (2, states, lanes)
    gammas: Array  # (labels + 1, lanes)
    decisions: Array  # (k,) masks
    plane: Array  # (k,) bytes


class MaxLogAnswers(NamedTuple):
    history: Array  # (iterations, rows, k), of decisions
    posteriors: Array  # (rows, k) LLRs, or no columns
    iterations: Array  # (rows,)
    left: Array  # gets the rows that must start again

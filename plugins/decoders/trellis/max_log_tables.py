"""What the kernels of max-log decoding take."""

from typing import NamedTuple

from framework import Array

WINDOW = 32  # steps whose forward metrics are held at once


class Wiring(NamedTuple):
    """A branch's label has its input in bit 0, and then its other outputs. The vector after the frame's holds zeros."""

    arrivals: Array  # (states, 4): the state before and the label, of each of the two branches into a state
    departures: Array  # (states, 4): the state after and the label, for the inputs 0 and 1
    systematic: Array  # (components, steps): the place of each input's own LLR
    others: Array  # (components, steps, outputs): those of the other outputs
    orders: Array  # (components, k)
    partners: Array  # (components, k): the step at which the other component has the same input
    unreached: Array  # step * states + state, of the states that no path from the start has come to yet


class MaxLogRule(NamedTuple):
    iterations: int
    scale: int  # of extrinsic LLRs, in 32,768ths
    ceiling: int  # of extrinsic LLRs, in steps
    sure: float  # a frame stops once every bit's LLR is this large
    stops_if_unchanged: bool


class MaxLogState(NamedTuple):
    frame: Array  # (n + 1, lanes)
    systematic: Array  # (components, steps, lanes), each input's own LLR
    posteriors: Array  # (k, lanes)
    inputs: Array  # (components, steps, 1 + outputs, lanes); an input's LLR includes what the other component says
    outputs: Array  # (WINDOW, lanes), one window's posterior LLRs
    starts: Array  # (windows, states, lanes), the forward metrics at each window's first step
    forward: Array  # (WINDOW, states, lanes)
    backward: Array  # (states, lanes)
    metrics: Array  # (2, states, lanes)
    costs: Array  # (labels, lanes)
    least: Array  # (1, lanes), the smallest size of a posterior LLR
    decisions: Array  # (k,) masks
    earlier: Array  # those of the iteration before
    slots: Array  # (lanes,), where in the history each lane's latest decisions go
    plane: Array  # (k,) bytes


class MaxLogAnswers(NamedTuple):
    history: Array  # (iterations * rows, k): all rows' decisions after the first iteration, and so on
    posteriors: Array  # (rows, k) LLRs, or no columns
    iterations: Array  # (rows,)

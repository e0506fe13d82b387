"""What binary propagation does before and after an iteration. A `state` with one column serves whichever lane runs."""

import numpy as np

from framework import Array
from framework.jit import inline
from framework.lanes import LANES

from ._nodes import solved_lanes, write_decisions
from .graphs import Answers, BinaryState, Legs, Slots, Tanner

# Messages are capped relative to a shot's largest prior, so that the unit of its LLRs does not matter.
CEILING_PER_PRIOR = 256.0
MODEST_PRIOR = 20.0  # up to here, the range of plain sum-product leaves room enough


@inline
def begin(slots: Slots, legs: Legs, state: BinaryState, llrs: Array, new: int, fresh: int) -> None:
    """`new` lanes start a shot; `fresh` ones start a leg."""
    bits = len(slots.decisions)
    for lane in range(LANES):
        column = min(lane, state.priors.shape[1] - 1)
        if new >> lane & 1:
            state.least_weight[lane] = np.inf
            state.solutions[lane] = 0
            if len(llrs):
                for bit in range(bits):
                    state.priors[bit, column] = llrs[slots.rows[lane], bit]
        if fresh >> lane & 1 and len(legs.memory):
            for bit in range(bits):
                state.memory[bit, column] = legs.memory[slots.attempts[lane], bit]


@inline
def _weight(slots: Slots, priors: Array, flag: int) -> np.float32:
    total = np.float32(0)
    for bit in range(len(slots.decisions)):
        if slots.decisions[bit] & flag:
            total += priors[bit]
    return total


@inline
def settle(graph: Tanner, slots: Slots, legs: Legs, state: BinaryState, answers: Answers, busy: int) -> tuple[int, int]:
    """Write what the `busy` lanes have found. Returns those that go on, and those of them that start a leg."""
    solved = solved_lanes(graph, slots, busy)
    keep = 0
    fresh = 0
    for lane in range(LANES):
        flag = 1 << lane
        shot = slots.rows[lane]
        column = min(lane, state.priors.shape[1] - 1)
        if solved & flag:
            state.solutions[lane] += 1
            weight = _weight(slots, state.priors[:, column], flag) if legs.solutions > 1 else np.float32(0)
            if weight < state.least_weight[lane]:
                state.least_weight[lane] = weight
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
        if legs.keeps_beliefs or not state.solutions[lane]:
            for bit in range(answers.beliefs.shape[1]):
                answers.beliefs[shot, bit] = state.beliefs[bit, column]
    write_decisions(graph, slots, keep, answers.corrections)
    return busy, fresh

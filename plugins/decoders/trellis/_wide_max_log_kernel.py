"""Max-log BCJR in double precision, for the frames that short lanes cannot hold. A path costs the LLRs it overrules."""

import numpy as np

from framework import Array
from framework.jit import inline, kernel
from framework.lanes import SHORT_LANES

from .max_log_tables import MaxLogAnswers, MaxLogRule, Wiring

_UNREACHED = 1e300


@inline
def _weigh(costs: Array, own: float, llrs: Array, places: Array) -> None:
    """Every label's cost. The likeliest costs 0, so a huge LLR takes no digits from the small ones."""
    costs[0] = max(-own, 0.0)
    costs[1] = max(own, 0.0)
    for output in range(len(places)):
        llr = llrs[places[output]]
        known = 2 << output
        for label in range(known):
            costs[known + label] = costs[label] + max(llr, 0.0)
            costs[label] += max(-llr, 0.0)


@kernel
def _posteriors(wiring: Wiring, places: Array, llrs: Array, inputs: Array, forward: Array, found: Array) -> None:
    arrivals = wiring.arrivals
    departures = wiring.departures
    states = len(arrivals)
    costs = np.empty(2 << places.shape[1])
    forward[0].fill(_UNREACHED)
    forward[0, 0] = 0
    for step in range(len(found)):
        _weigh(costs, inputs[step], llrs, places[step])
        for state in range(states):
            one = forward[step, arrivals[state, 0]] + costs[arrivals[state, 1]]
            other = forward[step, arrivals[state, 2]] + costs[arrivals[state, 3]]
            forward[step + 1, state] = min(one, other)
    backward = np.full((2, states), _UNREACHED)
    backward[len(places) & 1, 0] = 0
    for step in range(len(places) - 1, -1, -1):
        _weigh(costs, inputs[step], llrs, places[step])
        later = (step + 1) & 1
        zero = one = _UNREACHED
        for state in range(states):
            by_zero = backward[later, departures[state, 0]] + costs[departures[state, 1]]
            by_one = backward[later, departures[state, 2]] + costs[departures[state, 3]]
            backward[1 - later, state] = min(by_zero, by_one)
            zero = min(zero, forward[step, state] + by_zero)
            one = min(one, forward[step, state] + by_one)
        if step < len(found):
            found[step] = one - zero


@kernel
def decode(wiring: Wiring, rule: MaxLogRule, frames: Array, rows: Array, answers: MaxLogAnswers) -> None:
    """frames: (all rows, n) LLRs. The answers of these `rows` are replaced."""
    components, k = wiring.orders.shape
    steps = wiring.systematic.shape[1]
    llrs = np.zeros(frames.shape[1] + SHORT_LANES + 1)  # as in the lanes, zeros follow the frame
    forward = np.zeros((steps + 1, len(wiring.arrivals)))
    inputs = np.empty(steps)
    found = np.empty(k)
    extrinsics = np.empty(k)
    posteriors = np.empty(k)
    for row in rows:
        for bit in range(frames.shape[1]):
            llrs[bit] = frames[row, bit]
        extrinsics.fill(0)
        is_busy = True
        for done in range(rule.iterations):
            if is_busy:
                answers.iterations[row] = done + 1
                for component in range(components):
                    order = wiring.orders[component]
                    is_for_last = done + (component == components - 1) >= rule.iterations - 1
                    scale = 1.0 if is_for_last else rule.scale / 2**15
                    for step in range(steps):
                        prior = extrinsics[order[step]] if step < k else 0.0
                        inputs[step] = llrs[wiring.systematic[component, step]] + prior
                    _posteriors(wiring, wiring.others[component], llrs, inputs, forward, found)
                    for step in range(k):
                        extrinsics[order[step]] = scale * (found[step] - inputs[step])
                        posteriors[order[step]] = found[step]
            least = np.inf
            is_unchanged = done > 0
            slot = done * len(frames) + row
            for bit in range(k):
                answers.history[slot, bit] = posteriors[bit] < 0
                is_unchanged = is_unchanged and answers.history[slot - len(frames), bit] == answers.history[slot, bit]
                least = min(least, abs(posteriors[bit]))
            if is_unchanged if rule.stops_if_unchanged else least >= rule.sure:
                is_busy = False
        for bit in range(answers.posteriors.shape[1]):
            answers.posteriors[row, bit] = posteriors[bit]

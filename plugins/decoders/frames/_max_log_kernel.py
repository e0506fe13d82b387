"""A path's metric is minus the sum of the LLRs of its ones, and the largest wins."""

from typing import Any

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import SHORT_LANES, Lanes, as_lanes, high_product, maximum, minimum, short_splat

from ._staging_kernel import is_worth_leaving, load, set_aside, unload
from .max_log_tables import Rule, State, Wiring
from .staging import Stage

_NEVER = -(2**15)


@inline
def _weigh(gammas: Any, frame: Any, own: Lanes, places: Array, step: int, anchor: Lanes) -> None:
    """Every label's metric. Taking off state 0's, the `anchor`, keeps the metrics near 0."""
    gammas[0], gammas[1] = -anchor, -anchor - own
    for output in range(places.shape[1]):
        llr, known = frame[places[step, output]], 2 << output
        for label in range(known):
            gammas[known + label] = gammas[label] - llr


@lean_kernel
def _pass(wiring: Wiring, rule: Rule, state: State, component: int, is_fresh: bool, is_last: bool) -> None:
    frame, inputs, extrinsics = as_lanes(state.frame), as_lanes(state.inputs), as_lanes(state.extrinsics)
    forward, backward, gammas = as_lanes(state.forward), as_lanes(state.backward), as_lanes(state.gammas)
    order, systematic, places = wiring.orders[component], wiring.systematic[component], wiring.others[component]
    states, arrivals, departures = len(wiring.arrivals), wiring.arrivals, wiring.departures
    for step in range(len(systematic)):  # apart, so that its scattered loads overlap
        own = frame[systematic[step]]
        inputs[step] = own if is_fresh or step >= len(order) else own + extrinsics[order[step]]
    after = len(systematic) % 2 * states
    for index in range(states):
        forward[index] = backward[after + index] = short_splat(_NEVER if index else 0)
    for step in range(len(order) - 1):
        now = step * states
        _weigh(gammas, frame, inputs[step], places, step, forward[now])
        for index in range(states):
            forward[now + states + index] = maximum(
                forward[now + arrivals[index, 0]] + gammas[arrivals[index, 1]],
                forward[now + arrivals[index, 2]] + gammas[arrivals[index, 3]],
            )
    for step in range(len(systematic) - 1, -1, -1):
        now, before, zero, one = step * states, states - after, short_splat(_NEVER), short_splat(_NEVER)
        _weigh(gammas, frame, inputs[step], places, step, backward[after])
        for index in range(states):
            by_zero = backward[after + departures[index, 0]] + gammas[departures[index, 1]]
            by_one = backward[after + departures[index, 2]] + gammas[departures[index, 3]]
            backward[before + index], reached = maximum(by_zero, by_one), forward[now + index]
            zero, one = maximum(zero, reached + by_zero), maximum(one, reached + by_one)
        after = before
        if step < len(order):
            news = maximum(minimum((zero - one) - inputs[step], 2 * rule.ceiling), -2 * rule.ceiling)
            news = (high_product((news + news) + (news + news), rule.scale) + 1) >> 1
            extrinsics[order[step]] = maximum(minimum(news, rule.ceiling), -rule.ceiling)
            if is_last:
                as_lanes(state.posteriors)[order[step]] = zero - one


@inline
def _decide(stage: Stage, rule: Rule, state: State, busy: int, is_first: bool) -> int:
    """Update the busy lanes' decisions. Returns those that may stop."""
    posteriors, least, changed = as_lanes(state.posteriors), short_splat(2**15 - 1), 0
    for bit in range(len(state.decisions)):
        change = ((posteriors[bit] < 0) ^ state.decisions[bit]) & busy
        state.decisions[bit] ^= change
        least, changed = minimum(least, abs(posteriors[bit])), changed | change
    if rule.stops_if_unchanged:
        return 0 if is_first else busy & ~changed
    as_lanes(state.gammas)[len(state.gammas) - 1], sure = least, 0
    for lane in range(SHORT_LANES):
        sure |= (state.gammas[-1, lane] >= rule.sure * stage.units[lane]) << lane
    return busy & sure


@lean_kernel
def decode(
    stage: Stage,
    wiring: Wiring,
    rule: Rule,
    state: State,
    llrs: Array,
    words: Array,
    rows: Array,
    patience: int,
    history: Array,
    soft: Array,
    counts: Array,
    left: Array,
) -> int:
    """history: (iterations, all rows, k); soft: (all rows, k), or no rows. Returns how many rows it put in `left`."""
    waiting = 0
    for start in range(0, len(rows), SHORT_LANES):
        block = rows[start : start + SHORT_LANES]
        load(stage, llrs, words, block, state.frame)
        every = busy = (1 << len(block)) - 1
        is_left = False
        for done in range(rule.iterations):
            if busy and not is_left:
                for component in range(len(wiring.orders)):
                    _pass(
                        wiring, rule, state, component, not done and not component, component == len(wiring.orders) - 1
                    )
                for lane in range(len(block)):
                    counts[block[lane]] = done + 1 if busy >> lane & 1 else counts[block[lane]]
                busy ^= _decide(stage, rule, state, busy, not done)
                is_left = len(block) == SHORT_LANES and is_worth_leaving(busy, done + 1, rule.iterations, patience)
            unload(state.decisions, block, every, state.plane, history[done])
        waiting = set_aside(block, busy * is_left, left, waiting)
        for lane in range(len(block) if len(soft) else 0):
            for bit in range(soft.shape[1]):
                soft[block[lane], bit] = state.posteriors[bit, lane] / stage.units[lane]
    return waiting

"""Belief propagation over GF(4), a shot in each lane. A belief is log P(I) / P(letter)."""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel
from framework.lanes import LANES, Lanes, LaneView, as_lanes, decay, fma, log_ratio, minimum, select, splat

from ._nodes import fill_lanes, frustrated_lanes, solved_lanes, sum_product, write_decisions
from .graphs import Answers, Boxes, Pairs, QuaternaryState, Retries, Slots, Tanner

_LARGEST_COST = 43.0  # a product of two such chances is still a normal float32
_Quad = tuple[Lanes, Lanes, Lanes, Lanes]


@inline
def _commuting_llr(own: Lanes, one: Lanes, other: Lanes) -> Lanes:
    """log P(I or own) / P(one or other)."""
    top = decay(minimum(abs(own), _LARGEST_COST))
    bottom = decay(minimum(abs(one - other), _LARGEST_COST))
    return minimum(one, other) - minimum(own, 0.0) + log_ratio(1.0 + top, 1.0 + bottom)


@inline
def _single_checks(
    singles: Pairs, slots: Slots, plan: Retries, state: QuaternaryState, boxes: Boxes, fresh: int
) -> None:
    """A check only asks whether an error commutes with its letter, so its messages are binary."""
    belief = as_lanes(state.beliefs)
    target = as_lanes(state.beliefs if plan.layered else state.gathered)
    inbox = as_lanes(boxes.inbox)
    outbox = as_lanes(boxes.outbox)
    spare = as_lanes(boxes.spare)
    llr = as_lanes(state.commuting)
    messages = as_lanes(state.single_messages)
    at = singles.beliefs
    for x in range(0, 0 if plan.layered or not len(at) else len(state.beliefs), 3):
        llr[x] = _commuting_llr(belief[x], belief[x + 1], belief[x + 2])
        llr[x + 1] = _commuting_llr(belief[x + 1], belief[x], belief[x + 2])
        llr[x + 2] = _commuting_llr(belief[x + 2], belief[x], belief[x + 1])
    for node in range(len(singles.checks)):
        first = singles.starts[node]
        degree = singles.starts[node + 1] - singles.starts[node]
        for index in range(degree):
            edge = np.uint64(first + index)
            messages[edge] = old = select(fresh, 0.0, messages[edge])
            if plan.layered:
                inbox[index] = _commuting_llr(belief[at[edge, 0]], belief[at[edge, 1]], belief[at[edge, 2]]) - old
            else:
                inbox[index] = llr[at[edge, 0]] - old
        sum_product(inbox, outbox, spare, degree, slots.syndromes[singles.checks[node, 0]])
        for index in range(degree):
            edge = np.uint64(first + index)
            change = plan.rho * (outbox[index] - messages[edge] if plan.layered else outbox[index])
            messages[edge] = outbox[index]
            target[at[edge, 1]] += change
            target[at[edge, 2]] += change


@inline
def _convolved(a: _Quad, b: _Quad) -> _Quad:
    """The distribution of a sum over GF(4). A Hadamard transform is shorter, but loses small chances."""
    return (
        fma(a[0], b[0], fma(a[1], b[1], fma(a[2], b[2], a[3] * b[3]))),
        fma(a[0], b[1], fma(a[1], b[0], fma(a[2], b[3], a[3] * b[2]))),
        fma(a[0], b[2], fma(a[1], b[3], fma(a[2], b[0], a[3] * b[1]))),
        fma(a[0], b[3], fma(a[1], b[2], fma(a[2], b[1], a[3] * b[0]))),
    )


@inline
def _quad(box: LaneView, index: int) -> _Quad:
    return box[4 * index], box[4 * index + 1], box[4 * index + 2], box[4 * index + 3]


@inline
def _keep(box: LaneView, index: int, quad: _Quad) -> None:
    box[4 * index], box[4 * index + 1], box[4 * index + 2], box[4 * index + 3] = quad


@inline
def _distribution(one: Lanes, two: Lanes, three: Lanes) -> _Quad:
    least = minimum(minimum(one, two), minimum(three, 0.0))
    a = decay(minimum(-least, _LARGEST_COST))
    b = decay(minimum(one - least, _LARGEST_COST))
    c = decay(minimum(two - least, _LARGEST_COST))
    d = decay(minimum(three - least, _LARGEST_COST))
    scale = 1.0 / (a + b + c + d)
    return a * scale, b * scale, c * scale, d * scale


@inline
def _supernodes(pairs: Pairs, slots: Slots, plan: Retries, state: QuaternaryState, boxes: Boxes, fresh: int) -> None:
    """A letter's symbol has 2 for the first generator's syndrome bit, and 1 for the second's."""
    belief = as_lanes(state.beliefs)
    target = as_lanes(state.beliefs if plan.layered else state.gathered)
    incoming = as_lanes(boxes.inbox)
    before = as_lanes(boxes.spare)
    messages = as_lanes(state.pair_messages)
    at = pairs.beliefs
    for node in range(len(pairs.checks)):
        first = pairs.starts[node]
        degree = pairs.starts[node + 1] - pairs.starts[node]
        two = slots.syndromes[pairs.checks[node, 0]]
        one = slots.syndromes[pairs.checks[node, 1]]
        total = (
            select(one | two, 0.0, 1.0),
            select(one & ~two, 1.0, 0.0),
            select(two & ~one, 1.0, 0.0),
            select(one & two, 1.0, 0.0),
        )
        for index in range(degree):
            edge = np.uint64(first + index)
            old = 3 * (first + index)
            for symbol in range(3):
                messages[old + symbol] = select(fresh, 0.0, messages[old + symbol])
            chances = _distribution(
                belief[at[edge, 0]] - messages[old],
                belief[at[edge, 1]] - messages[old + 1],
                belief[at[edge, 2]] - messages[old + 2],
            )
            _keep(incoming, index, chances)
            _keep(before, index, total)
            total = _convolved(total, chances)
        tiny = splat(math.exp(-_LARGEST_COST))
        total = (splat(1.0), tiny, tiny, tiny)
        for index in range(degree - 1, -1, -1):
            edge = np.uint64(first + index)
            old = 3 * (first + index)
            others = _convolved(total, _quad(before, index))
            total = _convolved(total, _quad(incoming, index))
            replies = log_ratio(others[0], others[1]), log_ratio(others[0], others[2]), log_ratio(others[0], others[3])
            for symbol in range(3):
                change = replies[symbol] - messages[old + symbol] if plan.layered else replies[symbol]
                messages[old + symbol] = replies[symbol]
                target[at[edge, symbol]] += plan.rho * change


@inline
def _decide(slots: Slots, plan: Retries, state: QuaternaryState) -> None:
    belief = as_lanes(state.beliefs)
    gathered = as_lanes(state.gathered)
    qubits = len(slots.decisions) // 2
    for qubit in range(qubits):
        for place in range(3 * qubit, 3 * qubit + (0 if plan.layered else 3)):
            belief[place] = gathered[place]
        x = belief[3 * qubit]
        z = belief[3 * qubit + 1]
        y = belief[3 * qubit + 2]
        slots.decisions[qubit] = minimum(x, y) < minimum(z, 0.0)
        slots.decisions[qubits + qubit] = minimum(z, y) < minimum(x, 0.0)


@inline
def _uniform(streams: Array, lane: int) -> float:
    """SplitMix64."""
    streams[lane] += np.uint64(0x9E3779B97F4A7C15)
    word = streams[lane]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((word ^ (word >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def _disturb(graph: Tanner, slots: Slots, plan: Retries, priors: Array, used: Array, streams: Array, lane: int) -> None:
    """Change the lane's priors at a random frustrated check: (7.25), or (7.26) and (7.27)."""
    qubits = len(priors) // 3
    check = 0
    seen = 0
    for candidate in range(len(slots.syndromes)):
        if frustrated_lanes(graph, slots, candidate) >> lane & 1:
            seen += 1
            check = candidate if _uniform(streams, lane) * seen < 1 else check
    first = np.int64(graph.starts[check])
    end = np.int64(graph.starts[check + 1])
    if not plan.feedback:
        for edge in range(first, end):
            for place in range(3 * (graph.bits[edge] % qubits), 3 * (graph.bits[edge] % qubits) + 3):
                used[place, lane] = priors[place] - math.log1p(plan.strength * _uniform(streams, lane))
    elif end > first:
        qubit = graph.bits[first + int(_uniform(streams, lane) * (end - first))] % qubits
        letter = 0
        for edge in range(first, end):
            letter |= 2 * (graph.bits[edge] == qubit) + (graph.bits[edge] == qubits + qubit)
        odds = math.exp(-priors[3 * qubit]) + math.exp(-priors[3 * qubit + 1]) + math.exp(-priors[3 * qubit + 2])
        llr = min(max(-math.log(odds), -_LARGEST_COST), _LARGEST_COST)
        for other in range(1, 4):
            detected = -llr if slots.syndromes[check] >> lane & 1 else llr
            used[3 * qubit + other - 1, lane] = 0.0 if other == letter else detected


@lean_kernel
def propagate(
    graph: Tanner,
    singles: Pairs,
    pairs: Pairs | None,
    slots: Slots,
    plan: Retries,
    priors: Array,
    state: QuaternaryState,
    boxes: Boxes,
    streams: Array | None,
    syndromes: Array,
    answers: Answers,
) -> None:
    """priors: (3 * qubits,); syndromes: (rows, words); streams: (LANES,), the random state of retries.

    With None for `pairs` or `streams`, the code for supernodes or retries is not compiled.
    """
    prior = as_lanes(state.priors)
    belief = as_lanes(state.beliefs)
    gathered = as_lanes(state.gathered)
    row = 0
    busy = 0
    fresh = 0
    while True:
        row, new = fill_lanes(graph, slots, syndromes, row, busy, plan.soft_decisions)
        busy = busy | new
        fresh = fresh | new
        if not busy:
            return
        for place in range(len(priors)):
            gathered[place] = prior[place]
            belief[place] = select(fresh, prior[place], belief[place])
        _single_checks(singles, slots, plan, state, boxes, fresh)
        if pairs is not None:
            _supernodes(pairs, slots, plan, state, boxes, fresh)
        _decide(slots, plan, state)
        solved = solved_lanes(graph, slots, busy)
        ended = 0
        fresh = 0
        for lane in range(LANES):
            flag = 1 << lane
            shot = slots.rows[lane]
            attempt = slots.attempts[lane]
            timed_out = slots.steps[lane] >= (plan.retry_iterations if attempt else plan.iterations)
            if not (busy & flag and (solved & flag or timed_out)):
                continue
            if attempt:
                for place in range(len(priors)):
                    state.priors[place, lane] = priors[place]
            if streams is not None and not solved & flag and attempt < plan.retries:
                if not attempt:  # seeded by the syndrome, so that a row's answer depends on that row alone
                    streams[lane] = 0
                    for word in range(syndromes.shape[1]):
                        streams[lane] = streams[lane] * np.uint64(0xD1342543DE82EF95) + syndromes[shot, word]
                _disturb(graph, slots, plan, priors, state.priors, streams, lane)
                slots.steps[lane] = 0
                slots.attempts[lane] = attempt + 1
                fresh |= flag
                continue
            ended |= flag
            answers.iterations[shot] = slots.totals[lane]
            answers.unsolved[shot] = not solved & flag
            for place in range(answers.beliefs.shape[1]):
                answers.beliefs[shot, place] = state.beliefs[place, lane]
        write_decisions(graph, slots, ended, answers.corrections)
        busy ^= ended

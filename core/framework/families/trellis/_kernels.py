"""The forward-backward algorithm and Viterbi's, a frame in each lane. Arrays of floats are (places, LANES)."""

import numpy as np

from ...jit import inline, scalar_kernel
from ...lanes import (
    LANES,
    Lanes,
    LaneView,
    as_lanes,
    decay,
    flush_denormals,
    fma,
    maximum,
    minimum,
    restore_denormals,
    select,
    splat,
)
from ...protocols import Array
from .sections import (
    AFTER,
    BEFORE,
    END,
    EXTRINSIC,
    FORWARD,
    ONE,
    PORTS,
    PRIORS,
    RESULT,
    SILENT,
    SIZES,
    SOURCES,
    TARGETS,
    TRACE,
    WEIGHING,
    ZERO,
    Program,
)

_FLOOR = 1e-18  # under every state's and message's chance, so that no product of two is lost
_TINY = 1e-36
_LARGEST_COST = 80.0
_UNREACHED = 1e30


@inline
def _product(program: Program, scratch: LaneView, term: int) -> Lanes:
    return scratch[program.factors[np.uint64(term), 0]] * scratch[program.factors[np.uint64(term), 1]]


@inline
def _added(program: Program, scratch: LaneView, term: int, total: Lanes) -> Lanes:
    return fma(scratch[program.factors[np.uint64(term), 0]], scratch[program.factors[np.uint64(term), 1]], total)


@inline
def _interpret(program: Program, first: int, end: int, scratch: LaneView) -> None:
    for block in range(first, end):
        start, length, term = program.blocks[block, 0], program.blocks[block, 2], program.blocks[block, 3]
        count = program.blocks[block, 1]
        if length == 1:
            for result in range(count):
                scratch[start + result] = _product(program, scratch, term + result)
        elif length == 2:
            for result in range(count):
                at = term + 2 * result
                scratch[start + result] = _added(program, scratch, at + 1, _product(program, scratch, at))
        else:
            for result in range(count):
                even, odd, stop = splat(0.0), splat(0.0), term + length
                while term + 4 <= stop:
                    even += _added(program, scratch, term + 1, _product(program, scratch, term))
                    odd += _added(program, scratch, term + 3, _product(program, scratch, term + 2))
                    term += 4
                while term < stop:
                    even = _added(program, scratch, term, even)
                    term += 1
                scratch[start + result] = even + odd


@inline
def _gather(program: Program, section: Array, wire: int, values: LaneView, scratch: LaneView) -> None:
    place = section[PRIORS]
    for port in range(section[PORTS]):
        slot, size = program.wiring[wire + port], program.details[section[SIZES] + port]
        for value in range(size):
            scratch[place + value] = values[slot + value]
        place += size


@inline
def _normalise(source: LaneView, start: int, count: int, target: LaneView, place: int) -> None:
    even, odd = splat(_TINY), source[start + count - 1] if count & 1 else splat(0.0)
    for index in range(start, start + count - 1, 2):
        even, odd = even + source[index], odd + source[index + 1]
    scale = 1.0 / (even + odd)
    for index in range(count):
        target[place + index] = fma(source[start + index], scale, _FLOOR)


@scalar_kernel
def forward_backward(
    program: Program, inbox: Array, outbox: Array, history: Array, places: Array, least: Array
) -> None:
    """Read chances from `inbox`, and write extrinsic ones. `least` gets the smallest weight of any step."""
    values, extrinsics, stored, scratch = as_lanes(inbox), as_lanes(outbox), as_lanes(history), as_lanes(places)
    mode, place, smallest = flush_denormals(), 0, splat(1.0)
    scratch[ZERO], scratch[ONE] = 0.0, 1.0
    for state in range(program.sections[program.runs[0, 0], SOURCES]):
        stored[state] = 0.0 if state else 1.0
    for run in range(len(program.runs)):
        section = program.sections[program.runs[run, 0]]
        for step in range(program.runs[run, 1]):
            for state in range(section[SOURCES]):
                scratch[BEFORE + state] = stored[place + state]
            _gather(program, section, program.runs[run, 2] + step * section[PORTS], values, scratch)
            _interpret(program, section[WEIGHING], section[FORWARD] + 1, scratch)
            place += section[SOURCES]
            _normalise(scratch, section[RESULT], section[TARGETS], stored, place)
    for state in range(program.sections[program.runs[-1, 0], TARGETS]):
        stored[place + state] = 1.0
    for run in range(len(program.runs) - 1, -1, -1):  # backward chances take the place of the forward ones
        section = program.sections[program.runs[run, 0]]
        for step in range(program.runs[run, 1] - 1, -1, -1):
            wire = program.runs[run, 2] + step * section[PORTS]
            for state in range(section[TARGETS]):
                scratch[section[AFTER] + state] = stored[place + state]
            place -= section[SOURCES]
            for state in range(section[SOURCES]):
                scratch[BEFORE + state] = stored[place + state]
            _gather(program, section, wire, values, scratch)
            _interpret(program, section[FORWARD] + 1, section[END], scratch)
            weight = splat(0.0)
            for state in range(section[SOURCES]):
                weight = maximum(weight, scratch[BEFORE + state] * scratch[section[RESULT] + state])
            smallest = minimum(smallest, weight)
            _normalise(scratch, section[RESULT], section[SOURCES], stored, place)
            start = section[EXTRINSIC]
            for port in range(section[PORTS]):
                size = program.details[section[SIZES] + port]
                if port >= section[SILENT]:
                    _normalise(scratch, start, size, extrinsics, program.wiring[wire + port])
                start += size
    as_lanes(least)[0] = smallest
    restore_denormals(mode)


@scalar_kernel
def viterbi(program: Program, inbox: Array, history: Array, places: Array, metrics: Array, path: Array) -> None:
    """Read costs from `inbox`. `path` (slots, LANES) gets the cheapest path's value at each port's first slot."""
    values, choices, scratch, metric, place = as_lanes(inbox), as_lanes(history), as_lanes(places), as_lanes(metrics), 0
    scratch[ZERO], scratch[ONE] = _UNREACHED, 0.0
    for state in range(len(metrics)):
        metric[state] = _UNREACHED if state else 0.0
    for run in range(len(program.runs)):
        section = program.sections[program.runs[run, 0]]
        for step in range(program.runs[run, 1]):
            for state in range(section[SOURCES]):
                scratch[BEFORE + state] = metric[state]
            _gather(program, section, program.runs[run, 2] + step * section[PORTS], values, scratch)
            for block in range(section[WEIGHING], section[FORWARD]):
                for result in range(program.blocks[block, 1]):
                    term = np.uint64(program.blocks[block, 3] + result)
                    scratch[program.blocks[block, 0] + result] = (
                        scratch[program.factors[term, 0]] + scratch[program.factors[term, 1]]
                    )
            length, first, least = (
                program.blocks[section[FORWARD], 2],
                program.blocks[section[FORWARD], 3],
                splat(_UNREACHED),
            )
            for state in range(section[TARGETS]):
                best, choice = splat(_UNREACHED), splat(0.0)
                for index in range(length):
                    term = np.uint64(first + state * length + index)
                    cost = scratch[program.factors[term, 0]] + scratch[program.factors[term, 1]]
                    best, choice = minimum(cost, best), select(cost < best, index, choice)
                metric[state], choices[place + state], least = best, choice, minimum(least, best)
            for state in range(section[TARGETS]):
                metric[state] -= least
            place += section[TARGETS]
    for lane in range(LANES):
        _trace_back(program, history, metrics, path, place, lane)


@inline
def _trace_back(program: Program, history: Array, metrics: Array, path: Array, place: int, lane: int) -> None:
    state = 0
    while metrics[state, lane] > 0:
        state += 1
    for run in range(len(program.runs) - 1, -1, -1):
        section = program.sections[program.runs[run, 0]]
        ports, length = section[PORTS], program.blocks[section[FORWARD], 2]
        for step in range(program.runs[run, 1] - 1, -1, -1):
            place -= section[TARGETS]
            entry = section[TRACE] + (state * length + int(history[place + state, lane])) * (ports + 1)
            state = program.details[entry]
            for port in range(section[SILENT], ports):
                path[program.wiring[program.runs[run, 2] + step * ports + port], lane] = program.details[
                    entry + 1 + port
                ]


@scalar_kernel
def place_costs(costs: Array, rows: Array, lanes: Array, block: Array, as_chances: bool) -> None:
    """costs: (rows, count, size), or (rows, count, 1) for LLRs; block: (count, size, LANES)."""
    count, size, _ = block.shape
    values, skip, mask = as_lanes(block), size - costs.shape[2], 0
    for lane in lanes:
        mask |= 1 << lane
    for symbol in range(count):
        values[symbol * size] = select(mask, 0.0, values[symbol * size])
        for value in range(costs.shape[2]):
            for index in range(len(rows)):
                block[symbol, skip + value, np.uint64(lanes[index])] = costs[np.uint64(rows[index]), symbol, value]
    for first in range(0, count * size, size):
        least = values[first]
        for place in range(first + 1, first + size):
            least = minimum(least, values[place])
        for place in range(first, first + size):
            cost = values[place] - least
            values[place] = select(mask, decay(minimum(cost, _LARGEST_COST)) if as_chances else cost, values[place])


@scalar_kernel
def decide(one: Array, other: Array, decisions: Array, doubts: Array) -> None:
    """one, other: (count, size, LANES) messages. decisions: (count, LANES); doubts: the expected wrong symbols."""
    count, size, _ = one.shape
    first, second, chosen, doubt = as_lanes(one), as_lanes(other), as_lanes(decisions), splat(0.0)
    for symbol in range(count):
        best, rest, choice = splat(0.0), splat(0.0), splat(0.0)
        for value in range(size):
            chance = first[symbol * size + value] * second[symbol * size + value]
            best, rest, choice = (
                maximum(best, chance),
                rest + minimum(best, chance),
                select(chance > best, value, choice),
            )
        chosen[symbol] = choice
        doubt += rest / (best + rest)
    as_lanes(doubts)[0] = doubt

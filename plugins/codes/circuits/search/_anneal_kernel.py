"""Simulated annealing of the gates' times. `puzzle` defines the terms."""

import math
from typing import NamedTuple

import numpy as np

from framework import Array
from framework.jit import inline, kernel, lean_kernel, population

from .puzzle import CHECK, OVERLAP, Frame, Logicals, Rules

_COOLING = 0.12
_HOPE = 0.3  # a move that breaks rules by more than its allowance and this is not weighed
_WAITING_COST = 0.5  # in the logarithm of the error rate, if every ancilla idled for as long as it works


class Noise(NamedTuple):
    """The factors by which one more fault makes a failure rarer: 2 sqrt(p), as in Bhattacharyya's bound."""

    qubit: float
    hook: float


@inline
def _random(state: Array) -> float:
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(state[0] >> np.uint64(11)) / 2.0**53)


@inline
def _cost(rules: Rules, times: Array, rule: int, period: int) -> tuple[int, int]:
    """How badly a rule is broken, and for a check how long its ancilla waits."""
    members = rules.variables.members
    start = rules.variables.starts[rule]
    end = rules.variables.starts[rule + 1]
    broken = 0
    if rules.kinds[rule] == OVERLAP:
        for entry in range(start, end, 2):
            broken ^= times[members[entry]] < times[members[entry + 1]]
        return broken, 0
    first = 2**30
    last = 0
    for entry in range(start, end):
        time = times[members[entry]]
        first = min(first, time)
        last = max(last, time)
        for other in range(start, entry):
            broken += times[members[other]] == time
    span = last - first + 1
    if rules.kinds[rule] == CHECK:
        return broken + max(span + 2 - period, 0), max(span - (end - start), 0)
    return broken + max(span - period, 0), 0


@lean_kernel
def _local_cost(rules: Rules, times: Array, one: int, other: int, period: int) -> tuple[int, int]:
    broken = 0
    waiting = 0
    members = rules.rules_of.members
    starts = rules.rules_of.starts
    for entry in range(starts[one], starts[one + 1]):
        own = _cost(rules, times, members[entry], period)
        broken += own[0]
        waiting += own[1]
    for entry in range(starts[other], starts[other + 1]):
        is_new = True
        for earlier in range(starts[one], starts[one + 1]):
            is_new &= members[earlier] != members[entry]
        if is_new:
            own = _cost(rules, times, members[entry], period)
            broken += own[0]
            waiting += own[1]
    return broken, waiting


@lean_kernel
def _weigh_shapes(rules: Rules, logicals: Logicals, noise: Noise, times: Array, rule: int, factors: Array) -> bool:
    """Set the factors by which a check's hooks make each of its shapes likelier. Returns whether any has changed."""
    members = rules.variables.members[rules.variables.starts[rule] : rules.variables.starts[rule + 1]]
    size = len(members)
    has_changed = False
    for shape in range(logicals.shape_starts[rule], logicals.shape_starts[rule + 1]):
        mask = np.uint64(logicals.masks[shape])
        factor = 1.0
        for cut in members:
            hook = np.uint64(0)
            for place in range(size):
                hook |= np.uint64(times[members[place]] >= times[cut]) << np.uint64(place)
            if 1 < population(hook) < size - 1:
                left = population(hook ^ mask)
                factor += noise.hook * noise.qubit ** (min(left, size - left) - population(mask))
        has_changed |= factor != factors[shape]
        factors[shape] = factor
    return has_changed


@lean_kernel
def _update(logicals: Logicals, factors: Array, rule: int, chances: Array, stamps: Array, stamp: int) -> None:
    """The chances of the operators that a check meets."""
    users = logicals.users
    for entry in range(users.starts[logicals.shape_starts[rule]], users.starts[logicals.shape_starts[rule + 1]]):
        operator = users.members[entry]
        if stamps[operator] != stamp:
            stamps[operator] = stamp
            chance = logicals.bare_chances[operator]
            for place in range(logicals.shapes_of.starts[operator], logicals.shapes_of.starts[operator + 1]):
                chance *= factors[logicals.shapes_of.members[place]]
            chances[operator] = chance


@kernel
def anneal(
    rules: Rules, logicals: Logicals, noise: Noise, times: Array, frame: Frame, moves: int, heat: float, state: Array
) -> float:
    """Leave the best valid times that are met. Returns the logarithm of their estimate, or infinity if there are none.

    A broken rule costs 1, and the temperature falls from `heat`. A cost in errors counts in proportion to the checks,
    each of which has only its share in them.
    """
    period = frame.period
    checks = len(logicals.shape_starts) - 1
    factors = np.zeros(len(logicals.masks))
    chances = logicals.bare_chances.copy()
    stamps = np.zeros(len(chances), np.int64)
    for rule in range(checks):
        _weigh_shapes(rules, logicals, noise, times, rule, factors)
    for rule in range(checks):
        _update(logicals, factors, rule, chances, stamps, 1)
    broken = 0
    waiting = 0
    for rule in range(len(rules.kinds)):
        own = _cost(rules, times, rule, period)
        broken += own[0]
        waiting += own[1]
    price = _WAITING_COST / len(times)
    weight = 0.5 * checks
    errors = math.log(chances.sum() + 1e-300)
    best = math.inf if broken else errors + price * waiting
    best_times = times.copy()
    old_factors = factors.copy()
    old_chances = chances.copy()
    for move in range(moves):
        temperature = heat * (_COOLING ** (move / moves))
        one = int(_random(state) * len(times))
        rule = rules.rules_of.members[rules.rules_of.starts[one] + int(2 * _random(state))]  # its check or its qubit
        size = rules.variables.starts[rule + 1] - rules.variables.starts[rule]
        other = rules.variables.members[rules.variables.starts[rule] + int(_random(state) * size)]
        other = one if _random(state) < 0.4 else other
        before = _local_cost(rules, times, one, other, period)
        old = times[one]
        times[one] = times[other]
        times[other] = old if other != one else old + int((2 * _random(state) - 1) * period)
        after = _local_cost(rules, times, one, other, period)
        change = after[0] - before[0] + weight * price * (after[1] - before[1])
        allowance = -temperature * math.log(_random(state) + 1e-300)
        new_errors = errors
        is_taken = 0 <= times[other] < frame.window and change <= allowance + _HOPE
        has_changed = False
        if is_taken and len(chances):
            for variable in (one, other):
                has_changed |= _weigh_shapes(rules, logicals, noise, times, rules.check_of[variable], factors)
            if has_changed:
                for variable in (one, other):
                    _update(logicals, factors, rules.check_of[variable], chances, stamps, move + 2)
                new_errors = math.log(chances.sum() + 1e-300)
        if is_taken and change + weight * (new_errors - errors) <= allowance:
            broken += after[0] - before[0]
            waiting += after[1] - before[1]
            errors = new_errors
            if has_changed:
                _copy(factors, old_factors)
                _copy(chances, old_chances)
            if not broken and errors + price * waiting < best - 1e-9:
                best = errors + price * waiting
                _copy(times, best_times)
        else:
            times[other] = times[one]
            times[one] = old
            if has_changed:
                _copy(old_factors, factors)
                _copy(old_chances, chances)
    if best < math.inf:
        _copy(best_times, times)
    return best


@inline
def _copy(source: Array, target: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]

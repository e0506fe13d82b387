"""Ordered statistics with any number of flips.

Two rules skip candidates, and lose nothing. The flips alone may cost more than the best candidate. And a candidate that
sets many pivots costs at least as much as that many of the cheapest, which one population count shows.
"""

import math

import numpy as np

from framework import Array
from framework.jit import fill, inline, lean_kernel, population, scalar_kernel, trailing_zeros

from .flips_tables import BINS, KEY_BITS, Findings, Room

_STRETCH = 128
_ONE = np.uint64(1)
_LEAST_SHARE = 1e-15  # of a sum, below which a difference from it has no digits
_LEAST = 1e-300


@lean_kernel
def _eliminate(columns: Array, syndrome: Array, order: Array, room: Room) -> None:
    matrix = room.matrix
    bits = len(order)
    for word in range(len(matrix)):
        room.used[word] = 0
        matrix[word, bits] = syndrome[word]
        for place in range(bits):
            matrix[word, place] = columns[word, order[place]]
    found = 0
    for place in range(bits):
        check = -1
        for word in range(len(matrix)):
            room.column[word] = matrix[word, place]
            new = matrix[word, place] & ~room.used[word]
            if new:
                check = 64 * word + trailing_zeros(new)
        if check < 0:
            room.free[place - found] = place
            continue
        room.pivots[check] = place
        room.turns[found] = check
        found += 1
        shift = np.uint64(check & 63)
        room.used[check >> 6] |= _ONE << shift
        room.column[check >> 6] ^= _ONE << shift
        flags = matrix[check >> 6, place + 1 :]
        for word in range(len(matrix)):
            own = matrix[word, place + 1 :]
            others = room.column[word]
            if word == check >> 6:
                for later in range(len(own)):
                    own[later] ^= others & -(own[later] >> shift & _ONE)
            elif others:
                for later in range(len(own)):
                    own[later] ^= others & -(flags[later] >> shift & _ONE)


@inline
def _sort_free(room: Room, order: Array, costs: Array) -> None:
    for count in range(len(room.free)):
        place = room.free[count]
        cost = costs[order[place]]
        at = count
        while at and room.costs[at - 1] > cost:
            room.costs[at] = room.costs[at - 1]
            room.free[at] = room.free[at - 1]
            at -= 1
        room.costs[at] = cost
        room.free[at] = place
    for index in range(len(room.free)):
        room.sums[index + 1] = room.sums[index] + room.costs[index]


@inline
def _key(room: Room, place: int) -> np.uint32:
    key = np.uint64(0)
    for check in room.turns[-KEY_BITS:]:
        key = key << _ONE | room.matrix[check >> 6, place] >> np.uint64(check & 63) & _ONE
    return np.uint32(key)


@scalar_kernel
def _tabulate(room: Room, order: Array, costs: Array) -> float:
    """Returns the least that the pivots can cost."""
    _sort_free(room, order, costs)
    for index in range(len(room.free) + 1):
        room.keys[index] = _key(room, room.free[index] if index < len(room.free) else len(order))
    for higher in range(len(room.free) if len(room.pair_keys) else 0):
        for lower in range(higher):
            room.pair_keys[higher * (higher - 1) // 2 + lower] = room.keys[higher] ^ room.keys[lower]
    for check in range(len(room.turns)):
        table = room.weights[check >> 3]
        for value in range(1 << (check & 7)):
            table[(1 << (check & 7)) + value] = table[value] + costs[order[room.pivots[check]]]
    fill(room.floors, np.inf)
    room.floors[0] = least = 0.0
    for turn in range(len(room.turns)):
        cost = costs[order[room.pivots[room.turns[turn]]]]
        least += min(cost, 0.0)
        at = turn + 1 - max(len(room.turns) - KEY_BITS, 0)
        if at < 1:
            room.floors[0] = least
            continue
        while at > 1 and room.floors[at - 1] > cost:
            room.floors[at] = room.floors[at - 1]
            at -= 1
        room.floors[at] = cost
    for count in range(1, KEY_BITS + 1):
        room.floors[count] += room.floors[count - 1]
    for count in range(KEY_BITS, 0, -1):  # so that they never fall, though a cost may be negative
        room.floors[count - 1] = min(room.floors[count - 1], room.floors[count])
    return least


@inline
def _pivots_cost(room: Room, count: int) -> float:
    """Of the candidate with the first so many `flips`. It leaves the pivots that it sets in `column`."""
    total = 0.0
    for word in range(len(room.matrix)):
        value = room.matrix[word, -1]
        for flip in range(count):
            value ^= room.matrix[word, room.free[room.flips[flip]]]
        room.column[word] = value
        for byte in range(8):
            total += room.weights[8 * word + byte, value >> np.uint64(8 * byte) & np.uint64(255)]
    return total


@scalar_kernel
def _admit(room: Room, count: int, excess: float, others: float) -> float:
    """Count a candidate that costs so much more than the best. Returns the mass of those that are not the best."""
    weight = math.exp(-max(excess, 0.0))
    if excess < 0:
        shrink = math.exp(excess)
        others = (others + 1) * shrink
        for place in range(len(room.best)):
            room.masses[place] *= shrink
            room.best[place] = 0
    for flip in range(count):
        room.masses[room.free[room.flips[flip]]] += weight
        room.best[room.free[room.flips[flip]]] |= excess < 0
    for word in range(len(room.column)):
        value = room.column[word]
        while value:
            place = room.pivots[64 * word + trailing_zeros(value)]
            room.masses[place] += weight
            room.best[place] |= excess < 0
            value &= value - _ONE
    return others if excess < 0 else others + weight


@inline
def _count_below(rising: Array, limit: float) -> int:
    count = 0
    for place in range(len(rising)):
        count += rising[place] < limit
    return count


@inline
def _fewest_set(keys: Array, key: np.uint32) -> int:
    fewest = np.uint32(KEY_BITS)
    for place in range(len(keys)):
        fewest = min(fewest, np.uint32(population(np.uint64(np.uint32(keys[place] ^ key)))))
    return int(fewest)


@scalar_kernel
def _look_closer(room: Room, count: int, tail: int, start: int, end: int, most: int, state: Array) -> None:
    """At some entries of the table of the last flips. `state` has the best cost, the margin and the others' mass."""
    depth = count - tail
    keys = room.pair_keys if tail == 2 else room.keys
    for entry in range(start, end):
        if population(np.uint64(keys[entry] ^ room.partial_keys[depth])) > most:
            continue
        room.flips[depth] = higher = int(math.sqrt(2 * entry + 0.25) + 0.5) if tail == 2 else entry
        total = room.partial_costs[depth] + room.costs[higher]
        if tail == 2:
            room.flips[depth + 1] = entry - higher * (higher - 1) // 2
            total += room.costs[room.flips[depth + 1]]
        total += _pivots_cost(room, count)
        if total < state[0] + state[1]:
            state[2] = _admit(room, count, total - state[0], state[2])
            state[0] = min(state[0], total)


@lean_kernel
def _try_flips(room: Room, count: int, least: float, state: Array) -> int:
    """Every set of so many flips, from the dearest to the cheapest. The last one or two come from a table.

    Returns the number of candidates that it has looked at.
    """
    tail = 2 if count > 1 and len(room.pair_keys) else 1
    keys = room.pair_keys if tail == 2 else room.keys
    room.partial_keys[0] = room.keys[-1]
    room.flips[0] = count - 1
    depth = looked_at = 0
    while depth >= 0:
        above = room.flips[depth - 1] if depth else len(room.free)
        left = state[0] + state[1] - room.partial_costs[depth]
        lower = count - depth - 1
        own = room.flips[depth]
        if lower < tail:
            above = _count_below(room.costs[:above], left - least - room.sums[lower])
            end = above * (above - 1) // 2 if tail == 2 else above
            most = _count_below(room.floors, left - room.sums[tail]) - 1
            for start in range(0, end, _STRETCH):
                stop = min(start + _STRETCH, end)
                if _fewest_set(keys[start:stop], room.partial_keys[depth]) <= most:
                    _look_closer(room, count, tail, start, stop, most, state)
            looked_at += end
        elif own < above and room.costs[own] + room.sums[lower] + least < left:
            depth += 1
            room.flips[depth] = lower - 1
            room.partial_costs[depth] = room.partial_costs[depth - 1] + room.costs[own]
            room.partial_keys[depth] = room.partial_keys[depth - 1] ^ room.keys[own]
            continue
        depth -= 1
        room.flips[max(depth, 0)] += 1
    return looked_at


@inline
def _total(values: Array) -> float:
    """In two sums, so that an addition need not wait for the one before it."""
    even = values[-1] if len(values) & 1 else 0.0
    odd = 0.0
    for pair in range(len(values) // 2):
        even += values[2 * pair]
        odd += values[2 * pair + 1]
    return float(even + odd)


@inline
def _spread(chances: Array, steps: int, chance: float) -> float:
    """Move this share of each bin so many steps up. Returns what leaves the last bin."""
    lost = _total(chances[BINS - steps :])
    above = chances[steps:]
    for place in range(len(above) - 1, -1, -1):
        above[place] = (1 - chance) * above[place] + chance * chances[place]
    for place in range(steps):
        chances[place] *= 1 - chance
    return chance * lost


@lean_kernel
def _missed(room: Room, order: Array, costs: Array, limit: float) -> float:
    """The chance of an error that the search has not covered: with more flips, or costing `limit` or more.

    A bit's cost counts from its cheaper value here. A flip that is the cheaper one does not count as a flip.
    """
    chances = room.chances
    fill(chances.reshape(-1), 0)
    chances[0, 0] = 1
    missed = 0.0
    unit = (BINS - 0.5) / max(limit, 1e-9)
    for check in range(len(room.turns)):
        cost = abs(costs[order[room.pivots[check]]])
        missed += _spread(chances[0], int(min(cost * unit + 0.5, BINS)), 1 / (1 + math.exp(min(cost, 700))))
    for cost in room.costs:
        steps = int(min(abs(cost) * unit + 0.5, BINS))
        chance = 1 / (1 + math.exp(min(abs(cost), 700)))
        for flips in range(len(chances) - 1, -1, -1):
            own = chances[flips]
            kept = BINS - steps if flips + 1 < len(chances) else 0
            missed += chance * _total(own[kept:])
            if kept:
                above = chances[flips + 1, steps:]
                for place in range(kept):
                    above[place] += chance * own[place]
            for place in range(BINS):
                own[place] *= 1 - chance
    return missed


@scalar_kernel
def search(
    columns: Array, room: Room, syndromes: Array, orders: Array, costs: Array, margin: float, found: Findings
) -> None:
    """columns: (words, bits), of independent checks; orders: (rows, bits), the least reliable first."""
    for row in range(len(orders)):
        order = orders[row]
        own = costs[row]
        _eliminate(columns, syndromes[row], order, room)
        least = _tabulate(room, order, own)
        room.state[0] = _pivots_cost(room, 0)
        room.state[1] = margin
        room.state[2] = _admit(room, 0, -np.inf, 0.0)
        found.guesses[row] = 1
        for count in range(1, len(room.flips)):
            found.guesses[row] += _try_flips(room, count, least, room.state)
        best, _, others = room.state
        # Of the words that were not covered, one in 2^checks has the syndrome.
        above_least = best
        log_total = -len(room.turns) * math.log(2)
        for cost in own:
            above_least -= min(cost, 0.0)
            log_total += math.log1p(math.exp(-abs(cost)))
        missed = _missed(room, order, own, above_least + margin) * (1 - 0.5 ** len(room.free))
        unseen = math.exp(min(log_total + above_least + math.log(max(missed, _LEAST)), 600))
        found.doubts[row] = (others + unseen) / (1 + others + unseen)
        for place in range(len(order)):
            found.errors[row, order[place]] = room.best[place]
            if len(found.beliefs):
                prior = 1 / (1 + math.exp(min(max(own[order[place]], -700), 700)))
                zero = max(1 + others - room.masses[place], _LEAST_SHARE) + unseen * (1 - prior)
                one = max(room.masses[place], _LEAST_SHARE * prior, _LEAST) + unseen * prior
                found.beliefs[row, order[place]] = math.log(zero) - math.log(one)

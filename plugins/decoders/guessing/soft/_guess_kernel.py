"""One shot after another: its costs, the search, the census and the soft output."""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, trailing_zeros
from framework.lanes import LANES, as_lanes, decay, log_ratio, maximum, minimum

from ._census_kernel import by_information, by_likelihood, by_ranks, last_shell, nearby, remainder
from ._search_kernel import eliminate, search
from .tables import FLIP_UNIT, Found, Order, Scratch, SearchRule, Shot

_ONE = np.uint64(1)
_SUREST, _LEAST_SHARE = 80.0, 1e-37  # within float32
_TIE_BREAK = 2.0**-32


@inline
def _all_odds(shot: Shot, llrs: Array) -> tuple[float, float]:
    """Of all even and of all odd patterns, but for the empty one. Two halves run side by side."""
    chances = shot.chances
    for bit in range(len(llrs)):
        shot.clipped[bit] = llrs[bit]
    for index in range(len(chances) // LANES):
        as_lanes(chances)[index] = decay(minimum(as_lanes(shot.clipped)[index], _SUREST))
    chances[len(llrs) :] = 0
    even = odd = other_even = other_odd = 0.0
    for pair in range((len(llrs) + 1) // 2):
        one = np.float64(chances[2 * pair])
        other = np.float64(chances[2 * pair + 1])
        even, odd = even + one * odd, odd + one + one * even
        other_even, other_odd = other_even + other * other_odd, other_odd + other + other * other_even
    return even + other_even + even * other_even + odd * other_odd, odd * (1 + other_even) + other_odd * (1 + even)


@inline
def _offset(rule: SearchRule, llrs: Array, order: Array) -> int:
    """Where the line through the least reliable bit and the middle one starts, in units of its slope."""
    middle = (len(order) + 1) // 2
    most = len(rule.caps) - 1
    least = np.float64(llrs[order[0]])
    if rule.order != Order.LINE or middle < 2 or not least:
        return 0
    slope = (llrs[order[middle - 1]] - least) / (middle - 1)
    return most if least >= most * slope else max(int(least / slope - 0.5), 0)


@inline
def _set_costs(rule: SearchRule, shot: Shot, llrs: Array, order: Array, offset: int) -> float:
    """Among equally likely patterns, a trace of their ranks decides. Returns by how much their costs can differ."""
    n = len(order)
    for rank in range(n):
        shot.odds[rank] = shot.chances[order[rank]]
    if rule.order <= Order.LINE:
        for rank in range(n):
            shot.costs[rank] = FLIP_UNIT * (rank + 1 + offset) + 1
        return 0.5
    first = 0
    while first < n and not llrs[order[first]]:
        first += 1
    trace = _TIE_BREAK * (llrs[order[first]] if first < n else 1.0)
    for rank in range(n):
        shot.costs[rank] = llrs[order[rank]] + trace * (rank + 1)
    return float(trace * n * (n + 1) / 2)


@inline
def _share(rule: SearchRule) -> float:
    """Of the patterns that could be codewords, the share that are."""
    return math.ldexp(1.0, rule.is_even - rule.rank)


@inline
def _unseen(rule: SearchRule, every: tuple[float, float], even: float, odd: float, parity: int) -> float:
    """The odds of the codewords not yet met, if they lie at random among the patterns not yet guessed."""
    if rule.is_even:
        return _share(rule) * remainder(every[parity], odd if parity else even)
    return _share(rule) * remainder(every[0] + every[1], even + odd)


@inline
def _rivals_of_no_error(rule: SearchRule, chances: Array, n: int, every: tuple[float, float]) -> float:
    """As `_unseen` with `nearby`, where the first guess fits. That needs no ranks."""
    if not rule.knows_light_words:
        return _unseen(rule, every, 0.0, 0.0, 0)
    singles = pairs = words = 0.0
    for bit in range(n):
        singles, pairs = singles + chances[bit], pairs + singles * chances[bit]
    for one, other in rule.light_words:
        words += np.float64(chances[one]) * (chances[other] if other < n else 1.0)
    return _unseen(rule, every, pairs, singles, 0) + words


@inline
def _is_enough(rule: SearchRule, found: Found, size: int, rest: float) -> bool:
    listed = 0.0
    for place in range(size):
        listed += found.odds[place]
    return size == len(found.costs) - 1 or rest < rule.enough * (listed + rest)


@inline
def _unlisted_ties(rule: SearchRule, found: Found, size: int) -> float:
    """The odds of the words that the search met, that are as likely as the best, and that the list has no room for."""
    if rule.order <= Order.LINE or not size:
        return 0.0
    return float((found.ties[1] - size) * found.odds[0])


@lean_kernel
def _fill_list(
    rule: SearchRule, work: Scratch, llrs: Array, order: Array, syndrome: Array, parity: int, every: tuple[float, float]
) -> tuple[int, int, float]:
    """Returns the size of the list, the guesses, and the odds of all other codewords."""
    shot, stack, found, census = work
    offset = _offset(rule, llrs, order)
    counted = parity if rule.is_even and rule.order == Order.LINE else -1
    reach = len(order)
    ceiling = found.costs[0] = math.inf
    if rule.order <= Order.LINE:
        last = last_shell(rule, offset, counted)
        reach = max(min(reach, last - offset), 0)
        ceiling = FLIP_UNIT * (last + 1.0)
    slack = _set_costs(rule, shot, llrs, order, offset)
    free = eliminate(rule, shot, order, syndrome, reach)
    size = 0
    guesses = rule.limit
    rest = 0.0
    while free >= 0:
        if size < 2:  # most lists end at one word
            search(shot, stack, found, reach, len(found.costs) - 1 if size else 1, ceiling, slack, rule.limit)
        if found.costs[size] == math.inf:
            bits = free if rule.order == Order.INFORMATION else len(order) - (counted >= 0)
            return size, min(rule.limit, 1 << min(bits, 62)), rest
        if rule.order == Order.INFORMATION:
            count, seen, unseen = by_information(shot, stack, found, size + 1, free, rule.limit)
            share = math.ldexp(1.0, -rule.rank)
        else:
            if rule.order == Order.LIKELIHOOD:
                count, even, odd = by_likelihood(shot, stack, census, found, size + 1, parity, rule.limit)
            else:
                count, even, odd = by_ranks(shot, census, found.patterns[size], found.costs[size], offset, counted)
            seen = 0.0
            unseen = _unseen(rule, every, even, odd, parity)
            share = _share(rule)
        if count > rule.limit:
            return size, rule.limit, rest
        if rule.knows_light_words:
            near, words = nearby(rule, shot, census, found, order, size + 1, free)
            unseen = remainder(unseen, share * near) + words
        size = size + 1
        guesses = int(count)
        rest = seen + unseen
        if _is_enough(rule, found, size, rest):
            break
    return size, guesses, max(rest, _unlisted_ties(rule, found, size))


@inline
def _mark(pattern: Array, order: Array, values: Array, amount: float) -> None:
    for word in range(len(pattern)):
        ranks = pattern[word]
        while ranks:
            values[order[64 * word + trailing_zeros(ranks)]] += amount
            ranks &= ranks - _ONE


@inline
def _bit_llrs(work: Scratch, order: Array, size: int, rest: float, total: float, soft: Array) -> None:
    """The words outside the list leave each bit as the channel gave it."""
    shot, _, found, census = work
    zeros = census.sums[0]
    ones = census.sums[1]
    marks = shot.clipped
    for index in range(len(marks) // LANES):
        right = np.float32(rest / total) / (1.0 + as_lanes(shot.chances)[index])
        as_lanes(zeros)[index], as_lanes(ones)[index] = right, right * as_lanes(shot.chances)[index]
    for place in range(size):
        marks[:], share = 0, np.float32(found.odds[place] / total)
        _mark(found.patterns[place], order, marks, 1.0)
        for index in range(len(marks) // LANES):
            as_lanes(ones)[index] += share * as_lanes(marks)[index]
            as_lanes(zeros)[index] += share * (1.0 - as_lanes(marks)[index])
    for index in range(len(marks) // LANES):
        zero = maximum(as_lanes(zeros)[index], _LEAST_SHARE)
        one = maximum(as_lanes(ones)[index], _LEAST_SHARE)
        as_lanes(marks)[index] = log_ratio(zero, one)
    for bit in range(len(soft)):
        soft[bit] = marks[bit]


@lean_kernel
def guess(
    rule: SearchRule,
    work: Scratch,
    llrs: Array,
    syndromes: Array,
    parities: Array,
    are_clean: Array,
    orders: Array,
    slots: Array,
    errors: Array,
    guesses: Array,
    doubts: Array,
    soft: Array,
) -> None:
    """llrs, errors: (rows, n), and soft too unless it has no rows. A row that gives up gets the doubt NaN.

    `orders[slots[row]]` has the row's positions by rank. A *clean* row, which has no syndrome and no erasure that
    could tie, needs them only for a list.
    """
    found = work.found
    for row in range(len(llrs)):
        every = _all_odds(work.shot, llrs[row])
        order = orders[slots[row]]
        is_clean = are_clean[row]
        rest = _rivals_of_no_error(rule, work.shot.chances, llrs.shape[1], every) if is_clean else 0.0
        size = 1
        guesses[row] = 1
        found.odds[0] = 1.0
        found.patterns[0, :] = 0
        if not (is_clean and _is_enough(rule, found, 1, rest)):
            size, guesses[row], rest = _fill_list(rule, work, llrs[row], order, syndromes[row], parities[row], every)
        best = 0
        others = rest
        for place in range(1, size):
            is_better = rule.order <= Order.LINE and found.odds[place] > found.odds[best]
            best, others = (place, others + found.odds[best]) if is_better else (best, others + found.odds[place])
        total = others + found.odds[best]
        is_weighed = size > 0 and 0 < total < math.inf
        doubts[row] = others / total if is_weighed else 1.0 if size else math.nan
        if size or (rule.order == Order.INFORMATION and found.costs[0] < math.inf):  # GCD always holds some word
            _mark(found.patterns[best], order, errors[row], 1)
        if len(soft) and is_weighed:
            _bit_llrs(work, order, size, rest, total, soft[row])
        elif len(soft):
            for bit in range(llrs.shape[1]):
                soft[row, bit] = llrs[row, bit]

"""How many guesses come before an answer, and how likely they are. Odds are against the pattern with no error.

Each census returns the number of guesses, and odds that leave out that first pattern.
"""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel

from ._search_kernel import tabulate
from .tables import FLIP_UNIT, Census, Found, Order, SearchRule, Shot, Stack

_ONE = np.uint64(1)
_BYTE = np.uint64(255)
_BELOW = 1 - 1e-13  # sums of the same costs in another order differ by less


@inline
def last_shell(rule: SearchRule, offset: int, parity: int) -> int:
    """The logistic weight within which the guesses run out. A `parity` of -1 counts both."""
    if not rule.caps[offset, parity]:
        n = rule.columns.shape[1]
        (rows, sums) = rule.totals.shape
        low = 1
        high = n * (n + 1) // 2 + offset * n
        while low < high:
            middle = (low + high) // 2
            count = 0
            for flips in range(rows):
                if middle >= offset * flips and (parity < 0 or flips % 2 == parity):
                    count += rule.totals[flips, min(middle - offset * flips, sums - 1)]
            low, high = (low, middle) if count > rule.limit else (middle + 1, high)
        rule.caps[offset, parity] = low
    return int(rule.caps[offset, parity])


@inline
def _add_scaled(target: Array, source: Array, factor: float) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@lean_kernel
def by_ranks(
    shot: Shot, census: Census, pattern: Array, cost: float, offset: int, parity: int
) -> tuple[float, float, float]:
    """Up to this pattern in ORBGRAND's order. The odds are those of even and of odd patterns."""
    shells = census.shells
    (total, weight) = divmod(int(cost), FLIP_UNIT)
    top = min(len(shot.odds), total - offset)
    most = 0
    last = shells.shape[2] - 1
    while most + 1 < len(shells) and (most + 1) * (most + 2 + 2 * offset) <= 2 * total:
        most += 1
    for flips in range(most + 1):
        shells[flips, :, : min(total - offset * flips, flips * top, last) + 1] = 0
    shells[0, 0, 0] = shells[0, 1, 0] = 1
    # `shells` holds the sets of higher ranks. Those that share the pattern's start and then take this rank precede it.
    count = 1.0
    odds = 1.0
    later_flips = 0
    later_sum = 0
    deepest = 1
    for rank in range(top, 0, -1):
        own = shot.odds[rank - 1]
        if pattern[(rank - 1) >> 6] >> np.uint64((rank - 1) & 63) & _ONE:
            odds = odds * own
            later_flips = later_flips + 1
            later_sum = later_sum + rank
        elif later_flips and later_sum - rank <= (later_flips - 1) * top:
            count += shells[later_flips - 1, 0, later_sum - rank]
            odds += own * shells[later_flips - 1, 1, later_sum - rank]
        while deepest < most and (deepest + 1) * (2 * (rank + offset) + deepest) <= 2 * total:
            deepest += 1
        for flips in range(deepest, 0, -1):
            low = flips * rank + flips * (flips - 1) // 2
            high = min(total - offset * flips, rank + (flips - 1) * top, last) + 1
            _add_scaled(shells[flips, 0, low:high], shells[flips - 1, 0, low - rank : high - rank], 1.0)
            _add_scaled(shells[flips, 1, low:high], shells[flips - 1, 1, low - rank : high - rank], own)
    even, odd = (0.0, odds) if weight % 2 else (odds * (weight > 0), 0.0)
    for flips in range(most + 1):
        number = mass = 0.0
        for index in range(min(total - offset * flips - (flips >= weight), flips * top, last) + 1):
            number = number + shells[flips, 0, index]
            mass = mass + shells[flips, 1, index]
        count += number if parity < 0 or flips % 2 == parity else 0.0
        even, odd = (even, odd + mass) if flips % 2 else (even + mass * (flips > 0), odd)
    return count, even, odd


@lean_kernel
def by_likelihood(
    shot: Shot, stack: Stack, census: Census, found: Found, size: int, parity: int, limit: int
) -> tuple[float, float, float]:
    """Up to the last of a list in SGRAND's order. Dear flips are chosen first, and the cheapest in bulk."""
    costs = shot.costs
    (sums, evens, odds_of_odd) = (census.prefixes[0], census.prefixes[1], census.prefixes[2])
    bound = found.costs[size - 1] * _BELOW
    bulk = 0
    while bulk < min(len(costs), 62) and sums[bulk] < bound:
        own = shot.odds[bulk]
        sums[bulk + 1] = sums[bulk] + costs[bulk]
        evens[bulk + 1] = evens[bulk] + own * odds_of_odd[bulk]
        odds_of_odd[bulk + 1] = odds_of_odd[bulk] + own * (1 + evens[bulk])
        bulk += 1
    count = even = odd = 0.0
    depth = 0
    end = len(costs)
    left = bound
    odds = 1.0
    while bound > 0 and count <= limit:
        rank = 0
        while rank < min(end, bulk) and sums[rank + 1] < left:
            rank += 1
        same = odds * (evens[rank] + (depth > 0))
        other = odds * odds_of_odd[rank]
        count = count + (1 << rank)
        even = even + (other if depth & 1 else same)
        odd = odd + (same if depth & 1 else other)
        while depth and not (rank < end and costs[rank] < left):
            depth -= 1
            rank = stack.path[depth] + 1
            left = stack.costs[depth]
            odds = stack.odds[depth]
            end = stack.path[depth - 1] if depth else len(costs)
        if not (rank < end and costs[rank] < left):
            break
        stack.path[depth] = rank
        stack.costs[depth] = left
        stack.odds[depth] = odds
        depth = depth + 1
        end = rank
        left = left - costs[rank]
        odds = odds * shot.odds[rank]
    for place in range(size):
        if found.costs[place] >= bound:
            own = found.odds[place] * (found.costs[place] > 0)
            count = count + 1
            even = even + own * (1 - parity)
            odd = odd + own * parity
    return count, even, odd


@lean_kernel
def by_information(
    shot: Shot, stack: Stack, found: Found, size: int, free: int, limit: int
) -> tuple[float, float, float]:
    """GCD's guesses, the odds of the re-encoded words outside the list, and an estimate for those not guessed."""
    tabulate(shot, shot.odds, shot.byte_odds, True)
    bound = found.costs[size - 1] * _BELOW
    words = len(shot.keys)
    n = len(shot.costs)
    count = guessed = seen = unguessed = 0.0
    depth = 0
    stack.costs[0] = 0.0
    stack.odds[0] = 1.0
    for word in range(words):
        stack.keys[0, word] = shot.keys[word, n]
    while bound > 0 and count <= limit:
        odds = stack.odds[depth]
        count = count + 1
        guessed = guessed + odds * (depth > 0)
        for byte in range(len(shot.byte_odds)):
            odds *= shot.byte_odds[byte, stack.keys[depth, byte >> 3] >> np.uint64(8 * (byte & 7)) & _BYTE]
        seen = seen + odds
        index = stack.path[depth - 1] + 1 if depth else 0
        while depth and stack.costs[depth] + shot.free_costs[index] >= bound:
            depth -= 1
            index = stack.path[depth] + 1
        if stack.costs[depth] + shot.free_costs[index] >= bound:
            break
        stack.path[depth], rank = index, shot.free[index]
        stack.costs[depth + 1] = stack.costs[depth] + shot.free_costs[index]
        stack.odds[depth + 1] = stack.odds[depth] * shot.odds[rank]
        for word in range(words):
            stack.keys[depth + 1, word] = stack.keys[depth, word] ^ shot.keys[word, rank]
        depth += 1
    for place in range(size):
        if found.guess_costs[place] < bound:
            seen -= found.odds[place]
        else:
            count = count + 1
            guessed = guessed + found.odds[place] * (found.costs[place] > 0)
    index = 0
    typical = 1.0
    for rank in range(n):
        if index < free and shot.free[index] == rank:
            unguessed = unguessed + shot.odds[rank] * (1 + unguessed)
            index = index + 1
        else:
            typical *= (1 + shot.odds[rank]) / 2
    return count, max(seen, 0.0), typical * remainder(unguessed, guessed)


@inline
def _set_changes(rule: SearchRule, shot: Shot, census: Census, pattern: Array, order: Array, free: int) -> None:
    """Only a bit that is guessed on changes the cost."""
    n = len(order)
    is_gcd = rule.order == Order.INFORMATION
    guessed = 0
    lower = 0
    for rank in range(n - 1, -1, -1):
        is_guessed = not is_gcd or (guessed < free and shot.free[free - 1 - guessed] == rank)
        is_flipped = pattern[rank >> 6] >> np.uint64(rank & 63) & _ONE
        change = (-shot.costs[rank] if is_flipped else shot.costs[rank]) if is_guessed else 0.0
        factor = 1 / shot.odds[rank] if is_flipped else shot.odds[rank]
        census.changes[0, order[rank]] = change
        census.changes[1, order[rank]] = factor
        guessed = guessed + is_guessed
        if change < 0:
            census.ordered[0, lower] = change
            census.ordered[1, lower] = factor
            lower = lower + 1
    for is_positive in range(not is_gcd, 2):
        for rank in range(n):
            change = census.changes[0, order[rank]]
            if change > 0 if is_positive else change == 0:
                census.ordered[0, lower], census.ordered[1, lower] = change, census.changes[1, order[rank]]
                lower += 1


@lean_kernel
def nearby(
    rule: SearchRule, shot: Shot, census: Census, found: Found, order: Array, size: int, free: int
) -> tuple[float, float]:
    """Of the patterns not yet guessed within two flips of the first answer: the odds of all, and of the codewords."""
    is_gcd = rule.order == Order.INFORMATION
    n = len(order)
    room = found.costs[size - 1] / _BELOW - (found.guess_costs[0] if is_gcd else found.costs[0])
    _set_changes(rule, shot, census, found.patterns[0], order, free)
    changes = census.ordered[0]
    factors = census.ordered[1]
    later = census.ordered[2]
    for index in range(n - 1, -1, -1):
        later[index] = later[index + 1] + factors[index]
    every = 0.0
    words = 0.0
    partner = n
    has_singles = is_gcd or not rule.is_even
    for index in range(n):
        while partner > index + 1 and changes[index] + changes[partner - 1] > room:
            partner -= 1
        every += factors[index] * (later[max(partner, index + 1)] + (has_singles and changes[index] > room))
    for one, other in rule.light_words:
        if census.changes[0, one] + census.changes[0, other] > room:
            words += census.changes[1, one] * census.changes[1, other]
    return found.odds[0] * every, found.odds[0] * words


@inline
def remainder(total: float, part: float) -> float:
    """Never less than rounding could hide."""
    return max(total - part, total * 1e-15) if total < math.inf else total

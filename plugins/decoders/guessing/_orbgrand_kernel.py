import numpy as np

from framework import Array
from framework.jit import inline, kernel


@inline
def _try_patterns(
    keys: Array, wanted: np.uint64, total: int, weight: int, budget: int, ranks: Array, partial: Array
) -> int:
    """All sets of `weight` ranks from 1 that add up to `total`, in lexicographic order.

    Returns the guesses used, negated if the last one fits; `ranks[1:]` then holds it.
    """
    n, used, depth, left = len(keys) - 1, 0, 1, total
    ranks[0], ranks[1], partial[0] = 0, 0, wanted
    if weight == 1:
        ranks[1] = total
        return 0 if total > n else -1 if keys[total] == wanted else 1
    while depth and used < budget:
        if depth == weight - 1:  # the last two ranks, where nearly all the time goes
            lowest = max(ranks[depth - 1] + 1, left - n)
            for rank in range(lowest, (left + 1) // 2):
                if keys[np.uint64(rank)] ^ keys[np.uint64(left - rank)] == partial[depth - 1]:
                    ranks[depth], ranks[weight] = rank, left - rank
                    return -(used + rank - lowest + 1)
            used += max((left + 1) // 2 - lowest, 0)
        else:
            ranks[depth] += 1
            rest = weight - depth + 1
            if ranks[depth] * rest + rest * (rest - 1) // 2 <= left and ranks[depth] + rest - 1 <= n:
                left -= ranks[depth]
                partial[depth], ranks[depth + 1] = partial[depth - 1] ^ keys[ranks[depth]], ranks[depth]
                depth += 1
                continue
        depth -= 1
        left += ranks[depth]
    return used


@kernel
def guess(
    columns: Array, syndromes: Array, rows: Array, orders: Array, limit: int, errors: Array, guesses: Array
) -> None:
    """orders: (len(rows), n), least reliable first. A row that fails gets more guesses than the limit."""
    n = len(columns)
    keys, ranks, partial = np.zeros(n + 1, np.uint64), np.zeros(n + 2, np.int64), np.zeros(n + 2, np.uint64)
    for index, row in enumerate(rows):
        for rank in range(n):
            keys[rank + 1] = columns[orders[index, rank]]
        total, weight, used = 1, 1, 0
        while used >= 0 and guesses[row] <= limit and total <= n * (n + 1) // 2:
            used = _try_patterns(keys, syndromes[row], total, weight, limit, ranks, partial)
            guesses[row] += abs(used)
            if used >= 0:
                total, weight = (total, weight + 1) if (weight + 1) * (weight + 2) // 2 <= total else (total + 1, 1)
        if used >= 0:
            guesses[row] = limit + 1
        for place in range(weight if guesses[row] <= limit else 0):
            errors[row, orders[index, ranks[place + 1] - 1]] = True

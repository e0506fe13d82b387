import numpy as np

from framework import Array
from framework.jit import inline, kernel


@inline
def _locator(sums: Array, logs: Array, powers: Array, current: Array, previous: Array, spare: Array) -> int:
    """The shortest recurrence of the power sums, into `current`. Returns its length."""
    order = len(logs) - 1
    current.fill(0)
    previous.fill(0)
    current[0] = previous[0] = 1
    length = 0
    shift = 1
    last = 1
    for step in range(0, len(sums), 2):  # in a binary code, every other discrepancy is zero
        discrepancy = 0
        for term in range(min(length, step) + 1):
            discrepancy ^= powers[logs[current[term]] + logs[sums[step - term]]]
        if discrepancy:
            factor = (logs[discrepancy] + order - logs[last]) % order
            for term in range(len(current)):
                spare[term] = current[term]
            for term in range(shift, len(current)):
                current[term] ^= powers[factor + logs[previous[term - shift]]]
            if 2 * length <= step:
                length, shift, last, previous, spare = step + 1 - length, 0, discrepancy, spare, previous
        shift += 2
    return length


@kernel
def locate(syndromes: Array, m: int, t: int, logs: Array, powers: Array, errors: Array, gave_up: Array) -> None:
    """syndromes: (rows, words), the odd power sums at m bits each; errors: (rows, words), zeroed."""
    order = (1 << m) - 1
    sums = np.zeros(2 * t, np.int64)
    values = np.zeros(order, np.int64)
    locator = np.zeros(2 * t + 1, np.int64)
    previous = np.zeros_like(locator)
    spare = np.zeros_like(locator)
    steps = np.empty((t, order), np.int32)  # the logarithms of the powers of each place's root
    for term, place in np.ndindex(steps.shape):
        steps[term, place] = -(term + 1) * place % order
    for row in range(len(syndromes)):
        any_set = np.uint64(0)
        for word in range(syndromes.shape[1]):
            any_set |= syndromes[row, word]
        if not any_set:
            continue
        for power in range(1, 2 * t + 1):
            value = powers[2 * logs[sums[power // 2 - 1]]] if power % 2 == 0 else 0
            for bit in range(m * (power % 2)):
                place = m * (power // 2) + bit
                value |= np.int64((syndromes[row, place >> 6] >> np.uint64(place & 63)) & np.uint64(1)) << bit
            sums[power - 1] = value
        length = _locator(sums, logs, powers, locator, previous, spare)
        roots = 0
        if length == 1 and locator[1]:  # the commonest case needs no search
            place = logs[locator[1]]
            errors[row, place >> 6] = np.uint64(1) << np.uint64(place & 63)
            continue
        values.fill(1)
        if length <= t:
            for term in range(1, length + 1):
                exponent = logs[locator[term]]
                if exponent < order:
                    for place in range(order):
                        values[place] ^= powers[np.uint64(exponent + steps[term - 1, place])]
        for place in range(order):
            if not values[place]:
                errors[row, place >> 6] |= np.uint64(1) << np.uint64(place & 63)
                roots += 1
        if roots != length:
            gave_up[row] = True
            errors[row].fill(0)

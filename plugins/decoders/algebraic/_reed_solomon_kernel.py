"""Errors and erasures, by Berlekamp and Massey, Chien and Forney. Polynomials have their lowest term first."""

import numpy as np

from framework import Array
from framework.jit import inline, kernel


@inline
def _times(logs: Array, powers: Array, one: int, other: int) -> int:
    return powers[logs[one] + logs[other]]  # type: ignore[no-any-return]


@inline
def _value(logs: Array, powers: Array, terms: Array, exponent: int) -> int:
    """At alpha^exponent."""
    total = np.uint32(0)
    for term in terms[::-1]:
        total = powers[logs[total] + np.uint64(exponent)] ^ term
    return int(total)


@inline
def _extend(
    logs: Array, powers: Array, sums: Array, erasures: int, locator: Array, previous: Array, spare: Array
) -> int:
    """From the locator of the erasures to that of the errors too. Returns its length."""
    order = len(logs) - 1
    length = erasures
    for term in range(len(locator)):
        previous[term] = locator[term]
    for step in range(erasures, len(sums)):
        discrepancy = 0
        for term in range(min(length, step) + 1):
            discrepancy ^= _times(logs, powers, locator[term], sums[step - term])
        for term in range(len(locator) - 1, -1, -1):
            previous[term] = previous[term - 1] if term else 0
        if discrepancy:
            for term in range(len(locator)):
                spare[term] = locator[term]
                locator[term] ^= _times(logs, powers, discrepancy, previous[term])
            if 2 * length <= step + erasures:
                length = step + 1 + erasures - length
                inverse = powers[order - np.int64(logs[discrepancy])]
                for term in range(len(locator)):
                    previous[term] = _times(logs, powers, inverse, spare[term])
    return length


@kernel
def correct(
    logs: Array,
    powers: Array,
    exponents: Array,
    first_root: int,
    bits: Array,
    erased: Array,
    has_erased: Array,
    gave_up: Array,
) -> None:
    """exponents: (checks, symbols); bits and erased: (rows, symbols * m). The bits are corrected in place."""
    (checks, n) = exponents.shape
    order = len(logs) - 1
    m = bits.shape[1] // n
    word = np.empty(n, np.uint32)
    sums = np.empty(checks, np.uint32)
    locator, previous, spare, product = np.empty((4, checks + 1), np.uint32)
    values = np.empty(n, np.uint32)
    steps = np.empty((checks, n), np.uint32)
    for term, place in np.ndindex(steps.shape):
        steps[term, place] = -(term + 1) * (n - 1 - place) % order
    for row in range(len(bits)):
        own = bits[row]
        erasures = 0
        locator.fill(0)
        locator[0] = 1
        for place in range(n):
            symbol = 0
            for bit in range(m):
                symbol += symbol + own[np.uint64(m * place + bit)]
            word[place] = logs[np.uint64(symbol)]
        if has_erased[row]:
            for place in range(n):
                if erased[row, m * place : m * place + m].any():
                    erasures += 1
                    for term in range(min(erasures, checks), 0, -1):
                        locator[term] ^= _times(logs, powers, locator[term - 1], powers[n - 1 - place])
        for check in range(checks):
            total = np.uint32(0)
            shifts = exponents[check]
            for place in range(n):
                total ^= powers[word[place] + shifts[place]]
            sums[check] = total
        gave_up[row] = erasures > checks
        if gave_up[row] or not sums.any():
            continue
        length = _extend(logs, powers, sums, erasures, locator, previous, spare)
        values.fill(1)
        if 2 * length - erasures <= checks:
            for term in range(1, length + 1):
                exponent = logs[locator[term]]
                shifts = steps[term - 1]
                for place in range(n):
                    values[place] ^= powers[exponent + shifts[place]]
        places = np.flatnonzero(values == 0)
        gave_up[row] = len(places) != length
        if gave_up[row]:
            continue
        for term in range(length):
            product[term], spare[term] = 0, locator[term + 1] * (1 - term % 2)  # the evaluator, and the derivative
            for other in range(term + 1):
                product[term] ^= _times(logs, powers, locator[other], sums[term - other])
        for place in places:
            top = _value(logs, powers, product[:length], steps[0, place])
            bottom = _value(logs, powers, spare[:length], steps[0, place])
            scale = ((n - 1 - place) * (1 - first_root) - np.int64(logs[bottom])) % order
            error = _times(logs, powers, top, powers[scale])
            for bit in range(m):
                own[m * place + bit] ^= error >> (m - 1 - bit) & 1

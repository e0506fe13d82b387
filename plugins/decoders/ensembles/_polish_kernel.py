"""Local search: swap one or two of an answer's bits for one or two others that flip the same."""

import math
from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel

from ._weighing import TIE, flip, has, list_bits, weigh
from .pooling import Faults, Lists, Odds, Pool

_NONE = -1


@inline
def _bit_with(faults: Faults, key: int) -> Any:
    mask = len(faults.by_key) - 1
    place = key & mask
    while faults.by_key[place] != _NONE and faults.keys[faults.by_key[place]] != key:
        place = (place + 1) & mask
    return np.int64(faults.by_key[place])


@inline
def _unshared_check(checks_of: Lists, bit: int, other: int) -> Any:
    for edge in range(checks_of.starts[bit], checks_of.starts[bit + 1]):
        shared = False
        if other != bit:
            for across in range(checks_of.starts[other], checks_of.starts[other + 1]):
                shared |= checks_of.members[across] == checks_of.members[edge]
        if not shared:
            return np.int64(checks_of.members[edge])
    return _NONE


@inline
def _first_check(checks_of: Lists, bit: int) -> Any:
    return np.int64(checks_of.members[checks_of.starts[bit]])


@inline
def _flip_both(answer: Array, bit: int, other: int) -> None:
    flip(answer, bit)
    if other != bit:
        flip(answer, other)


@inline
def _try_swaps(faults: Faults, odds: Odds, pool: Pool, slot: int, bit: int, other: int) -> float:
    """Take a lighter stand-in for two bits, or for one named twice. Else return the relative odds of all stand-ins."""
    answer = pool.answers[slot]
    check = _unshared_check(faults.checks_of, bit, other)
    relative = 0.0
    if check == _NONE:
        check = _unshared_check(faults.checks_of, other, bit)
    if check == _NONE:
        return relative
    key = faults.keys[bit] ^ (faults.keys[other] if other != bit else 0)
    for edge in range(faults.bits_of.starts[check], faults.bits_of.starts[check + 1]):
        first: Any = np.int64(faults.bits_of.members[edge])
        second = first if faults.keys[first] == key else _bit_with(faults, key ^ faults.keys[first])
        if second == _NONE or has(answer, first) or has(answer, second):
            continue
        _flip_both(answer, bit, other)
        _flip_both(answer, first, second)
        weight = weigh(faults, odds, pool, answer)
        if weight < pool.weights[slot] - TIE:
            pool.weights[slot] = weight
            return 0.0
        relative += math.exp(pool.weights[slot] - weight)
        _flip_both(answer, bit, other)
        _flip_both(answer, first, second)
    return relative


@lean_kernel
def polish(faults: Faults, odds: Odds, pool: Pool, slot: int) -> float:
    """Make a slot's answer a local optimum. Returns the log of the factor by which its neighbours raise its odds."""
    answer = pool.answers[slot]
    listed = pool.scratch.listed
    checks_of = faults.checks_of
    while True:
        before = pool.weights[slot]
        breadth = 0.0
        count = list_bits(answer, listed)
        for place in range(count):
            for later in range(place, count):
                bit = listed[place]
                other = listed[later]
                apart = _first_check(checks_of, bit) - _first_check(checks_of, other)
                if abs(apart) <= 2 * faults.reach and has(answer, bit) and has(answer, other):
                    breadth += math.log1p(_try_swaps(faults, odds, pool, slot, bit, other))
        if pool.weights[slot] == before:
            return breadth

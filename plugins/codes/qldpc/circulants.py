"""Sums of cyclic shifts, and the difference sets that choose them."""

from collections.abc import Sequence

import numpy as np

from framework import InputError
from framework.algebra import BinaryMatrix

MAX_ONES = 20_000_000


def check_ones(count: int) -> None:
    if count > MAX_ONES:
        raise InputError(f"{count:,} ones in a check matrix are more than the limit of {MAX_ONES:,}")


def circulant(size: int, shifts: Sequence[int]) -> BinaryMatrix:
    """Row r has its ones at r + shift."""
    check_ones(size * len(shifts))
    rows = np.repeat(np.arange(size), len(shifts))
    return BinaryMatrix.from_entries(
        rows, (rows + np.tile([shift % size for shift in shifts], size)) % size, (size, size)
    )


def is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, int(number**0.5) + 1))


def order_of(element: int, modulus: int) -> int:
    """The multiplicative order, or 0 if the element has none."""
    power = element % modulus
    for exponent in range(1, modulus):
        if power == 1:
            return exponent
        power = power * element % modulus
    return 0


def bose_blocks(kind: int, t: int) -> tuple[int, list[list[int]]]:
    """The prime and the t base blocks of Bose's design of type I or II, in which each difference occurs once."""
    factor = 12 if kind == 1 else 20
    prime = factor * t + 1
    if not is_prime(prime):
        raise InputError(f"a design of type {kind} needs {factor}t + 1 to be prime, and {prime} is not")
    alpha = next(element for element in range(2, prime) if order_of(element, prime) == prime - 1)
    powers = range(3 if kind == 1 else 5)
    blocks = [[0] * (kind == 1) + [pow(alpha, 2 * i + 4 * t * j, prime) for j in powers] for i in range(t)]
    if len({(a - b) % prime for block in blocks for a in block for b in block}) < prime:
        known = "1, 6, 8, 9, 15, 19, 20, 23" if kind == 1 else "2, 3, 12, 14, 21, 30"
        raise InputError(f"t={t} gives no design of type {kind}; the first that do are {known}")
    return prime, blocks

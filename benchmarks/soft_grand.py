"""ORBGRAND against a compiled loop that guesses one pattern at a time."""

import numba
import numpy as np

import framework

from .harness import race, timed, transmit

CODE, EBN0, SHOTS = "random-linear:n=128,k=105", 3.5, 4000


@numba.njit(inline="always")
def fill_lowest(ranks, start, weight, total, n):
    """The lexicographically first ranks from `start` on that add up to `total`, if there are any."""
    for place in range(start, weight):
        rest = weight - place - 1
        ranks[place] = max(ranks[place - 1] + 1 if place else 1, total - rest * n + rest * (rest - 1) // 2)
        total -= ranks[place]
        if ranks[place] > n or total < rest * ranks[place] + rest * (rest + 1) // 2:
            return False
    return True


@numba.njit(inline="always")
def advance(ranks, weight, n):
    total = ranks[weight - 1]
    for place in range(weight - 2, -1, -1):
        total += ranks[place]
        ranks[place] += 1
        rest = weight - place
        if total >= rest * ranks[place] + rest * (rest - 1) // 2:
            return fill_lowest(ranks, place + 1, weight, total - ranks[place], n)
        ranks[place] -= 1
    return False


@numba.njit
def plain_loop(columns, llrs, limit):
    """The decoded words, and the guesses."""
    words, guesses, n = llrs < 0, np.ones(len(llrs), np.int64), llrs.shape[1]
    ranks = np.zeros(n, np.int64)
    for row in range(len(llrs)):
        order, syndrome = np.argsort(np.abs(llrs[row]), kind="mergesort"), 0
        keys, total, weight, count = columns[order], 0, 0, 1
        for bit in range(n):
            syndrome ^= columns[bit] * words[row, bit]
        left, has_pattern = syndrome, False
        while left and count < limit:
            has_pattern = has_pattern and advance(ranks, weight, n)
            while not has_pattern:
                total, weight = (total, weight + 1) if (weight + 1) * (weight + 2) <= 2 * total else (total + 1, 1)
                has_pattern = fill_lowest(ranks, 0, weight, total, n)
            left, count = syndrome, count + 1
            for place in range(weight):
                left ^= keys[np.uint64(ranks[place] - 1)]
        guesses[row] = count
        for place in range(0 if left else weight):
            words[row, order[ranks[place] - 1]] ^= True
    return words, guesses


def rows():
    code, _, seen = transmit(CODE, f"awgn:ebn0={EBN0}", SHOTS)
    columns = code.check_matrix.T.to_bits().words[:, 0].astype(np.int64)
    for limit in (10**6, 10**9):
        decoder = framework.make_decoder("orbgrand", max_guesses=limit)
        compiled = decoder.compile(code, framework.make_channel("awgn", ebn0=EBN0))
        found, (words, guesses) = compiled.decode(seen.seen), plain_loop(columns, seen.seen, limit)
        if (found.value != words[:, : code.k]).any() or (found.details["guesses"] != guesses).any():
            raise AssertionError("ORBGRAND and the plain loop disagree")
        mine = timed(lambda compiled=compiled: (len(compiled.decode(seen.seen).value), 0))
        plain = timed(lambda limit=limit: (len(plain_loop(columns, seen.seen, limit)[0]), 0), 1)
        note = f"the same answers and counts, {guesses.mean():,.0f} guesses on average"
        case = f"ORBGRAND alone, random (128,105), {EBN0} dB, at most {limit:.0e} guesses"
        yield race(case, mine, "a plain compiled loop", plain, 10, same_errors=False, note=note)

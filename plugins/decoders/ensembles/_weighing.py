"""An answer's weight: minus the log of its odds, summed over all the ways to pair its bits into coupled faults."""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, trailing_zeros

from .pooling import Faults, Odds, Pool, Scratch

TIE = 1e-6  # weights closer than this are equal, so that no choice hangs on a logarithm's last bit
_ONE = np.uint64(1)
_SWEEPS = 4
_LEAST_SHARE = 1e-6
_LEAST_CHANCE = 1e-30
_HUGE = 1e100


@inline
def has(words: Array, bit: int) -> bool:
    return bool(words[bit >> 6] >> np.uint64(bit & 63) & _ONE)


@inline
def flip(words: Array, bit: int) -> None:
    words[bit >> 6] ^= _ONE << np.uint64(bit & 63)


@inline
def copy(source: Array, target: Array) -> None:
    for word in range(len(target)):
        target[word] = source[word]


@inline
def list_bits(words: Array, listed: Array) -> int:
    count = 0
    for word in range(len(words)):
        bits = words[word]
        while bits:
            listed[count] = 64 * word + trailing_zeros(bits)
            count += 1
            bits &= bits - _ONE
    return count


@lean_kernel
def set_odds(faults: Faults, llrs: Array, odds: Odds) -> None:
    """llrs: (bits,), with the couplings' share included."""
    for bit in range(len(llrs)):
        chance = max(1 / (1 + math.exp(min(np.float64(llrs[bit]), 100.0))), _LEAST_CHANCE)
        coupled = (1 - faults.uncoupled[bit]) / 2
        alone = (chance - coupled) / max(faults.uncoupled[bit], _LEAST_SHARE)
        alone = min(max(alone, _LEAST_SHARE * chance), chance, 1 - 1e-12)
        odds.alone[bit] = alone / (1 - alone)
    for bit in range(len(llrs)):
        single = odds.alone[bit]
        for entry in range(faults.couplings_of.starts[bit], faults.couplings_of.starts[bit + 1]):
            single += faults.pair_odds[entry] * min(odds.alone[faults.partners[entry]], 1.0)
        odds.single[bit], odds.weights[bit] = single, -math.log(single)


@lean_kernel
def weigh(faults: Faults, odds: Odds, pool: Pool, answer: Array) -> float:
    scratch = pool.scratch
    checks_of = faults.checks_of
    count = list_bits(answer, scratch.weighed)
    weight = 0.0
    pairs = 0
    copy(pool.syndrome, scratch.residue)
    for place in range(count):
        bit = scratch.weighed[place]
        scratch.places[bit] = place
        scratch.totals[place] = 1.0
        weight += odds.weights[bit]
        for edge in range(checks_of.starts[bit], checks_of.starts[bit + 1]):
            flip(scratch.residue, checks_of.members[edge])
        for entry in range(faults.couplings_of.starts[bit], faults.couplings_of.starts[bit + 1]):
            partner = faults.partners[entry]
            if partner < bit and has(answer, partner):
                scratch.ends[pairs, 0] = scratch.places[partner]
                scratch.ends[pairs, 1] = place
                scratch.shares[pairs, 0] = scratch.shares[pairs, 1] = 0.0
                scratch.gains[pairs] = faults.pair_odds[entry] / (odds.single[bit] * odds.single[partner])
                pairs += 1
    for word in range(len(scratch.residue)):
        checks = scratch.residue[word]
        while checks:
            weight += faults.penalties[64 * word + trailing_zeros(checks)]
            checks &= checks - _ONE
    return weight - _log_of_pairings(scratch, count, pairs)


@inline
def _log_of_pairings(scratch: Scratch, count: int, pairs: int) -> float:
    """The sum over matchings of their gains, by Bethe's formula. It is exact if the pairs form short trees."""
    totals = scratch.totals
    shares = scratch.shares
    for _ in range(_SWEEPS):
        for pair in range(pairs):
            one = scratch.ends[pair, 0]
            other = scratch.ends[pair, 1]
            rest_of_one = max(totals[one] - shares[pair, 0], 1)
            rest_of_other = max(totals[other] - shares[pair, 1], 1)
            shares[pair, 0], shares[pair, 1] = scratch.gains[pair] / rest_of_other, scratch.gains[pair] / rest_of_one
            totals[one], totals[other] = rest_of_one + shares[pair, 0], rest_of_other + shares[pair, 1]
    logs = 0.0
    product = 1.0
    for index in range(count + pairs):
        if index < count:
            product *= totals[index]
        else:
            pair = index - count
            product /= 1 + shares[pair, 0] * shares[pair, 1] / scratch.gains[pair]
        if not 1 / _HUGE < product < _HUGE:
            logs = logs + math.log(product)
            product = 1.0
    return logs + math.log(product)

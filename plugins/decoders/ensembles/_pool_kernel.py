"""Keep the lightest answer of each class, and improve it with the better parts of every new one.

The blending follows Jones, Improved Accuracy for Decoding Surface Codes with Matching Synthesis.
"""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, scalar_kernel

from ._polish_kernel import polish
from ._weighing import TIE, copy, flip, has, list_bits, set_odds, weigh
from .pooling import UNSOLVED, Faults, Odds, Pool, Scratch, Verdicts

_WORTH_BLENDING, _WORTH_POLISHING = 25.0, 12.0  # how far a class may lie behind the best
_VOTE_WEIGHT = 0.3


@inline
def empty(pool: Pool, syndrome: Array) -> None:
    copy(syndrome, pool.syndrome)
    for slot in range(len(pool.weights)):
        pool.weights[slot] = np.inf
        pool.classes[slot] = -1
        pool.votes[slot] = 0


@inline
def leaders(pool: Pool) -> tuple[int, float]:
    """The lightest slot, and how far the next one lies behind."""
    best = 0
    second = np.inf
    for slot in range(1, len(pool.weights)):
        if pool.weights[slot] < pool.weights[best] - TIE:
            best, second = slot, pool.weights[best]
        else:
            second = min(second, pool.weights[slot])
    return best, second - pool.weights[best]


@inline
def _offer(pool: Pool, answer: Array, weight: float, its_class: int) -> None:
    chosen = 0
    for slot in range(len(pool.weights)):
        if pool.classes[slot] == its_class:
            chosen = slot
            break
        if pool.weights[slot] > pool.weights[chosen] + TIE:
            chosen = slot
    if weight < pool.weights[chosen] - TIE:
        pool.votes[chosen] *= pool.classes[chosen] == its_class
        pool.weights[chosen] = weight
        pool.classes[chosen] = its_class
        copy(answer, pool.answers[chosen])


@inline
def _root(roots: Array, place: int) -> int:
    while roots[place] != place:
        roots[place] = roots[roots[place]]
        place = roots[place]
    return place


@inline
def _find_clusters(faults: Faults, scratch: Scratch, candidate: Array, joint: bool) -> int:
    """List the bits of `scratch.trial`, and give one root to those that shared checks or, if `joint`, faults link."""
    count = list_bits(scratch.trial, scratch.listed)
    roots = scratch.roots
    checks_of = faults.checks_of
    for place in range(count):
        bit = scratch.listed[place]
        roots[place] = place
        scratch.places[bit] = place
        for edge in range(checks_of.starts[bit], checks_of.starts[bit + 1]):
            check = checks_of.members[edge]
            if scratch.claimed[check] >= 0:
                roots[_root(roots, scratch.claimed[check])] = _root(roots, place)
            scratch.claimed[check] = place
        if joint:
            for entry in range(faults.couplings_of.starts[bit], faults.couplings_of.starts[bit + 1]):
                partner = faults.partners[entry]
                if partner < bit and has(scratch.trial, partner) and has(candidate, partner) == has(candidate, bit):
                    roots[_root(roots, scratch.places[partner])] = _root(roots, place)
    for place in range(count):
        bit = scratch.listed[place]
        roots[place] = _root(roots, place)
        for edge in range(checks_of.starts[bit], checks_of.starts[bit + 1]):
            scratch.claimed[checks_of.members[edge]] = -1
    return count


@lean_kernel
def _blend(faults: Faults, odds: Odds, pool: Pool, slot: int, joint: bool) -> None:
    """Try each cluster in which the candidate differs from a slot's answer."""
    scratch = pool.scratch
    own_class = pool.classes[slot]
    for word in range(len(scratch.trial)):
        scratch.trial[word] = pool.candidate[word] ^ pool.answers[slot, word]
    count = _find_clusters(faults, scratch, pool.candidate, joint)
    for root in range(count):
        if scratch.roots[root] != root or pool.classes[slot] != own_class:
            continue
        copy(pool.answers[slot], scratch.trial)
        its_class = own_class
        size = 0
        for place in range(count):
            if scratch.roots[place] == root:
                flip(scratch.trial, scratch.listed[place])
                its_class = its_class ^ faults.classes[scratch.listed[place]]
                size = size + 1
        if size < count:
            _offer(pool, scratch.trial, weigh(faults, odds, pool, scratch.trial), its_class)


@inline
def class_of(faults: Faults, pool: Pool, answer: Array) -> int:
    found = 0
    for place in range(list_bits(answer, pool.scratch.listed)):
        found ^= faults.classes[pool.scratch.listed[place]]
    return found


@lean_kernel
def add_candidate(faults: Faults, odds: Odds, pool: Pool, votes: bool) -> None:
    """It need not explain the whole syndrome: its parts may still be of use."""
    for slot in range(len(pool.weights)):
        for turn in range(2 if len(faults.partners) else 1):
            if pool.weights[slot] < pool.weights[leaders(pool)[0]] + _WORTH_BLENDING:
                _blend(faults, odds, pool, slot, turn == 0)
    its_class = class_of(faults, pool, pool.candidate)
    _offer(pool, pool.candidate, weigh(faults, odds, pool, pool.candidate), its_class)
    for slot in range(len(pool.weights)):
        pool.votes[slot] += votes and pool.classes[slot] == its_class


@lean_kernel
def conclude(faults: Faults, odds: Odds, pool: Pool, verdicts: Verdicts, row: int) -> None:
    """Among close classes, the neighbours of each one's best answer and its votes count too."""
    chosen, lead = leaders(pool)
    if lead < _WORTH_POLISHING and pool.weights[chosen] < UNSOLVED:
        limit = pool.weights[chosen] + _WORTH_POLISHING
        least = np.inf
        total = 0.0
        for slot in range(len(pool.weights)):
            if pool.weights[slot] < limit:
                breadth = polish(faults, odds, pool, slot) + _VOTE_WEIGHT * math.log(pool.votes[slot] + 0.5)
                total += math.exp(min(limit - pool.weights[slot] + breadth, 600.0))
                if pool.weights[slot] - breadth < least - TIE:
                    chosen = slot
                    least = pool.weights[slot] - breadth
        verdicts.doubts[row] = max(1 - math.exp(min(limit - least, 600.0)) / total, 0.0)
    verdicts.unsolved[row] = pool.weights[chosen] >= UNSOLVED / 2
    copy(pool.answers[chosen], verdicts.corrections[row])


@scalar_kernel
def pool_answers(
    faults: Faults, odds: Odds, pool: Pool, llrs: Array, syndromes: Array, answers: Array, verdicts: Verdicts
) -> None:
    """llrs: (bits,); syndromes: (rows, words); answers: (members, rows, words)."""
    set_odds(faults, llrs, odds)
    for row in range(len(syndromes)):
        empty(pool, syndromes[row])
        for member in range(len(answers)):
            copy(answers[member, row], pool.candidate)
            add_candidate(faults, odds, pool, True)
        conclude(faults, odds, pool, verdicts, row)


@scalar_kernel
def weigh_answers(
    faults: Faults, odds: Odds, pool: Pool, llrs: Array, syndromes: Array, answers: Array, weights: Array
) -> None:
    """llrs: (bits,); syndromes and answers: (rows, words); weights: (rows,)."""
    set_odds(faults, llrs, odds)
    for row in range(len(syndromes)):
        copy(syndromes[row], pool.syndrome)
        weights[row] = weigh(faults, odds, pool, answers[row])

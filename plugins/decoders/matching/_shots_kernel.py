"""Match a batch of shots. With hints, a first matching makes some edges lighter for the second."""

import numpy as np

from framework import Array
from framework.jit import as_pointers, inline, lean_kernel, population, scalar_kernel, trailing_zeros

from ._blossom_kernel import add_source, match_sources
from .layout import MEMO_BITS, Plan, Work, signed

_ONE = np.uint64(1)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@lean_kernel
def _match(work: Work, busy: Array, syndromes: Array, start: int, mask: Array, words: int) -> int:
    """Put the matching's trails in `work.queue`, and return their number, or -1 if there is no room.

    No branch here depends on where the events lie, since the processor could not predict it.
    """
    sources = 0
    end = 0
    for word in range(words):
        fired = syndromes[start + word] & mask[word]
        busy[end] = fired
        busy[end + 1] = word
        end += 2 * (fired != 0)
        sources += population(fired)
    if not sources:
        return 0
    if 4 * sources > work.room:
        return -1
    place = 0
    for source in range(1, sources + 1):
        fired = busy[place]
        add_source(work, source, 64 * signed(busy[place + 1]) + trailing_zeros(fired))
        fired &= fired - _ONE
        busy[place] = fired
        place += 2 * (fired == 0)
    if not match_sources(work, sources):
        return -1
    trails = 0
    for source in range(1, sources + 1):
        link = work.regions[source].mate
        work.queue[trails] = work.links[link].trail
        trails += ~link & 1  # each link is met once in each direction
    return trails


@inline
def _take_hints(work: Work, plan: Plan, plain: Array, trails: int) -> int:
    """Returns how many edges have become lighter."""
    hints = plan.hints
    count = 0
    for trail in range(trails):
        step = work.queue[trail]
        while step:
            bit = work.steps[step].bit
            for entry in range(hints.starts[bit], hints.starts[bit + 1]):
                other = hints.members[entry].bit
                before = work.weights[other]
                after = min(before, max(plain[other] - hints.members[entry].discount, 0))
                work.weights[other] = after
                plan.lowered[count] = other
                count += (before == plain[other]) & (after < before)
            step = work.steps[step].before
    return count


@inline
def _write_answer(work: Work, plan: Plan, answers: Array, start: int, trails: int) -> None:
    outputs = plan.outputs
    for trail in range(trails):
        step = work.queue[trail]
        while step:
            bit = work.steps[step].bit
            for entry in range(outputs.starts[bit], outputs.starts[bit + 1]):
                column = signed(outputs.members[entry])
                answers[start + (column >> 6)] ^= _ONE << np.uint64(column & 63)
            step = work.steps[step].before


@inline
def _recall(memo: Array, syndromes: Array, start: int, mask: Array, words: int) -> tuple[int, bool]:
    """Where in the memo a syndrome's answer belongs, and whether it is there. The syndrome is left in its place."""
    key = np.uint64(0)
    for word in range(words):
        key = (key + (syndromes[start + word] & mask[word])) * _MIXER
        key ^= key >> np.uint64(32)
    place = signed(key * _MIXER >> np.uint64(64 - MEMO_BITS)) * (words + 1)
    differences = np.uint64(0)
    for word in range(words):
        differences |= memo[place + word] ^ (syndromes[start + word] & mask[word])
        memo[place + word] = syndromes[start + word] & mask[word]
    return place + words, not differences


@scalar_kernel
def order_shots(syndromes: Array, plan: Plan, counts: Array, ends: Array, rows: Array) -> int:
    """List the `rows` that have events, by their number, and return how many they are. `ends` must be zeros.

    In that order, the processor predicts how long each loop over the sources will be.
    """
    most = len(ends) - 1
    for row in range(len(syndromes)):
        count = 0
        for word in range(syndromes.shape[1]):
            count += population(syndromes[row, word] & plan.wanted[word])
        counts[row] = most - min(count, most)
        ends[counts[row]] += 1
    for place in range(most):
        ends[place + 1] += ends[place]
    for row in range(len(syndromes) - 1, -1, -1):
        ends[counts[row]] -= 1
        rows[ends[counts[row]]] = row
    return int(ends[most])


@scalar_kernel
def match_shots(arrays: Work, steps: Plan, weights: Array, syndromes: Array, answers: Array, rows: Array) -> int:
    """Add to the `answers` of these `rows`. Returns how many were done before there was no room.

    `weights` has a row for each shot, or one for all.
    """
    work = as_pointers(arrays)
    plan = as_pointers(steps)
    given = as_pointers(weights)
    fired = as_pointers(syndromes)
    words = syndromes.shape[1]
    bits = weights.shape[1]
    for done in range(len(rows)):
        row = rows[done]
        if not done or len(weights) > 1:
            start = row * bits if len(weights) > 1 else 0
            for bit in range(bits):
                work.weights[bit] = given[start + bit]
        if len(steps.memo):
            entry, is_known = _recall(plan.memo, fired, row * words, plan.wanted, words)
            if is_known:
                answers[row, 0] = plan.memo[entry]
                continue
        lowered = 0
        if len(steps.hints.members):
            trails = _match(work, plan.busy, fired, row * words, plan.hinting, words)
            if trails < 0:
                return done
            lowered = _take_hints(work, plan, given, trails)
        trails = _match(work, plan.busy, fired, row * words, plan.wanted, words)
        for place in range(lowered):
            work.weights[plan.lowered[place]] = given[plan.lowered[place]]
        if trails < 0:
            return done
        _write_answer(work, plan, as_pointers(answers), row * answers.shape[1], trails)
        if len(steps.memo):
            plan.memo[entry] = answers[row, 0]
    return len(rows)

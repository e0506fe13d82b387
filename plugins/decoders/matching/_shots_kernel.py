"""Match a batch of shots. With hints, a first matching makes some edges lighter for the second."""

import numpy as np

from framework import Array
from framework.jit import as_pointers, inline, lean_kernel, trailing_zeros

from ._blossom_kernel import add_source, begin, free_nodes, match_sources
from .layout import Plan, Work

_ONE = np.uint64(1)


@lean_kernel
def _match(work: Work, syndromes: Array, start: int, mask: Array, words: int) -> bool:
    begin(work)
    for word in range(words):
        fired = syndromes[start + word] & mask[word]
        if 4 * (work.counts[0].regions + 64) > work.room:
            free_nodes(work)
            return False
        while fired:
            add_source(work, 64 * word + trailing_zeros(fired))
            fired &= fired - _ONE
    return match_sources(work)


@inline
def _trail_from(work: Work, source: int) -> int:
    """Each path of the matching is given once, at the source that its link starts from."""
    link = work.regions[source].mate
    return 0 if link & 1 else work.links[link].trail


@inline
def _take_hints(work: Work, plan: Plan, plain: Array) -> int:
    """Returns how many edges have become lighter."""
    hints = plan.hints
    count = 0
    for source in range(1, work.counts[0].sources + 1):
        step = _trail_from(work, source)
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
def _write_answer(work: Work, plan: Plan, answers: Array, start: int) -> None:
    outputs = plan.outputs
    for source in range(1, work.counts[0].sources + 1):
        step = _trail_from(work, source)
        while step:
            bit = work.steps[step].bit
            for entry in range(outputs.starts[bit], outputs.starts[bit + 1]):
                column = np.int64(outputs.members[entry])
                answers[start + (column >> 6)] ^= _ONE << np.uint64(column & 63)
            step = work.steps[step].before


@lean_kernel
def match_shots(arrays: Work, steps: Plan, weights: Array, syndromes: Array, answers: Array, first: int) -> int:
    """Add to the `answers` from the row `first` on. Returns the row for which there was no room, or else their number.

    weights: (1, bits), or without hints (rows, bits); syndromes and answers: (rows, words).
    """
    work = as_pointers(arrays)
    plan = as_pointers(steps)
    given = as_pointers(weights)
    fired = as_pointers(syndromes)
    rows, words = syndromes.shape
    bits = weights.shape[1]
    for row in range(first, rows):
        if row == first or len(weights) > 1:
            start = row * bits if len(weights) > 1 else 0
            for bit in range(bits):
                work.weights[bit] = given[start + bit]
        lowered = 0
        if len(steps.hints.members):
            if not _match(work, fired, row * words, plan.hinting, words):
                return row
            lowered = _take_hints(work, plan, given)
        has_room = _match(work, fired, row * words, plan.wanted, words)
        for place in range(lowered):
            work.weights[plan.lowered[place]] = given[plan.lowered[place]]
        if not has_room:
            return row
        _write_answer(work, plan, as_pointers(answers), row * answers.shape[1])
    return rows

"""The two stages of `gari`: a few members for every shot, and then all lanes for each doubtful one."""

from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, population, scalar_kernel
from framework.lanes import ALL_SHORT_LANES, SHORT_LANES

from ._pool_kernel import add_candidate, class_of, conclude, empty, leaders
from ._sweep_kernel import set_priors, sweep
from ._weighing import copy, has
from .members import EnsembleState, Members, Schedule
from .pooling import UNSOLVED, Faults, Odds, Pool, Verdicts

_UNANIMOUS_STEPS, _SCREEN_STEPS = 9, 24  # at first all of a shot's members must agree, and later most
_PATIENCE = 8  # steps for which a member waits for the blocks without observables
_SHORTEST_LIFE = 12  # of a member that finds nothing; the mildest live for 15 steps more
_FEWEST_VOTES = 3
_CLEAR_LEAD = 5.0
_DOUBT_OF_A_STEP = 0.19  # over the votes squared: a search that takes long for them may have missed a class


@inline
def _load(state: EnsembleState, syndrome: Array, lanes: int) -> None:
    for check in range(len(state.syndromes)):
        state.syndromes[check] = state.syndromes[check] & ~lanes | lanes * has(syndrome, check)


@inline
def _read(state: EnsembleState, lane: int, answer: Array) -> None:
    for word in range(len(answer)):
        bits = 0
        for place in range(min(64, len(state.decisions) - 64 * word)):
            bits |= (state.decisions[np.uint64(64 * word + place)] >> lane & 1) << place
        answer[word] = bits


@scalar_kernel
def screen(
    faults: Faults,
    schedule: Schedule,
    members: Members,
    state: EnsembleState,
    pool: Pool,
    syndromes: Array,
    rows: Array,
    verdicts: Verdicts,
) -> None:
    """Answer the `rows` on whose class the members agree, and mark the others unsolved."""
    group = (1 << members.size) - 1
    taken = 0
    busy = 0
    searching = 0
    while True:
        fresh = 0
        for first in range(0, SHORT_LANES, members.size):
            if not busy >> first & 1 and taken < len(rows):
                _load(state, syndromes[rows[taken]], group << first)
                state.rows[first] = rows[taken]
                state.steps[first] = 0
                state.classes[first] = -1
                taken = taken + 1
                fresh = fresh | group << first
        busy = busy | fresh
        searching = searching | fresh
        if not busy:
            return
        found = searching & ~sweep(faults, schedule, members, state, fresh, np.int64(0))[0]
        searching ^= found
        for first in range(0, SHORT_LANES, members.size):
            if not busy >> first & 1:
                continue
            row = state.rows[first]
            disputed = False
            state.steps[first] += 1
            for lane in range(first, first + members.size):
                if found >> lane & 1:
                    _read(state, lane, pool.candidate)
                    its_class = class_of(faults, pool, pool.candidate)
                    disputed |= 0 <= state.classes[first] != its_class
                    state.classes[first] = its_class
                    copy(pool.candidate, verdicts.corrections[row])
            silent = population(np.uint64(searching >> first & group))
            agreed = not silent or (state.steps[first] >= _UNANIMOUS_STEPS and 2 * silent < members.size)
            if agreed or disputed or state.steps[first] >= _SCREEN_STEPS:
                verdicts.work[row] = members.size * state.steps[first]
                verdicts.unsolved[row] = disputed or not agreed
                busy = busy ^ group << first
                searching = searching & ~(group << first)


@scalar_kernel
def search(
    faults: Faults,
    schedule: Schedule,
    members: Members,
    state: EnsembleState,
    pool: Pool,
    odds: Odds,
    syndromes: Array,
    llrs: Array,
    rows: Array,
    iterations: int,
    solutions: int,
    votes: int,
    verdicts: Verdicts,
) -> None:
    """A lane that ends gives its answer to the pool, and starts again. llrs: (rows, bits), or no rows."""
    for row in rows:
        if len(llrs):
            set_priors(faults, schedule, llrs[row], odds, state)
        _load(state, syndromes[row], ALL_SHORT_LANES)
        empty(pool, syndromes[row])
        fresh: Any = np.int64(ALL_SHORT_LANES)  # as a literal, it would compile `sweep` again
        found = 0
        for turn in range(iterations):
            unsolved, loose = sweep(faults, schedule, members, state, fresh, turn)
            verdicts.work[row] += SHORT_LANES
            for lane in range(SHORT_LANES):
                steps = state.steps[lane] = 1 if fresh >> lane & 1 else state.steps[lane] + 1
                solved = not (unsolved if steps >= _PATIENCE else loose) >> lane & 1
                fresh &= ~(1 << lane)
                if solved or steps >= _SHORTEST_LIFE + (SHORT_LANES - 1 - lane) // 2 or turn == iterations - 1:
                    _read(state, lane, pool.candidate)
                    add_candidate(faults, odds, pool, solved)
                    fresh = fresh | 1 << lane
                    found = found + solved
            best, lead = leaders(pool)
            is_clear = lead > _CLEAR_LEAD and pool.votes[best] >= max(votes - turn, _FEWEST_VOTES)
            if pool.weights[best] < UNSOLVED / 2 and (is_clear or found >= solutions):
                break
        conclude(faults, odds, pool, verdicts, row)
        verdicts.doubts[row] = max(verdicts.doubts[row], min(turn * _DOUBT_OF_A_STEP / votes**2, 0.5))

"""A symbol is 2u + parity. `columns[symbol]` is what it adds to the next four syndrome bits, the present one lowest."""

import math

import numpy as np

from framework import Array
from framework.jit import inline, kernel

_STATES = 8
_INPUTS = 4
_SYMBOLS = 8
_FLOOR = 1e-30


@inline
def _largest(values: Array, start: int, count: int) -> int:
    best = start
    for index in range(start + 1, start + count):
        best = index if values[index] > values[best] else best
    return best


@kernel
def _decode_block(
    start: int,
    end: int,
    columns: Array,
    guesses: Array,
    syndrome: Array,
    likelihoods: Array,
    priors: Array,
    forward: Array,
    sums: Array,
) -> None:
    """The MAP algorithm on the error trellis, from state 0, and to state 0 unless the frame ends.

    sums: (steps, 8) gets each symbol's chance, without its prior.
    """
    backward = np.zeros(_STATES)
    earlier = np.zeros(_STATES)
    weights = np.empty(_SYMBOLS)
    forward[start].fill(0)
    forward[start, 0] = 1
    for step in range(start, end):
        for error in range(_SYMBOLS):
            weights[error] = likelihoods[step, error ^ guesses[step]] * priors[step, (error ^ guesses[step]) >> 1]
            earlier[error] = 0
        total = 1e-300
        for state in range(_STATES):
            for value in range(_INPUTS):
                error = 2 * value + ((state ^ syndrome[step]) & 1)
                chance = forward[step, state] * weights[error]
                earlier[np.uint64((state ^ columns[error]) >> 1)] += chance
                total += chance
        for state in range(_STATES):
            forward[step + 1, state] = earlier[state] * (1 / total)
    backward.fill(end == len(guesses))
    backward[0] = 1
    for step in range(end - 1, start - 1, -1):
        total = 1e-300
        for symbol in range(_SYMBOLS):
            sums[step, symbol] = 0
        for state in range(_STATES):
            chance = 0.0
            for value in range(_INPUTS):
                error = 2 * value + ((state ^ syndrome[step]) & 1)
                sent = np.uint64(error ^ guesses[step])
                onward = backward[np.uint64((state ^ columns[error]) >> 1)] * likelihoods[step, sent]
                sums[step, sent] += forward[step, state] * onward
                chance += onward * priors[step, sent >> np.uint64(1)]
            earlier[state] = chance
            total += chance
        for state in range(_STATES):
            backward[state] = earlier[state] * (1 / total)


@inline
def _mark_skipped(columns: Array, guesses: Array, l_min: int, syndrome: Array, skipped: Array) -> None:
    """Within each run of at least l_min zeros, all but half of l_min at either end.

    On entry, `skipped` marks the unsure symbols, which end a run as a syndrome does.
    """
    steps = len(guesses)
    pending = 0
    run_start = 0
    for step in range(steps + 1):
        broken = True
        if step < steps:
            pending = pending >> 1 ^ columns[guesses[step]]
            syndrome[step], skipped[step], broken = pending & 1, False, skipped[step] or pending & 1 == 1
        if broken:
            if step - run_start >= l_min:
                for quiet in range(run_start + (l_min - 1) // 2 * (run_start > 0), step - l_min // 2):
                    skipped[quiet] = True
            run_start = step + 1


@kernel
def decode_frames(
    costs: Array,
    orders: Array,
    columns: Array,
    l_min: int,
    doubt: float,
    history: Array,
    decoded: Array,
    corrected: Array,
) -> None:
    """costs: (rows, steps, 8); orders: (2, steps), each decoder's places; history: (iterations, rows, steps).

    corrected: (rows, half-iterations, steps), each pre-corrected symbol, plus 8 where its syndrome bit is set.
    """
    steps = costs.shape[1]
    likelihoods = np.empty((2, steps, _SYMBOLS))
    sums = np.empty((2, steps, _SYMBOLS))
    messages = np.empty((steps, _INPUTS))
    priors = np.empty((steps, _INPUTS))
    forward = np.empty((steps + 1, _STATES))
    guesses = np.empty(steps, np.int64)
    syndrome = np.empty(steps, np.int64)
    skipped = np.empty(steps, np.bool_)
    decisions = np.empty(steps, np.int64)
    unsure = np.empty(steps, np.bool_)
    for row in range(len(costs)):
        likelihoods.fill(1)
        messages.fill(1)
        unsure.fill(doubt < 1)
        for step in range(steps):
            side = step & 1  # the encoders are heard in turn
            place = orders[side, step]
            least = costs[row, place].min()
            for symbol in range(_SYMBOLS):
                likelihoods[side, step, symbol] = math.exp(least - costs[row, place, symbol]) + _FLOOR
            decisions[place] = _largest(likelihoods[side, step], 0, _SYMBOLS) >> 1
        for index in np.ndindex(sums.shape):
            sums[index] = likelihoods[index]
        for half in range(2 * len(history)):
            side = half & 1
            for step in range(steps):  # pre-correction: the other decoder's decision, with this one's parity for it
                place = orders[side, step]
                guesses[step], skipped[step] = _largest(sums[side, step], 2 * decisions[place], 2), unsure[place]
                for value in range(_INPUTS):
                    priors[step, value] = messages[place, value]
            _mark_skipped(columns, guesses, l_min, syndrome, skipped)
            for step in range(steps):
                corrected[row, half, step] = guesses[step] + _SYMBOLS * syndrome[step]
            start = 0
            for step in range(steps + 1):
                if step == steps or skipped[step]:
                    if step > start:
                        _decode_block(
                            start, step, columns, guesses, syndrome, likelihoods[side], priors, forward, sums[side]
                        )
                        decoded[row, half // 2] += (step - start) / (2 * steps)
                    start = step + 1
            for step in range(steps):
                place = orders[side, step]
                total = 1e-300
                best = 0.0
                rest = 0.0
                # A skipped symbol's decision is final, but its extrinsic is the last one.
                for symbol in range(_SYMBOLS):
                    total += sums[side, step, symbol]
                for value in range(_INPUTS):
                    chance = (sums[side, step, 2 * value] + sums[side, step, 2 * value + 1]) * (1 / total) + _FLOOR
                    messages[place, value] = chance
                    chance *= priors[step, value]
                    if chance > best and not skipped[step]:
                        decisions[place] = value
                    best, rest = max(best, chance), rest + min(best, chance)
                unsure[place] = rest > doubt * (best + rest) and not skipped[step]
                history[half // 2, row, place] = decisions[place]

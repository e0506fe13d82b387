"""The lightest inputs on which a decoder fails."""

import numpy as np

from framework import Array
from framework.methods import Bench, Failing

from .population import Population
from .spaces import FaultSpace, State, taken

_QUIET = 8.0  # levels below the start; a further fault is then too unlikely to stay
_THINNING = 0.8


def search(bench: Bench, chains: Population, moves: int) -> Failing:
    is_discrete = isinstance(chains.space, FaultSpace)
    floor = min(chains.level - _QUIET, 0.0) if is_discrete else 0.0
    while chains.level > floor:
        chains.descend(floor)
        chains.move(moves)
    state = chains.state if is_discrete else _thinned(chains)
    sent, received = chains.space.transmit(state)
    # Where the verdict hangs on the message, this last draw of it may succeed.
    failed = bench.judge(sent, received, len(state[0])).failed
    if is_discrete:
        faults = [np.sort(row[:count]) for row, count in zip(*state, strict=True)]
    else:
        faults = [np.flatnonzero(row) for row in state[0]]
    return Failing(
        sent=sent, received=received, faults=[row if fails else None for row, fails in zip(faults, failed, strict=True)]
    )


def _thinned(chains: Population) -> State:
    """Gaussian noise with as few of its largest samples as still fail, and none on the others."""
    noise, *rest = chains.state
    ranks: Array = np.argsort(np.argsort(-np.abs(noise), axis=1), axis=1)
    lightest, kept = noise.copy(), noise.shape[1]
    while kept := min(int(kept * _THINNING + 2), kept - 1):
        trial = noise * (ranks < kept)
        failed = chains.test((trial, *rest))[0]
        lightest[failed] = trial[failed]
    return taken((lightest, *rest), slice(None))

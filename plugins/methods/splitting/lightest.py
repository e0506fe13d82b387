"""The lightest inputs on which a decoder fails."""

import numpy as np

from framework import Array
from framework.methods import Bench, Failing

from .population import Population
from .spaces import ChainState, FaultSpace, taken
from .survey import Survey

_QUIET = 8.0  # levels below the start; a further fault is then too unlikely to stay
_THINNING = 0.8
_SURVEYED_PER_CHAIN = 16


def search(bench: Bench, chains: Population, moves: int, rng: np.random.Generator) -> Failing:
    is_discrete = isinstance(chains.space, FaultSpace)
    floor = min(chains.level - _QUIET, 0.0) if is_discrete else 0.0
    while chains.level > floor:
        chains.descend(floor)
        chains.move(moves)
    state = _with_surveyed(chains, chains.space, rng) if isinstance(chains.space, FaultSpace) else _thinned(chains)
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


def _with_surveyed(chains: Population, space: FaultSpace, rng: np.random.Generator) -> ChainState:
    """The chains, and any lighter failures among sets of every kind of fault."""
    faults, counts = chains.state
    if not space.chances.any():
        return chains.state
    for state in Survey(space, rng).batches(_SURVEYED_PER_CHAIN * len(counts), chains.most_rows):
        if (is_lighter := state[1] < counts.min()).any():
            lighter = taken(state, is_lighter)
            found, sizes = taken(lighter, chains.test(lighter)[0])
            room = np.zeros((len(found), faults.shape[1]), faults.dtype)
            width = min(found.shape[1], counts.min())
            room[:, :width] = found[:, :width]
            faults = np.vstack([faults, room])
            counts = np.append(counts, sizes)
    return faults, counts


def _thinned(chains: Population) -> ChainState:
    """Gaussian noise with as few of its largest samples as still fail, and none on the others."""
    noise, *rest = chains.state
    ranks: Array = np.argsort(np.argsort(-np.abs(noise), axis=1), axis=1)
    lightest = noise.copy()
    kept = noise.shape[1]
    while kept := min(int(kept * _THINNING + 2), kept - 1):
        trial = noise * (ranks < kept)
        failed = chains.test((trial, *rest))[0]
        lightest[failed] = trial[failed]
    return taken((lightest, *rest), slice(None))

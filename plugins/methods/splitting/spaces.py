"""The inputs that chains move among.

A *level* says how much noisier than the channel they are: it is the log of a factor on every fault's odds, or on the
variance. A *state* is a tuple of arrays, with a row for each chain.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from framework import Array, Channel, Code
from framework.families.signals import real_normal
from framework.methods import FaultSites, NormalSamples, arrays_of, with_arrays

from .neighbours import Neighbours

ChainState = tuple[Array, ...]
_SHARE_REDRAWN = 0.5  # of the chains in a move; the others shift their faults
_SUREST = 1e-12
_LOUDEST = 300.0


def taken(state: ChainState, rows: Array | slice) -> ChainState:
    return tuple(array[rows] for array in state)


class Space(ABC):
    """Attributes:
    loudest: The highest level that is worth trying.
    width: About how many numbers a row takes.
    """

    loudest: float
    width: int

    @staticmethod
    def of(code: Code, channel: Channel, rng: np.random.Generator) -> "Space":
        source = channel.noise_source(code)
        return FaultSpace(code, source, rng) if isinstance(source, FaultSites) else NormalSpace(code, source, rng)

    @abstractmethod
    def draw(self, level: float, rows: int) -> ChainState: ...

    @abstractmethod
    def log_density(self, state: ChainState, level: float) -> Array:
        """Up to a term that does not depend on the level."""

    @abstractmethod
    def moved(self, state: ChainState, level: float, reach: float) -> tuple[ChainState, Array, Array]:
        """Proposals, the rows in which they differ, and the rows whose move had this `reach`, from 0 to 1."""

    @abstractmethod
    def transmit(self, state: ChainState) -> tuple[Any, Any]:
        """What is sent, and what is received."""


class FaultSpace(Space):
    """A state is (faults, counts). Each test draws new messages, which is one more move that keeps their law."""

    def __init__(self, code: Code, sites: FaultSites, rng: np.random.Generator) -> None:
        self._code = code
        self._sites = sites
        self._rng = rng
        self._odds = sites.chances / np.maximum(1 - sites.chances.sum(axis=1, keepdims=True), _SUREST)
        self._site_odds, self._near = self._odds.sum(axis=1), Neighbours.of(sites, self._odds.ravel())
        possible = self._site_odds[self._site_odds > 0]
        self.chances = sites.chances
        self.loudest = min(max(-math.log(possible.min(initial=1)), 0.0), _LOUDEST)
        self.width = max(code.shot_size, len(self._odds) // 32)
        self._level, self._edges, self._normaliser = math.nan, self._odds, 0.0

    def _go_to(self, level: float) -> None:
        if level != self._level:
            odds = math.exp(level) * self._site_odds
            self._edges = math.exp(level) * self._odds.cumsum(axis=1) / (1 + odds[:, None])
            self._level = level
            self._normaliser = float(np.log1p(odds).sum())

    def _redraw(self, state: ChainState, level: float, rows: Array, share: float) -> None:
        from ._faults_kernel import redraw

        self._go_to(level)
        if len(self._edges):
            hazards = np.cumsum(-np.log1p(-share * np.minimum(self._edges[:, -1], 1 - _SUREST)))
            redraw(state[0], state[1], rows, share, self._edges, hazards, self._rng)

    def draw(self, level: float, rows: int) -> ChainState:
        self._go_to(level)
        mean = self._edges[:, -1].sum()
        room = max(min(int(mean + 8 * math.sqrt(mean)) + 24, len(self._edges)), 1)
        state = np.zeros((rows, room), np.int32), np.zeros(rows, np.int64)
        self._redraw(state, level, np.arange(rows), 1.0)
        return state

    def log_density(self, state: ChainState, level: float) -> Array:
        self._go_to(level)
        return np.asarray(level * state[1] - self._normaliser)

    def moved(self, state: ChainState, level: float, reach: float) -> tuple[ChainState, Array, Array]:
        from ._faults_kernel import shift

        (faults, counts) = (array.copy() for array in state)
        redrawn = self._rng.random(len(state[1])) < _SHARE_REDRAWN
        self._redraw((faults, counts), level, np.flatnonzero(redrawn), reach)
        shift(faults, counts, np.flatnonzero(~redrawn), self._near, self._odds.shape[1], self._rng)
        return (faults, counts), (counts != state[1]) | (faults != state[0]).any(axis=1), redrawn

    def transmit(self, state: ChainState) -> tuple[Any, Any]:
        faults, counts = state
        sent = self._code.emit(len(counts), self._rng)
        is_real = np.arange(faults.shape[1]) < counts[:, None]
        return sent, self._sites.received(sent, np.arange(len(counts)).repeat(counts), faults[is_real].astype(np.int64))


class NormalSpace(Space):
    """A state is the noise, and then the arrays of what is sent. The noise is in units of the channel's own."""

    loudest = math.log(1e6)

    def __init__(self, code: Code, samples: NormalSamples, rng: np.random.Generator) -> None:
        self._code = code
        self._samples = samples
        self._rng = rng
        self.width = samples.size

    def _normals(self, level: float, rows: int) -> Array:
        return real_normal(self._rng, rows * self.width, math.exp(level)).reshape(rows, self.width)

    def draw(self, level: float, rows: int) -> ChainState:
        self._example = self._code.emit(rows, self._rng)
        return self._normals(level, rows), *arrays_of(self._example)

    def log_density(self, state: ChainState, level: float) -> Array:
        return np.asarray(-(np.square(state[0]).sum(axis=1, dtype=float) * math.exp(-level) + level * self.width) / 2)

    def moved(self, state: ChainState, level: float, reach: float) -> tuple[ChainState, Array, Array]:
        """Mix in new noise: a little on every sample, or more on fewer."""
        noise = state[0]
        every = np.ones(len(state[0]), bool)
        share = reach ** self._rng.random()
        mixing = (reach / share * (self._rng.random(self.width) < share)).astype(np.float32)
        # Each chain gets the same pattern at an offset of its own, which is cheaper than a pattern each.
        offsets = self._rng.integers(self.width, size=len(noise))
        old, new = (
            np.lib.stride_tricks.sliding_window_view(np.tile(np.sqrt(part), 2), self.width)[offsets]
            for part in (1 - mixing, mixing)
        )
        return (old * noise + new * self._normals(level, len(noise)), *state[1:]), every & mixing.any(), every

    def transmit(self, state: ChainState) -> tuple[Any, Any]:
        sent = with_arrays(self._example, state[1:])
        return sent, self._samples.received(sent, state[0])

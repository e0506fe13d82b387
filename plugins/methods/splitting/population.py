"""Many chains over failing inputs, taken down in noise together.

At each step the chains are weighed by how much likelier the lower noise makes them, drawn again by those weights, and
moved. The mean weights multiply to the ratio of the two error rates. That product has no bias however poorly the chains
mix, apart from one of order 1 / chains from tuning the steps on them: poor mixing makes repeats disagree instead.

After Bravyi and Vargo, Simulation of Rare Events in Quantum Error Correction, and Del Moral, Doucet and Jasra,
Sequential Monte Carlo Samplers.
"""

import math
from collections.abc import Iterator

import numpy as np

from framework import Array
from framework.methods import Bench

from .spaces import ChainState, Space, taken

_FIRST_ROWS = 16
_MOST_ROWS = 8192
_NUMBERS_PER_BATCH = 2**22
_PILOT_FAILURES = 4
_PILOT_STRIDE = 0.7
_BISECTIONS = 5
_WEIGHT_SPREAD, _LONGEST_STEP = (
    0.5,
    0.35,
)  # of a step's log weights; and in level, so that lighter failures can be found
_ACCEPTED = 0.35
_LEAST_REACH = 1e-4
_MOST_DISCARDED = 0.9
_KEPT_SHOTS = 4000  # the ratio's bias is about one part in so many
_LEAST_KEPT = 1e-3


class Population:
    def __init__(self, bench: Bench, space: Space, rng: np.random.Generator) -> None:
        self._bench = bench
        self.space = space
        self._rng = rng
        self.level = 0.0
        self.log_rate = -math.inf
        self._reach = 0.1
        self.state: ChainState = ()
        self.scores = np.zeros((0, 0))
        self.names: list[str] = []
        self._tested = 0
        self._discarded = 0
        self.scored_successes: Array = np.zeros(1, bool)  # a metric that does is no share of the failures

    def test(self, state: ChainState) -> tuple[Array, Array]:
        """The rows that fail, and their scores."""
        verdicts = self._bench.judge(*self.space.transmit(state), len(state[0]))
        self._tested += len(state[0])
        self._discarded += 0 if verdicts.discarded is None else int(verdicts.discarded.sum())
        self.names = list(verdicts.scores)
        scores = np.array([*verdicts.scores.values()], float).reshape(len(self.names), len(state[0])).T
        self.scored_successes = self.scored_successes | scores[~verdicts.failed].any(axis=0)
        return np.flatnonzero(verdicts.failed), scores[verdicts.failed]

    @property
    def most_rows(self) -> int:
        return max(min(_MOST_ROWS, _NUMBERS_PER_BATCH // self.space.width), _FIRST_ROWS)

    def _batches(self, level: float, shots: float) -> Iterator[ChainState]:
        rows = _FIRST_ROWS
        while shots >= 1:
            yield self.space.draw(level, count := int(min(rows, shots)))
            rows = min(rows + rows // 2, self.most_rows)
            shots = shots - count

    def failures_in(self, level: float, shots: int) -> int:
        return sum(len(self.test(state)[0]) for state in self._batches(level, shots))

    def kept_share(self) -> float:
        """The share of the channel's own shots that post-selection keeps, or 0 if too few are kept to tell."""
        if not self._discarded:
            return 1.0
        self._tested = self._discarded = 0
        for state in self._batches(0.0, _KEPT_SHOTS / _LEAST_KEPT):
            self.test(state)
            if self._tested - self._discarded >= _KEPT_SHOTS:
                return 1 - self._discarded / self._tested
        return 0.0

    def _is_loud_enough(self, level: float, rate: float) -> bool:
        """Under post-selection, more noise soon leaves fewer failures, since it leaves fewer shots."""
        found = 0
        self._tested = self._discarded = 0
        for state in self._batches(level, _PILOT_FAILURES / rate):
            if (found := found + len(self.test(state)[0])) >= _PILOT_FAILURES:
                return True
        return self._discarded > _MOST_DISCARDED * self._tested

    def _starting_level(self, rate: float) -> float:
        """About the lowest that fails at this rate. The shots that find it are not used again."""
        low = high = 0.0
        while high < self.space.loudest and not self._is_loud_enough(high, rate):
            low = high
            high = min(high + _PILOT_STRIDE, self.space.loudest)
        if high:
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (low, middle) if self._is_loud_enough(middle, rate) else (middle, high)
        return high

    def start(self, chains: int, rate: float) -> bool:
        """Sample directly until each chain has a failure of its own. False if too few can be found."""
        self.level = self._starting_level(rate)
        states = []
        scores = []
        shots = 0
        for state in self._batches(self.level, 20 * chains / rate):
            failed, own = self.test(state)
            states.append(taken(state, failed))
            scores.append(own)
            shots += len(state[0])
            if sum(map(len, scores)) >= chains:
                break
        if not (found := sum(map(len, scores))):
            return False
        rows = np.arange(chains) % found if found >= chains else self._rng.integers(found, size=chains)
        self.state = taken(tuple(map(np.concatenate, zip(*states, strict=True))), rows)
        self.scores = np.concatenate(scores)[rows]
        self.log_rate = math.log(found / shots)
        return True

    def descend(self, floor: float) -> None:
        """One step towards a level."""
        here = self.space.log_density(self.state, self.level)
        nudge = 1e-3
        slope = (self.space.log_density(self.state, self.level - nudge) - here).std() / nudge
        self.level = max(self.level - _WEIGHT_SPREAD / max(slope, _WEIGHT_SPREAD / _LONGEST_STEP), floor)
        logs = self.space.log_density(self.state, self.level) - here
        running = np.cumsum(np.exp(logs - logs.max()))
        self.log_rate += logs.max() + math.log(running[-1] / len(logs))
        rows = np.searchsorted(running[:-1], (np.arange(len(logs)) + self._rng.random()) * running[-1] / len(logs))
        self.state, self.scores = taken(self.state, rows), self.scores[rows]

    def move(self, times: int) -> float:
        """Returns how often a chain changed, on average."""
        changes = 0
        for _ in range(times):
            proposed, differs, reached = self.space.moved(self.state, self.level, self._reach)
            accepted = ~differs
            if len(rows := np.flatnonzero(differs)):
                failed, scores = self.test(proposed if differs.all() else taken(proposed, rows))
                rows = rows[failed]
                for array, new in zip(self.state, proposed, strict=True):
                    array[rows] = new[rows]
                self.scores[rows], accepted[rows], changes = scores, True, changes + len(rows)
            if reached.any():
                self._reach = min(max(self._reach * math.exp(accepted[reached].mean() - _ACCEPTED), _LEAST_REACH), 1.0)
        return changes / len(self.scores)

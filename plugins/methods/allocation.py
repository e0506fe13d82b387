"""Which strata of a curve get the next shots."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from framework import Array
from framework.methods import Campaign, Case, Limits, Mixture, Notes, Sample, Work

from .mixing import best_of_each_weight, by_weight, combine, masses_of
from .strata import Stratum

_FIRST_SHOTS, _ALWAYS_LISTED = 256, 4096
# A stratum without shots makes the value too low, so planning weighs it far above the noise.
_UNSAMPLED_WEIGHT = 50
_FIRST_WAVE = 4
_NEAR_BEST = 0.2  # strata whose shots are at least this fraction as useful as the best one's grow in the same round


@attrs.frozen(kw_only=True)
class Budget:
    """Limits on a whole curve. Precision is on the interval of each of its points."""

    shots: float
    errors: float
    precision: float
    seconds: float


class StratifiedCurve(Campaign):
    """Points that share their strata. `notes` gives each one's chance of every weight, as `masses_of` reads them."""

    def __init__(
        self,
        cases: Sequence[Case],
        notes: Sequence[Notes],
        strata: Stratum,
        *,
        prior: float | None,
        budget: Budget,
        exact: bool,
    ) -> None:
        noise = [one.get("events", one.get("chance")) for one in notes]
        self.cases, self._base = cases, cases[np.argsort(noise)[(len(cases) - 1) // 2]]
        self._sites, self._strata, self._exact, self._budget = notes[0]["sites"], strata, exact, budget
        self.mixture = Mixture(base=self._base, notes=notes, prior=prior, shared_as=[strata.shares])
        self._listable = bool(self._base.code.treats_messages_alike(self._base.decoder))
        self._masses = np.array([masses_of(one) for one in notes])
        self._samples: dict[tuple[int, int], Sample] = {}
        self._latest: dict[int, Sample] = {}
        self._wanted: dict[int, float] = {}  # the shots that this round's unfinished strata should reach
        self._spent_before_wave = 0.0

    def next_round(self, done: Sequence[Sample]) -> Sequence[Work]:
        """A round's strata run in waves that share out the time left. Only the limit itself alters the counts."""
        for sample in done:
            weight = sample.notes["weight"]
            self._samples[weight, sample.notes["patterns"]] = self._latest[weight] = sample
            shots = self._wanted.pop(weight)
            if sample.stopped_by == "max_seconds":
                self._wanted[weight] = shots
        spent = sum(sample.seconds for sample in self._samples.values())
        if reason := self._plan(spent):
            self.stopped_by = reason
            return []
        size, left = len(self._wanted), self._budget.seconds - spent
        if left < math.inf:
            each = (spent - self._spent_before_wave) / max(len(done), 1)
            size = min(size, math.ceil(left / each) if each > 0 else _FIRST_WAVE)
        self._spent_before_wave = spent
        return [self._work(weight, left / len(self._wanted)) for weight in list(self._wanted)[:size]]

    def _work(self, weight: int, seconds: float) -> Work:
        """Infinitely many shots mean a listing."""
        stratum = self._stratum(weight, math.isinf(self._wanted[weight]))
        shots = stratum.patterns if stratum.listed else int(self._wanted[weight])
        return Work(case=self._base, limits=Limits(shots=shots), sampler=stratum, more_seconds=seconds)

    def _plan(self, spent: float) -> str:
        """Bring the wanted shots up to date, or give the reason to stop."""
        if not self._wanted and (reason := self._reason()):
            return reason
        if spent >= self._budget.seconds:
            return "max_seconds"
        if not self._wanted:
            self._wanted = dict.fromkeys(range(self._sites + 1), math.inf) if self._exact else self._allocate()
        return "" if self._wanted else "shots"

    def _reason(self) -> str:
        samples, budget = self._latest.values(), self._budget
        if not samples:
            return ""
        value, above, below = self._estimates()[:3]
        reached = {
            "exact": self._exact or not above.any(),
            "precision": (np.maximum(above, below) <= budget.precision * value).all(),
            "max_errors": sum(one.errors for one in samples) >= budget.errors,
            "shots": sum(one.shots for one in samples) >= budget.shots,
        }
        return next((reason for reason, met in reached.items() if met), "")

    def _estimates(self) -> tuple[Array, ...]:
        """Each point's block error rate and the distances to its limits, and each stratum's."""
        strata = best_of_each_weight(self._samples.values())
        found, unsampled = by_weight(self._sites, strata, "block_error"), np.ones(self._sites + 1, bool)
        unsampled[[stratum.notes["weight"] for stratum in strata]] = False
        found.above[unsampled] = _UNSAMPLED_WEIGHT
        return (*combine(self._masses, found), *found)

    def _allocate(self) -> dict[int, float]:
        """Grow the strata in which a shot narrows the upper limits the most."""
        value, above, below, _, ups, _, bounded = self._estimates()
        shots = np.zeros(self._sites + 1)
        shots[list(self._latest)] = [sample.shots for sample in self._latest.values()]
        parts = self._masses * ups
        spread = np.hypot.reduce(parts * ~bounded, axis=1, keepdims=True)
        gains = parts * np.where(bounded, 1, parts / np.maximum(spread, 1e-300) / 2) / np.maximum(shots, _FIRST_SHOTS)
        gains = gains[np.maximum(above, below) > self._budget.precision * value]
        useful = (gains / gains.max(axis=1, keepdims=True).clip(1e-300)).max(axis=0)
        wanted, left = {}, self._budget.shots - shots.sum()
        for weight in np.argsort(-useful, kind="stable")[: np.count_nonzero(useful >= _NEAR_BEST)].tolist():
            total = max(shots[weight] * (4 if bounded[weight] else 2), _FIRST_SHOTS)
            patterns = self._stratum(weight, True).patterns if self._listable else math.inf
            if patterns <= min(max(2 * total, _ALWAYS_LISTED), left + shots[weight]):
                wanted[weight], left = math.inf, left + shots[weight] - patterns
            elif left >= 1:
                wanted[weight] = min(total, shots[weight] + left)
                left -= wanted[weight] - shots[weight]
        return wanted

    def _stratum(self, weight: int, listed: bool) -> Stratum:
        return self._strata.of_weight(weight, listed)

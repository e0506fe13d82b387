"""Stratified sampling and exact enumeration. Each stratum is an ordinary job, so workers and the store serve it."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from ..errors import InputError
from ..protocols import Statistic
from ..registry.building import blame, recipe
from ..registry.identity import digest
from ..results.mixtures import Layer, combine, mixed_point, stratum_limits, weight_chances
from ..results.points import Point
from ..results.store import Store
from ..results.totals import Setting
from .chunks import Chunks
from .jobs import Job
from .ledger import Ledger
from .stopping import StopRule
from .strata import Stratum

MAX_EXACT_PATTERNS = 2**28
_FIRST_SHOTS, _ALWAYS_LISTED = 256, 4096
_DEFAULT_PRECISION, _DEFAULT_SECONDS = 0.05, 10.0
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

    @classmethod
    def of(
        cls, method: str, shots: int | None, errors: int | None, precision: float | None, seconds: float | None
    ) -> "Budget":
        if method != "exact" and not (shots or errors or precision or seconds):
            precision, seconds = _DEFAULT_PRECISION, _DEFAULT_SECONDS
        return cls(
            shots=shots or math.inf, errors=errors or math.inf, precision=precision or 0, seconds=seconds or math.inf
        )


class StratifiedCampaign:
    target: float | None = None

    def __init__(self, jobs: Sequence[Job], method: str, prior: float | None, budget: Budget) -> None:
        groups: dict[object, list[Job]] = {}
        for job in jobs:
            own_prior = method == "exact" and prior is None
            groups.setdefault((job.setting.key if own_prior else job.curve, _shares(job)), []).append(job)
        self._curves = [_Curve(group, method, prior, budget) for group in groups.values()]
        self.jobs: Sequence[Job] = [curve.base for curve in self._curves]

    def settings(self) -> Sequence[Setting]:
        return [setting for curve in self._curves for setting in curve.settings]

    def next_round(self, seed: int, store: Store | None) -> Sequence[Ledger]:
        return [ledger for curve in self._curves for ledger in curve.next_round(seed, store)]

    def points(self, dropped: set[Ledger]) -> Sequence[Point]:
        return [point for curve in self._curves for point in curve.points()]


def _fault_chances(job: Job) -> list[float]:
    with blame(f"channel {job.channel.info.name}"):
        return [float(chance) for chance in job.channel.part.fault_chances(job.code.part)]


def _shares(job: Job) -> tuple[float, ...]:
    """Of the letters, rounded so that a channel's shares are the same at every p."""
    chances = _fault_chances(job)
    return tuple(float(f"{chance / sum(chances):.13g}") if sum(chances) else 1 / len(chances) for chance in chances)


class _Curve:
    """Points that share their strata."""

    def __init__(self, jobs: Sequence[Job], method: str, prior: float | None, budget: Budget) -> None:
        chances = [min(sum(_fault_chances(job)), 1.0) for job in jobs]
        self.base = jobs[np.argsort(chances)[(len(jobs) - 1) // 2]]
        if prior is not None:
            if (along := self.base.setting.noise_parameter) is None:
                raise InputError(f"channel {self.base.channel.info.name} has no single noise parameter for a prior")
            self.base = attrs.evolve(self.base, channel=recipe("channel", self.base.channel.part).build({along: prior}))
        code, decoder, channel = self.base.code, self.base.decoder, self.base.channel
        self._sites, self._shares, self._exact, self._budget = code.part.n, _shares(jobs[0]), method == "exact", budget
        self._listable = bool(code.part.treats_messages_alike(decoder.part))
        if self._exact and not self._listable:
            raise InputError(
                f"the errors of decoder {decoder.info.name} may depend on the message, so use the stratified method"
            )
        if self._exact and (1 + int(np.count_nonzero(self._shares))) ** self._sites > MAX_EXACT_PATTERNS:
            raise InputError(
                f"code {code.info.name} has more errors than the limit of 2^28 for the exact method; use stratified"
            )
        self._family = digest(code.info.digest, channel.info.digest, decoder.info.digest, self._shares)
        mixture = {"family": self._family, "sites": self._sites, "prior": channel.info.spec}
        self.settings = [
            attrs.evolve(job.setting, method=method, mixture=mixture | {"chance": chance})
            for job, chance in zip(jobs, chances, strict=True)
        ]
        self._masses = np.array([weight_chances(self._sites, chance) for chance in chances])
        self._ledgers: dict[int, Ledger] = {}
        self._seed, self._stopped_by = 0, ""
        self._wanted: dict[int, float] = {}  # the shots that this round's unfinished strata should reach
        self._wave: list[int] = []
        self._replaced: dict[int, Ledger] = {}  # samples, which count until their listing is whole
        self._lost_seconds = self._spent_before_wave = 0.0

    def next_round(self, seed: int, store: Store | None) -> list[Ledger]:
        """A round's strata run in waves that share out the time left. Only the limit itself alters the counts."""
        self._seed = seed
        self._stopped_by = self._stopped_by or self._plan()
        if self._stopped_by:
            return []
        spent, size = self._spent, len(self._wanted)
        left = self._budget.seconds - spent
        if left < math.inf:
            each = (spent - self._spent_before_wave) / max(len(self._wave), 1)
            size = min(size, math.ceil(left / each) if each > 0 else _FIRST_WAVE)
        self._wave, self._spent_before_wave = list(self._wanted)[:size], spent
        for weight in self._wave:
            self._ledgers[weight] = self._ledger(weight, self._wanted[weight], store)
            self._ledgers[weight].allow(left / len(self._wanted))
        return [self._ledgers[weight] for weight in self._wave]

    def _plan(self) -> str:
        """Bring the wanted shots up to date, or give the reason to stop."""
        if any(ledger.failure for ledger in self._ledgers.values()):
            return "failed"
        for weight in self._wave:
            shots = self._wanted.pop(weight)
            if self._ledgers[weight].stopped_by == "max_seconds":
                self._wanted[weight] = shots
        if not self._wanted and (reason := self._reason()):
            return reason
        if self._spent >= self._budget.seconds:
            return "max_seconds"
        if not self._wanted:
            self._wanted = dict.fromkeys(range(self._sites + 1), math.inf) if self._exact else self._allocate()
        return "" if self._wanted else "shots"

    @property
    def _spent(self) -> float:
        return self._lost_seconds + sum(ledger.totals.seconds for ledger in self._ledgers.values())

    def points(self) -> list[Point]:
        layers = self._layers()
        failure = next((ledger.failure for ledger in self._ledgers.values() if ledger.failure), None)
        stopped_by = "failed" if failure else self._stopped_by or "interrupted"
        return [mixed_point(setting, [self._seed], layers, stopped_by, failure) for setting in self.settings if layers]

    def _layers(self) -> dict[int, Layer]:
        unlisted = {
            weight: one for weight, one in self._replaced.items() if self._ledgers[weight].stopped_by != "shots"
        }
        return {
            weight: Layer.of(ledger.job.setting, ledger.totals)
            for weight, ledger in (self._ledgers | unlisted).items()
            if ledger.totals.shots
        }

    def _reason(self) -> str:
        totals, budget = [ledger.totals for ledger in self._ledgers.values()], self._budget
        if not totals:
            return ""
        value, above, below = self._estimates()[:3]
        reached = {
            "exact": self._exact or not above.any(),
            "precision": (np.maximum(above, below) <= budget.precision * value).all(),
            "max_errors": sum(one.errors for one in totals) >= budget.errors,
            "shots": sum(one.shots for one in totals) >= budget.shots,
        }
        return next((reason for reason, met in reached.items() if met), "")

    def _estimates(self) -> tuple[np.ndarray, ...]:
        """Each point's block error rate and the distances to its limits, and each stratum's."""
        layers = self._layers()
        limits = stratum_limits(self._sites, layers, None, Statistic())
        limits.above[[weight not in layers for weight in range(self._sites + 1)]] = _UNSAMPLED_WEIGHT
        return (*combine(self._masses, limits), *limits)

    def _allocate(self) -> dict[int, float]:
        """Grow the strata in which a shot narrows the upper limits the most."""
        value, above, below, _, ups, _, bounded = self._estimates()
        shots = np.zeros(self._sites + 1)
        shots[list(self._ledgers)] = [ledger.totals.shots for ledger in self._ledgers.values()]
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
        return Stratum(sites=self._sites, weight=weight, shares=self._shares, listed=listed)

    def _ledger(self, weight: int, shots: float, store: Store | None) -> Ledger:
        """Infinitely many shots mean a listing, which needs no seed."""
        stratum, earlier = self._stratum(weight, math.isinf(shots)), self._ledgers.get(weight)
        if earlier and earlier.job.stratum == stratum:
            job, history = earlier.job, [earlier.totals, earlier.last_whole]
        else:
            mixture = {"family": self._family, "weight": weight, "patterns": stratum.patterns if stratum.listed else 0}
            setting = attrs.evolve(
                self.base.setting, channel=self.base.channel.info, method="stratum", bounds=(), mixture=mixture
            )
            # As in plain sampling, the noise owes nothing to the decoder.
            chunks = Chunks.plan(
                self.base.code.part, 1.0, int(digest(self.base.code.info.digest, self._shares, weight), 16)
            )
            job, history = attrs.evolve(self.base, setting=setting, chunks=chunks, stratum=stratum, stream=""), []
        seed = 0 if stratum.listed else self._seed
        history = [*(store.history(job.setting.key, seed, job.stream) if store else ()), *history]
        ledger = Ledger(job, StopRule.of(shots=stratum.patterns if stratum.listed else int(shots)), seed, history)
        if earlier and earlier.job is not job:
            self._replaced[weight] = earlier
        if earlier:
            self._lost_seconds += max(earlier.totals.seconds - ledger.totals.seconds * (earlier.job is job), 0)
        return ledger

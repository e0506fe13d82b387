"""`framework.compare`: two decoders on the same shots."""

import base64
import itertools
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike

import attrs

from ..analysis.counts import Count
from ..analysis.pairs import Comparison, fixed_ratio, running_ratio, winner
from ..engine.batches import row_count
from ..engine.planning.jobs import Job
from ..engine.planning.planner import Planner, job_of
from ..engine.scoring import as_estimate
from ..errors import InputError
from ..parameters import Parameter, plugin
from ..protocols import Array, Channel, Code, CompiledDecoder, Decoder, Estimate, Method, Metric, Outcome
from ..protocols.method import Campaign
from ..protocols.work import Case, Limits, Sample, Work
from ..registry.building import recipe
from ..results.point import Point
from ..results.points import Interrupted
from ..results.totals import Setting
from .options import gather_options
from .running import Values, run_jobs
from .stores import load

_WITHIN = Parameter(name="within", type=float, low=0, high=100)
_DEFAULT_SECONDS = 60.0
_FIRST_SHOTS = 256
_GROWTH = 1.2
_OUTCOMES = ("only first", "only second", "both")
_UNPAIRED = "the store does not say which shots failed, so these are taken as independent, which is cautious"


def compare(
    results: str | PathLike[str] | Sequence[Point] | None = None,
    *,
    code: str | Code | Sequence[str | Code] | None = None,
    decoder: Sequence[str | Decoder] | None = None,
    channel: str | Channel | Sequence[str | Channel] | None = None,
    p: Values | None = None,
    snr: Values | None = None,
    ebn0: Values | None = None,
    sweep: Mapping[str, Values] | str | Sequence[str] | None = None,
    within: float = 0.01,
    shots: float | None = None,
    max_errors: float | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Comparison]:
    """Decode the same shots with each decoder, and set the first against each of the others.

    A comparison stops once one decoder is surely better, or their rates are surely `within` this share of each other.
    With no other limit, it gives up after a minute. Given a store or `results`, it compares their points instead.

    Examples:
        >>> import framework
        >>> (found,) = framework.compare(code="surface:d=5", decoder=["matching", "bp"], p=0.05, seed=1)
        >>> found.better, found.ratio.high < 1
        ('first', True)
    """
    given = {name: value for name, value in locals().items() if name not in ("results", "within")}
    within = _WITHIN.convert(within)
    if results is not None:
        if any(value is not None for value in given.values()):
            raise InputError("give either a store, or a code and decoders to run")
        return _of_points(load(results) if isinstance(results, str | PathLike) else results, within)
    options = gather_options(None, given)
    pairs = list(_pairs(Planner(options.parts, options.sweeps, options.folders).jobs()))
    if not pairs:
        raise InputError("it takes two different decoders; give --decoder twice")
    if not (options.shots or options.max_errors or options.max_seconds):
        options = attrs.evolve(options, max_seconds=_DEFAULT_SECONDS)
    jobs = {_joined(*pair): pair for pair in pairs}
    by_digest = {_digests(job.setting): pair for job, pair in jobs.items()}
    try:
        points = run_jobs(list(jobs), attrs.evolve(options, method=_UntilDecided(within=within)))
    except Interrupted as interrupt:
        points = interrupt.results  # the intervals hold at any time
    return [_of_run(point, *by_digest[_digests(point)], within) for point in points]


def _digests(point: Point | Setting) -> tuple[str, str, str]:
    return point.code.digest, point.channel.digest, point.decoder.digest


def _pairs(jobs: Sequence[Job]) -> Iterator[tuple[Job, Job]]:
    firsts: dict[tuple[str, str], Job] = {}
    for job in jobs:
        if "discards" in job.decoder.part.offers:
            raise InputError(f"decoder {job.decoder.info.name} discards shots, so it is not judged on the same ones")
        if (first := firsts.setdefault(_digests(job.setting)[:2], job)) is not job:
            yield first, job


def _joined(first: Job, second: Job) -> Job:
    both = recipe("decoder", _Both(first=first.decoder.part, second=second.decoder.part)).build()
    return job_of(
        first.code, first.channel, both, [recipe("metric", _Failures()).build()], {**first.files, **second.files}
    )


@plugin
class _Both(Decoder):
    """It sees the truth only to judge each decoder's answers, and shows it to none but a genie."""

    sees_truth = True
    first: Decoder
    second: Decoder

    def warnings(self, code: Code, channel: Channel) -> Sequence[str]:
        return [line for one in (self.first, self.second) for line in one.warnings(code, channel)]

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder:
        return _Judge(code, [(one, one.compile(code, channel)) for one in (self.first, self.second)])


class _Judge(CompiledDecoder):
    def __init__(self, code: Code, decoders: Sequence[tuple[Decoder, CompiledDecoder]]) -> None:
        self._code = code
        self._decoders = decoders
        self.batch_rows = max(getattr(compiled, "batch_rows", 1) for _, compiled in decoders)

    def decode(self, seen: tuple[object, object]) -> Estimate:
        shown, truth = seen
        answers = (compiled.decode(seen if own.sees_truth else shown) for own, compiled in self._decoders)
        estimates = [as_estimate(answer, row_count(truth)) for answer in answers]
        first, second = (self._code.judge(truth, estimate).failed for estimate in estimates)
        outcomes = dict(zip(_OUTCOMES, (first & ~second, second & ~first, first & second), strict=True))
        return attrs.evolve(estimates[0], details={**estimates[0].details, **outcomes})


@plugin
class _Failures(Metric):
    def score(self, outcome: Outcome) -> dict[str, Array]:
        return {name: outcome.estimate.details[name] for name in _OUTCOMES}


@plugin
class _UntilDecided(Method):
    within: float

    def plan(self, cases: Sequence[Case], limits: Limits, prior: float | None) -> Sequence[Campaign]:
        return [_Rounds(case, limits, self.within) for case in cases]


class _Rounds(Campaign):
    def __init__(self, case: Case, limits: Limits, within: float) -> None:
        self.cases = [case]
        self._limits = limits
        self._within = within

    def next_round(self, done: Sequence[Sample]) -> Sequence[Work]:
        shots = _FIRST_SHOTS
        for sample in done:
            if sample.stopped_by != "shots" or sample.shots == self._limits.shots:
                return []
            counts = [round(figure.total) for figure in sample.figures.values()]
            if winner(running_ratio(*counts), self._within) != "undecided":
                return []
            shots = math.ceil(sample.shots * (_GROWTH if sum(counts) else 4))
        limits = attrs.evolve(self._limits, shots=min(shots, self._limits.shots or shots))
        return [Work(case=self.cases[0], limits=limits)]


def _of_run(point: Point, first: Job, second: Job, within: float) -> Comparison:
    kept = point.shots - point.discards
    only_first, only_second, both = (round(rate.value * kept) for rate in point.metrics.values())
    ratio = running_ratio(only_first, only_second, both)
    better = winner(ratio, within)
    return Comparison(
        label=f"code {point.code.spec}   channel {point.channel.spec}   seed {point.seed}",
        first=first.decoder.info.spec,
        second=second.decoder.info.spec,
        shots=point.shots,
        errors=(only_first + both, only_second + both),
        only_first=only_first,
        only_second=only_second,
        ratio=ratio,
        better=better,
        stopped_by=point.stopped_by if better == "undecided" else "decided",
        notes=point.warnings,
    )


def _of_points(points: Sequence[Point], within: float) -> list[Comparison]:
    groups: dict[tuple[str, str], list[Point]] = {}
    for point in points:
        groups.setdefault(_digests(point)[:2], []).append(point)
    pairs = (pair for first, *others in groups.values() for pair in itertools.product([first], others))
    found = [_of_stored(one, other, within) for one, other in pairs if one.decoder.digest != other.decoder.digest]
    if not found:
        raise InputError("no two points have the same code and channel, and different decoders")
    return found


def _of_stored(first: Point, second: Point, within: float) -> Comparison:
    one, other = (Count.of(point, "block_error") for point in (first, second))
    alone = _alone(first, second)
    ratio = fixed_ratio(one.events, other.events, 0, other.exposure / one.exposure)
    if alone:
        ratio = fixed_ratio(*alone, first.errors - alone[0])
    return Comparison(
        label=f"code {first.code.spec}   channel {first.channel.spec}",
        first=first.decoder.spec,
        second=second.decoder.spec,
        shots=first.shots if first.shots == second.shots else None,
        errors=(first.errors, second.errors),
        only_first=alone[0] if alone else None,
        only_second=alone[1] if alone else None,
        ratio=ratio,
        better=winner(ratio, within),
        stopped_by="stored",
        notes=[*dict.fromkeys([*first.warnings, *second.warnings]), *([] if alone else [_UNPAIRED])],
    )


def _alone(first: Point, second: Point) -> tuple[int, int] | None:
    """Of the same measured data, the shots that only the first gets wrong, and those that only the second does."""
    if not first._failed or first._failed.keys() != second._failed.keys() or first.discards or second.discards:
        return None
    texts = ([own._failed[stream] for stream in sorted(own._failed)] for own in (first, second))
    one, other = (int.from_bytes(b"".join(zlib.decompress(base64.b64decode(text)) for text in own)) for own in texts)
    return (one & ~other).bit_count(), (other & ~one).bit_count()

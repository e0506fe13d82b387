"""From specs and sweeps to the list of jobs. Everything that can be refused is refused here."""

import itertools
import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from ...errors import InputError, suggestion
from ...protocols import KINDS, Bound
from ...registry.building import Built, Recipe, blame, exposed, fit_channel, recipe, resolve
from ...registry.identity import describe_on, digest, files_of
from ...registry.specs import MAX_POINTS
from ...results.totals import Setting
from .chunks import Chunks
from .jobs import Job
from .ties import build_tied

log = logging.getLogger("framework")


@attrs.define
class Planner:
    """`parts` holds each kind's specs or instances, `sweeps` the values for each (kind, parameter).

    A sweep applies to every part of its kind that has the parameter. `folders` is where each kind's
    relative paths start.
    """

    parts: Mapping[str, Sequence[Any]]
    sweeps: Mapping[tuple[str, str], Sequence[Any]]
    folders: Mapping[str, Path] = attrs.field(factory=dict)
    _offered: dict[str, set[str]] = attrs.field(init=False, factory=lambda: {kind: set() for kind in KINDS})
    _built: dict[Any, list[Built]] = attrs.field(init=False, factory=dict)
    _told: set[tuple[str, str, str]] = attrs.field(init=False, factory=set)

    def jobs(self) -> list[Job]:
        if math.prod(map(len, self.sweeps.values())) > MAX_POINTS:
            raise InputError(f"the sweeps make more than the limit of {MAX_POINTS:,} points")
        jobs: dict[str, Job] = {}
        for code in self._variants("code", self.parts["code"], []):
            with blame(f"code {code.info.name}"):
                code.part.check()
            for job in self._jobs_of(code):
                jobs.setdefault(job.setting.key, job)
        for kind, name in self.sweeps:
            if name not in self._offered[kind]:
                hint = suggestion(name, self._offered[kind])
                raise InputError(f"no {kind} of this run has a parameter {name!r} to sweep as {kind}.{name}; {hint}")
        return list(jobs.values())

    def _jobs_of(self, code: Built) -> Iterator[Job]:
        specs = self.parts["channel"] or [code.part.default_channel]
        if specs == [None]:
            raise InputError(f"code {code.info.name} has no default channel; give one with --channel")
        # Decoders vary more slowly than noise, so that each curve's points stand together.
        for spec in specs:
            channels = [fit_channel(channel, code) for channel in self._variants("channel", [spec], [code])]
            for asked in self._variants("decoder", self.parts["decoder"], [code, channels[0]]):
                for curve in _curves(channels):
                    yield from self._curve(exposed(code, curve[0]), curve, asked)

    def _curve(self, code: Built, channels: Sequence[Built], asked: Built) -> Iterator[Job]:
        needs = {trait for metric in self.parts["metric"] for trait in recipe("metric", metric).cls.needs}
        decoder = resolve(asked, code, max(channels, key=_noisiness), needs - code.part.offers)
        if decoder is not asked and (choice := (asked.info.spec, decoder.info.spec, code.info.spec)) not in self._told:
            self._told.add(choice)
            log.info("%s chose %s for %s", *choice)
        info = describe_on(decoder.part, decoder.info, code.part, channels[0].part.model_revision)
        decoder = Built(decoder.part, attrs.evolve(info, tied=asked.info.tied))
        # A user's own decoder need not offer all that the code's usual metrics ask for.
        offers = code.part.offers | channels[0].part.offers | decoder.part.offers
        usual = [metric for metric in code.part.default_metrics if recipe("metric", metric).cls.needs <= offers]
        wanted = [*usual, *self.parts["metric"]]
        found = self._variants("metric", wanted, [code, channels[0], decoder])
        metrics = list({metric.info.digest: metric for metric in found}.values())
        for metric in metrics:
            with blame(f"metric {metric.info.name} with decoder {decoder.info.name}"):
                metric.part.check(code.part, decoder.part)
        files = files_of(tuple(built.part for built in (code, decoder, *metrics)))
        return (job_of(code, channel, decoder, metrics, files) for channel in channels)

    def _variants(self, kind: str, specs: Sequence[Any], beside: Sequence[Built]) -> list[Built]:
        variants: list[Built] = []
        for spec in specs:
            found = recipe(kind, spec, beside, self.folders.get(kind, Path()))
            axes = self._axes(kind, found, beside)
            key = (found.cls, spec if isinstance(spec, str) else id(spec), *map(id, axes.values()))
            if key not in self._built or found.missing or any(built.info.tied for built in self._built[key]):
                changes = (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
                self._built[key] = [build_tied(found, one, beside[0] if beside else None) for one in changes]
            variants += self._built[key]
        return variants

    def _axes(self, kind: str, found: Recipe, beside: Sequence[Built]) -> dict[str, Sequence[Any]]:
        swept = {name: values for (of, name), values in self.sweeps.items() if of == kind}
        names = set(found.parameters)
        if any("." in name for name in swept):
            names |= found.sweepable | {name for name in swept if name.partition(".")[0] in names & swept.keys()}
        self._offered[kind].update(names)
        axes = {name: values for name, values in swept.items() if name in names}
        axes = {**found.patterns(), **axes}
        if kind == "channel":
            axes |= found.defaults_from(beside[0].part.default_sweep(), axes)
        along = (getattr(found.cls, "noise_parameter", None), *found.cls.alternatives)
        return dict(sorted(axes.items(), key=lambda axis: axis[0] in along))


def _fixed(channel: Built) -> dict[str, Any]:
    settings = {**channel.info.settings, **channel.info.tied}
    return {name: value for name, value in settings.items() if name != channel.part.noise_parameter}


def _curves(channels: Sequence[Built]) -> Iterator[list[Built]]:
    return (list(curve) for _, curve in itertools.groupby(channels, _fixed))


def _noisiness(channel: Built) -> float:
    level = channel.info.settings.get(channel.part.noise_parameter)
    return (level if channel.part.larger_is_noisier else -level) if isinstance(level, int | float) else 0.0


def at_level(job: Job, level: float) -> Job:
    """Another point of a job's curve."""
    changes = {**job.channel.info.tied, str(job.setting.noise_parameter): level}
    channel = fit_channel(build_tied(recipe("channel", job.channel.part), changes, job.code), job.code)
    return job_of(job.code, channel, job.decoder, job.metrics, job.files)


def job_of(code: Built, channel: Built, decoder: Built, metrics: Sequence[Built], files: Mapping[Path, str]) -> Job:
    """`files` has the digest of each file that a part other than the channel reads."""
    bounds: list[Bound] = []
    with blame(f"decoder {decoder.info.name} on code {code.info.name}"):
        decoder.part.check(code.part, channel.part)
        bounds += decoder.part.bounds(code.part, channel.part)
        warnings = tuple(decoder.part.warnings(code.part, channel.part))
    with blame(f"code {code.info.name} with channel {channel.info.name}"):
        bounds += code.part.bounds(channel.part)
        bounds += () if code.part.retransmits else channel.part.bounds(code.part)
        chunks = Chunks.plan(
            code.part, channel.part.activity(code.part), int(digest(code.info.digest, channel.info.digest), 16)
        )
        warnings += (*channel.part.warnings(code.part), *code.part.warnings())
        statistics = [metric.part.statistic(code.part) for metric in metrics]
    along = channel.part.noise_parameter
    fixed = _fixed(channel)
    return Job(
        code=code,
        channel=channel,
        decoder=decoder,
        metrics=metrics,
        statistics=statistics,
        setting=Setting(
            code=code.info,
            channel=channel.info,
            decoder=decoder.info,
            noise_parameter=along,
            bounds=tuple(bounds),
            warnings=warnings,
        ),
        chunks=chunks,
        stream=channel.part.random_stream(),
        files={**files, **files_of(channel.part)},
        curve=digest(code.info.digest, decoder.info.digest, channel.info.name if along else channel.info.digest, fixed),
    )

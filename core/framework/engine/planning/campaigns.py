"""Between a method and the engine: its requests become ledgers, and their totals become points."""

import json
from collections.abc import Sequence

import attrs

from ...errors import InputError, PluginError
from ...protocols import Method
from ...protocols.method import Campaign, Mixture
from ...protocols.work import Case, Limits, Notes, Procedure, Sample, Sampler, Work
from ...registry.building import Built, blame, fit_channel, recipe
from ...registry.identity import digest
from ...results.mixtures import as_sample, mixed_points
from ...results.point import Point
from ...results.store import LISTING_SEED, Store
from ...results.totals import SAMPLE, Setting
from .chunks import Chunks
from .jobs import Job
from .ledger import Ledger
from .stopping import StopRule

_RESERVED_NOTES = {"family", "prior", "revision"}


def plan_campaigns(method: Built, jobs: Sequence[Job], limits: Limits, prior: float | None) -> list["Account"]:
    cases = {_case_of(job): job for job in jobs}
    with blame(f"method {method.info.name}"):
        for job in jobs if method.info.name != "direct" else ():
            if job.code.part.retransmits:
                raise InputError(f"code {job.code.info.name} sends a shot several times, so use the direct method")
        campaigns = list(method.part.plan(list(cases), limits, prior))
        planned = [case for campaign in campaigns for case in campaign.cases]
        if len(planned) != len(cases) or set(planned) != cases.keys():
            raise PluginError(f"method {method.info.name} must put each case in exactly one campaign")
        return [Account(method, campaign, {case: cases[case] for case in campaign.cases}) for campaign in campaigns]


def _case_of(job: Job) -> Case:
    parts = {"code": job.code, "channel": job.channel, "decoder": job.decoder}
    names = {kind: built.info.name for kind, built in parts.items()}
    return Case(**{kind: built.part for kind, built in parts.items()}, curve=job.curve, names=names)


class Account:
    """One campaign's work so far. `settings` are the points that it reports, by the job that each was planned as."""

    def __init__(self, method: Built, campaign: Campaign, jobs: dict[Case, Job]) -> None:
        self._method, self._campaign = method, campaign
        self.settings = {job: attrs.evolve(job.setting, method=method.info.spec) for job in jobs.values()}
        self.jobs = {case: attrs.evolve(job, setting=self.settings[job]) for case, job in jobs.items()}
        self.round: list[Ledger] = []
        self.ended = False
        self._ledgers: dict[str, Ledger] = {}
        self._redone_seconds: dict[str, float] = {}
        self._seed, self._family = 0, ""
        if campaign.mixture:
            self._mix(campaign.mixture)

    def _mix(self, mixture: Mixture) -> None:
        base, method = self.jobs[mixture.base], self._method.info
        for built, discards in (
            (base.code, base.code.part.discards),
            (base.decoder, "discards" in base.decoder.part.offers),
        ):
            if discards and not self._method.part.heeds_discards:
                who = f"{built.part.kind} {built.info.name}"
                raise InputError(f"{who} post-selects; use the direct method, or splitting")
        base = attrs.evolve(base, heeds_discards=self._method.part.heeds_discards)
        if mixture.prior is not None:
            if (along := base.setting.noise_parameter) is None:
                raise InputError(f"channel {base.channel.info.name} has no single noise parameter for a prior")
            prior = recipe("channel", base.channel.part).build({along: mixture.prior})
            base = attrs.evolve(base, channel=fit_channel(prior, base.code))
        self.jobs = {mixture.base: base}
        shared_as = [method.digest] if mixture.shared_as is None else mixture.shared_as
        self._family = digest(base.code.info.digest, base.channel.info.digest, base.decoder.info.digest, *shared_as)
        common = {"family": self._family, "prior": base.channel.info.spec, "revision": method.revision}
        self.settings = {
            job: attrs.evolve(setting, mixture=common | _plain(notes))
            for (job, setting), notes in zip(self.settings.items(), mixture.notes, strict=True)
        }

    @property
    def failures(self) -> list[str]:
        return [f"{one.failure} (at {one.job.setting.label})" for one in self._ledgers.values() if one.failure]

    @property
    def points_finished(self) -> int:
        if self.ended:
            return len(self.settings)
        return 0 if self._family else sum(bool(ledger.stopped_by) for ledger in self._ledgers.values())

    def next_round(self, seed: int, store: Store | None) -> list[Ledger]:
        """The work that the method wants now that the last round is done. A mixture ends with its first failure."""
        self._seed, done = seed, [self._sample(ledger) for ledger in self.round]
        with blame(f"method {self._method.info.name}"):
            wanted = [] if self._family and self.failures else self._campaign.next_round(done)
            jobs = [self._job(work) for work in wanted]
        if len({job.setting.key for job in jobs}) < len(jobs):
            raise PluginError(f"method {self._method.info.name} asked for the same work twice in one round")
        self.round = [self._ledger(job, work, store) for job, work in zip(jobs, wanted, strict=True)]
        self.ended = not self.round
        return self.round

    def _sample(self, ledger: Ledger) -> Sample:
        sample = as_sample(ledger.job.setting, ledger.totals, ledger.stopped_by or "")
        return attrs.evolve(sample, seconds=sample.seconds + self._redone_seconds.get(ledger.job.setting.key, 0))

    def _job(self, work: Work) -> Job:
        if work.case not in self.jobs or bool(work.sampler or work.procedure) != bool(self._family):
            raise InputError("a mixture's work needs its base case and a sampler; other work, its own case and none")
        job = self.jobs[work.case]
        if work.procedure:
            return self._repeated(job, work.procedure)
        return self._sampled(job, work.sampler) if work.sampler else job

    def _setting_of_sample(self, base: Job, notes: Notes) -> Setting:
        mixture = {"family": self._family} | _plain(notes)
        return attrs.evolve(base.setting, channel=base.channel.info, method=SAMPLE, bounds=(), mixture=mixture)

    def _repeated(self, base: Job, procedure: Procedure) -> Job:
        setting = self._setting_of_sample(base, procedure.notes)
        if earlier := self._ledgers.get(setting.key):
            return earlier.job
        stream = int(digest(base.code.info.digest, base.channel.info.digest, dict(procedure.notes)), 16)
        means = [attrs.evolve(statistic, kind="mean") for statistic in base.statistics]
        chunks = Chunks(first=1, doublings=0, stream=stream)
        return attrs.evolve(base, setting=setting, chunks=chunks, procedure=procedure, statistics=means, stream="")

    def _sampled(self, base: Job, sampler: Sampler) -> Job:
        setting = self._setting_of_sample(base, sampler.notes)
        if earlier := self._ledgers.get(setting.key):
            return earlier.job
        # As in plain sampling, the noise owes nothing to the decoder.
        stream = [base.channel.info.digest, dict(sampler.notes)] if sampler.stream is None else sampler.stream
        chunks = Chunks.plan(base.code.part, 1.0, int(digest(base.code.info.digest, *stream), 16))
        library = base.stream if sampler.stream is None else ""
        return attrs.evolve(base, setting=setting, chunks=chunks, sampler=sampler, stream=library)

    def _ledger(self, job: Job, work: Work, store: Store | None) -> Ledger:
        key, seed = job.setting.key, LISTING_SEED if job.sampler and job.sampler.is_listing else self._seed
        history = store.history(key, seed, job.stream) if store else []
        earlier = self._ledgers.get(key)
        if earlier:
            history += [earlier.totals, earlier.last_whole]
        ledger = self._ledgers[key] = Ledger(job, StopRule.of(**attrs.asdict(work.limits)), seed, history)
        ledger.allow(work.more_seconds)
        if earlier:
            redone = max(earlier.totals.seconds - ledger.totals.seconds, 0)
            self._redone_seconds[key] = self._redone_seconds.get(key, 0) + redone
        return ledger

    @property
    def _ran_out_of_time(self) -> bool:
        """Before a procedure's first repeat has ended. Its points are then estimated from no sample."""
        return self.ended and any(
            one.job.procedure and one.stopped_by == "max_seconds" for one in self._ledgers.values()
        )

    def points(self) -> dict[Job, Point]:
        """What is known now."""
        ledgers = {key: ledger for key, ledger in self._ledgers.items() if ledger.totals.shots}
        if not self._family:
            return {job: ledgers[one.key].point() for job, one in self.settings.items() if one.key in ledgers}
        if not ledgers and not self._ran_out_of_time:
            return {}
        failure = next((ledger.failure for ledger in self._ledgers.values() if ledger.failure), None)
        stopped_by = "failed" if failure else self._campaign.stopped_by if self.ended else "interrupted"
        family = [(ledger.job.setting, ledger.totals) for ledger in ledgers.values()]
        method: type[Method] = type(self._method.part)
        points = mixed_points(method, list(self.settings.values()), [self._seed], family, stopped_by)
        return {job: attrs.evolve(point, failure=failure) for job, point in zip(self.settings, points, strict=True)}


def _plain(notes: Notes) -> dict[str, object]:
    """Notes as a store gives them back."""
    plain: dict[str, object] = json.loads(json.dumps(dict(notes)))
    if taken := _RESERVED_NOTES & plain.keys():
        raise InputError(f"a note may not be named {min(taken)}")
    return plain

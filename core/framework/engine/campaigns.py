"""What a run does, as rounds of ledgers: one round for plain sampling, and many for strata."""

import logging
from collections.abc import Sequence
from typing import Protocol

from ..results.points import Point
from ..results.store import Store
from ..results.totals import Setting
from .jobs import Job
from .ledger import Ledger
from .stopping import StopRule

log = logging.getLogger("framework")


class Campaign(Protocol):
    jobs: Sequence[Job]
    target: float | None

    def settings(self) -> Sequence[Setting]:
        """The points that it reports."""

    def next_round(self, seed: int, store: Store | None) -> Sequence[Ledger]:
        """More work, given that the last round is done; or none."""

    def points(self, dropped: set[Ledger]) -> Sequence[Point]:
        """What is known now."""


class DirectCampaign:
    def __init__(self, jobs: Sequence[Job], rule: StopRule) -> None:
        self.jobs, self.target, self._rule = jobs, rule.target, rule
        self._ledgers: list[Ledger] = []

    def settings(self) -> Sequence[Setting]:
        return [job.setting for job in self.jobs]

    def next_round(self, seed: int, store: Store | None) -> Sequence[Ledger]:
        if self._ledgers:
            return []
        self._ledgers = [
            Ledger(job, self._rule, seed, store.history(job.setting.key, seed, job.stream) if store else ())
            for job in self.jobs
        ]
        return self._ledgers

    def points(self, dropped: set[Ledger]) -> Sequence[Point]:
        if dropped:
            log.info("skipped %d points that are quieter than one below the target", len(dropped))
        return [ledger.point() for ledger in self._ledgers if ledger.totals.shots and ledger not in dropped]

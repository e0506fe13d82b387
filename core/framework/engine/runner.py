"""The loop that takes a list of jobs to their stop rule."""

import logging
from time import monotonic

from ..errors import FrameworkError
from ..results.points import Interrupted, Results, RunError
from ..results.store import Store
from .agenda import Agenda
from .campaigns import Campaign
from .dispatch import Dispatcher
from .interrupts import Interrupts
from .jobs import Report, Task
from .ledger import Ledger
from .pools import Pool
from .progress import ProgressBar
from .versions import WorkerVersions

log = logging.getLogger("framework")

_SAVE_SECONDS = 1.0


class Runner:
    """Takes a campaign's rounds through a pool, saving as it goes."""

    def __init__(self, campaign: Campaign, seed: int, store: Store | None, pool: Pool) -> None:
        self._campaign, self._seed, self._store = campaign, seed, store
        self._ledgers: list[Ledger] = []
        self._agenda = Agenda([], None)
        self._interrupts = Interrupts()
        self._dispatcher = Dispatcher(pool)
        self._versions = WorkerVersions()
        self._unsaved: dict[Ledger, None] = {}

    def run(self, *, progress: bool) -> Results:
        bar = ProgressBar(enabled=progress)
        problems: list[str] = []
        with self._interrupts:
            try:
                self._work(bar)
            except KeyboardInterrupt:
                self._interrupts.requested = True
            except FrameworkError as error:
                problems.append(str(error))
            finally:
                bar.close()
                try:
                    self._save()
                except FrameworkError as error:
                    problems.append(str(error))
                self._dispatcher.close()
            return self._conclude(problems)

    def _work(self, bar: ProgressBar) -> None:
        save_at = monotonic() + _SAVE_SECONDS
        while not self._interrupts.requested and self._has_work():
            if arrival := self._dispatcher.step(self._agenda):
                self._receive(*arrival)
            if monotonic() >= save_at:
                self._save()
                save_at = monotonic() + _SAVE_SECONDS
            bar.update(self._agenda)

    def _has_work(self) -> bool:
        while not self._agenda.unfinished:
            if not (ledgers := self._campaign.next_round(self._seed, self._store)):
                return False
            self._ledgers += ledgers
            self._agenda = Agenda(ledgers, self._campaign.target)
        return True

    def _receive(self, ledger: Ledger, task: Task, report: Report) -> None:
        if report.versions and self._versions.admit(report.versions) and self._store:
            self._store.record_worker(report.versions)
        self._agenda.receive(ledger, task, report)
        if self._store:
            self._unsaved[ledger] = None

    def _save(self) -> None:
        unsaved, self._unsaved = self._unsaved, {}
        if self._store and unsaved:
            self._store.save(checkpoint for ledger in unsaved for checkpoint in ledger.checkpoints())

    def _conclude(self, problems: list[str]) -> Results:
        results = Results(self._campaign.points(self._agenda.dropped))
        problems += [f"{ledger.failure} (at {ledger.job.setting.label})" for ledger in self._ledgers if ledger.failure]
        if self._interrupts.requested:
            for problem in problems:
                log.warning("%s", problem)
            raise Interrupted(results)
        if problems:
            raise RunError("\n".join(problems), results)
        return results

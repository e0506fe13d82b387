"""The loop that takes campaigns through a pool, saving as it goes."""

import logging
from collections import deque
from collections.abc import Sequence
from time import monotonic

from ...errors import FrameworkError
from ...results.mixtures import with_conclusion
from ...results.point import Point
from ...results.points import Interrupted, Results, RunError
from ...results.store import Store
from ..planning.campaigns import Account
from ..planning.jobs import Job, Report, Task
from ..planning.ledger import Ledger
from .agenda import Agenda
from .dispatch import Dispatcher
from .interrupts import Interrupts
from .pool import Pool
from .progress import ProgressBar
from .versions import WorkerVersions

log = logging.getLogger("framework")

_SAVE_SECONDS = 1.0


class Runner:
    """Each campaign gets its next round as soon as its own last one is done."""

    def __init__(self, accounts: Sequence[Account], seed: int, store: Store | None, pool: Pool) -> None:
        self._accounts, self._seed, self._store = accounts, seed, store
        self._due = deque(accounts)
        self._open: dict[Ledger, Account] = {}
        self._agenda = Agenda()
        self._interrupts = Interrupts()
        self._dispatcher = Dispatcher(pool)
        self._versions = WorkerVersions()
        self._unsaved: dict[Ledger, None] = {}

    def run(self, order: Sequence[Job], *, progress: bool) -> Results:
        """The points of these jobs, in this order."""
        bar = ProgressBar(self._accounts, enabled=progress)
        problems: list[str] = []
        points: dict[Job, Point] = {}
        with self._interrupts:
            try:
                self._work(bar)
            except KeyboardInterrupt:
                self._interrupts.requested = True
            except FrameworkError as error:
                problems.append(str(error))
            finally:
                bar.close()
                for step in (self._save, self._dispatcher.close, lambda: self._conclude(points)):
                    try:
                        step()
                    except FrameworkError as error:
                        problems.append(str(error))
            return self._hand_over(Results(points[job] for job in order if job in points), problems)

    def _work(self, bar: ProgressBar) -> None:
        save_at = monotonic() + _SAVE_SECONDS
        while not self._interrupts.requested and (self._due or self._open):
            if self._due:
                self._begin_round(self._due.popleft())
                continue
            if arrival := self._dispatcher.step(self._agenda):
                self._receive(*arrival)
            bar.update(self._agenda.running)
            if monotonic() >= save_at:
                self._save()
                save_at = monotonic() + _SAVE_SECONDS

    def _begin_round(self, account: Account) -> None:
        unfinished = [ledger for ledger in account.next_round(self._seed, self._store) if not ledger.stopped_by]
        self._open |= dict.fromkeys(unfinished, account)
        self._agenda.add(unfinished)
        if not unfinished and not account.ended:
            self._due.append(account)

    def _receive(self, ledger: Ledger, task: Task, report: Report) -> None:
        if report.versions and self._versions.admit(report.versions) and self._store:
            self._store.record_worker(report.versions)
        if ledger.stopped_by:
            return
        self._agenda.receive(ledger, task, report)
        if self._store:
            self._unsaved[ledger] = None
        if ledger.stopped_by:
            account = self._open.pop(ledger)
            if all(other.stopped_by for other in account.round):
                self._due.append(account)

    def _save(self) -> None:
        unsaved, self._unsaved = self._unsaved, {}
        if self._store and unsaved:
            self._store.save(checkpoint for ledger in unsaved for checkpoint in ledger.checkpoints())

    def _conclude(self, points: dict[Job, Point]) -> None:
        concluded = []
        for account in self._accounts:
            points |= (found := account.points())
            concluded += [with_conclusion(account.settings[job], one) for job, one in found.items() if one.prior]
        if self._store and concluded:
            self._store.save((), concluded)

    def _hand_over(self, results: Results, problems: list[str]) -> Results:
        problems += [failure for account in self._accounts for failure in account.failures]
        if self._interrupts.requested:
            for problem in problems:
                log.warning("%s", problem)
            raise Interrupted(results)
        if problems:
            raise RunError("\n".join(problems), results)
        return results

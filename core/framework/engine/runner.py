"""The loop that takes a list of jobs to their stop rule."""

import logging
import math
from time import monotonic

from ..errors import FrameworkError, InputError
from ..results.points import Interrupted, Results, RunError
from ..results.store import Store
from .agenda import Agenda
from .campaigns import Campaign
from .chain import Chain
from .dispatch import Dispatcher, pickled_parts
from .interrupts import Interrupts
from .jobs import Report, Task
from .ledger import Ledger
from .pools import Pool, ProcessPool, usable_cores
from .progress import ProgressBar

log = logging.getLogger("framework")

_SAVE_SECONDS = 1.0
# Starting workers takes about this long, so a run that is done by then stays in this process.
_SMALL_RUN_SECONDS = 0.5


class Runner:
    """Runs jobs in this process, on local workers once the run proves long, or on a given pool."""

    def __init__(self, campaign: Campaign, seed: int, store: Store | None) -> None:
        self._campaign, self._jobs, self._seed, self._store = campaign, campaign.jobs, seed, store
        self._ledgers: list[Ledger] = []
        self._agenda = Agenda([], None)
        self._interrupts = Interrupts()
        self._dispatcher: Dispatcher | None = None
        self._chain: tuple[Ledger, Chain] | None = None
        self._unsaved: dict[Ledger, None] = {}

    def run(self, *, workers: int | None, pool: Pool | None, progress: bool) -> Results:
        bar = ProgressBar(enabled=progress)
        problems: list[str] = []
        if pool:
            self._dispatcher = Dispatcher(pool, self._agenda, pickled_parts(self._jobs))
        with self._interrupts:
            try:
                self._work(1 if pool else workers, bar)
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
                if self._dispatcher:
                    self._dispatcher.close()
            return self._conclude(problems)

    def _work(self, workers: int | None, bar: ProgressBar) -> None:
        save_at = monotonic() + _SAVE_SECONDS
        small_until: float | None = None
        while not self._interrupts.requested and self._has_work():
            pooled = self._dispatcher if self._dispatcher and self._dispatcher.pool.ready() else None
            if arrival := pooled.step() if pooled else self._step_here():
                self._receive(*arrival)
            now = monotonic()
            small_until = small_until or now + _SMALL_RUN_SECONDS  # from the first report, which compiles
            if now >= small_until and self._has_work():
                small_until = math.inf
                self._start_workers(workers or usable_cores())
            if now >= save_at:
                self._save()
                save_at = monotonic() + _SAVE_SECONDS
            bar.update(self._agenda)

    def _has_work(self) -> bool:
        while not self._agenda.unfinished:
            if not (ledgers := self._campaign.next_round(self._seed, self._store)):
                return False
            self._ledgers += ledgers
            self._agenda = Agenda(ledgers, self._campaign.target)
            if self._dispatcher:
                self._dispatcher.agenda = self._agenda
        return True

    def _step_here(self) -> tuple[Ledger, Task, Report] | None:
        found = self._agenda.next_task(alone=True)
        assert found, "an unfinished point with no task out always has a next one"
        ledger, task = found
        if not self._chain or self._chain[0] is not ledger:
            self._chain = ledger, Chain(ledger.job)
        with self._interrupts.allowed():
            report = self._chain[1].run(task)
        # Compiled code turns a KeyboardInterrupt into other exceptions, which are no plugin's fault.
        return None if self._interrupts.requested else (ledger, task, report)

    def _receive(self, ledger: Ledger, task: Task, report: Report) -> None:
        self._agenda.receive(ledger, task, report)
        if self._store:
            self._unsaved[ledger] = None
        if self._dispatcher and ledger.stopped_by:
            self._dispatcher.forget(ledger)

    def _start_workers(self, workers: int) -> None:
        if workers > 1:
            try:
                pickles = pickled_parts(self._jobs)
            except InputError as error:
                log.warning("%s; running in one process", error)
            else:
                self._dispatcher = Dispatcher(ProcessPool(workers), self._agenda, pickles)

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

"""Keep a pool's workers fed, and redo what a dead worker had in hand."""

import logging
import queue
import uuid
from collections import deque
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Future

import attrs

from ..errors import FrameworkError, InputError, one_line
from ..registry.building import Built
from .agenda import Agenda
from .jobs import Job, Report, Task
from .ledger import Ledger
from .pools import Pool
from .worker import Parcel, failed

log = logging.getLogger("framework")

_TASKS_PER_WORKER = 2  # one running and one waiting, which hides the round trip
_WAIT_SECONDS = 0.2
# A death takes every task in flight with it. A task that has seen two runs alone, to see whether it is the cause.
_DEATHS_BEFORE_ALONE, _DEATHS_BEFORE_FAILURE = 2, 4


@attrs.define(eq=False)
class _Order:
    ledger: Ledger
    task: Task
    deaths: int = 0


def pickled_parts(jobs: Iterable[Job]) -> dict[int, bytes]:
    """Each distinct part's pickle, by its `id`. A part that cannot be pickled is named."""
    import cloudpickle

    pickles: dict[int, bytes] = {}
    for job in jobs:
        for built in (job.code, job.channel, job.decoder, *job.metrics):
            try:
                if id(built) not in pickles:
                    pickles[id(built)] = cloudpickle.dumps(built)
            except Exception as error:
                who = f"{built.part.kind} {built.info.name}"
                raise InputError(f"{who} cannot be sent to workers: {one_line(error)}") from None
    return pickles


class Dispatcher:
    def __init__(self, pool: Pool, agenda: Agenda, pickles: dict[int, bytes]) -> None:
        self.pool, self.agenda, self._pickles = pool, agenda, pickles
        self._run = uuid.uuid4().hex  # a cluster's workers outlive a run, and their caches must not
        self._out: dict[Future[Report], _Order] = {}
        self._redo: deque[_Order] = deque()
        self._done: queue.SimpleQueue[Future[Report]] = queue.SimpleQueue()
        self._parcels: dict[Ledger, Parcel] = {}

    def step(self) -> tuple[Ledger, Task, Report] | None:
        """Send out what there is room for, then wait briefly for one report."""
        try:
            self._feed()
            future = self._done.get(timeout=_WAIT_SECONDS)
            if future not in self._out:
                return None
            report = self._report_of(future)
        except queue.Empty:
            return None
        except BrokenExecutor as error:
            self._recover(error)
            return None
        order = self._out.pop(future)
        return order.ledger, order.task, report

    def forget(self, ledger: Ledger) -> None:
        self._parcels.pop(ledger, None)

    def close(self) -> None:
        self.pool.close(self._out)

    def _feed(self) -> None:
        while len(self._out) < _TASKS_PER_WORKER * self.pool.size():
            if not self._redo:
                if any(order.deaths >= _DEATHS_BEFORE_ALONE for order in self._out.values()):
                    return
                if not (found := self.agenda.next_task(alone=False)):
                    return
                self._redo.append(_Order(*found))
            order = self._redo[0]
            if self._out and order.deaths >= _DEATHS_BEFORE_ALONE:
                return
            if not order.ledger.stopped_by:
                future = self._submit(order)
                self._out[future] = order
                future.add_done_callback(self._done.put)
            self._redo.popleft()

    def _submit(self, order: _Order) -> "Future[Report]":
        if order.deaths >= _DEATHS_BEFORE_FAILURE:
            future: Future[Report] = Future()
            future.set_result(_deadly(order))
            return future
        try:
            return self.pool.submit(self._parcel(order.ledger), order.task)
        except BrokenExecutor:
            raise
        except Exception as error:
            raise FrameworkError(f"the workers take no more tasks: {one_line(error)}") from error

    def _report_of(self, future: "Future[Report]") -> Report:
        try:
            return future.result()
        except BrokenExecutor:
            raise
        except (Exception, CancelledError) as error:
            if type(error).__name__ == "KilledWorker":  # Dask has already tried it several times
                return _deadly(self._out[future])
            raise FrameworkError(f"the workers were lost: {one_line(error)}") from error

    def _recover(self, error: BrokenExecutor) -> None:
        if not self.pool.restart():
            raise FrameworkError(f"the executor broke: {one_line(error)}") from error
        log.warning("a worker died; its chunks will be run again")
        for order in self._out.values():
            order.deaths += 1
        self._redo = deque(sorted([*self._out.values(), *self._redo], key=lambda order: order.task.first))
        self._out.clear()

    def _parcel(self, ledger: Ledger) -> Parcel:
        import cloudpickle

        if ledger not in self._parcels:
            job = ledger.job
            self._parcels[ledger] = Parcel(
                code_key=(self._run, id(job.code)),
                code=self._pickles[id(job.code)],
                job_key=(self._run, job.setting.key),
                job=cloudpickle.dumps(attrs.evolve(job, code=Built(None, job.code.info))),
            )
        return self._parcels[ledger]


def _deadly(order: _Order) -> Report:
    return failed(f"workers keep dying with seed {order.task.seed} from chunk {order.task.first} on")

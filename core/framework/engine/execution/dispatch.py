"""Keep a pool's workers fed, and redo what a dead worker had in hand."""

import logging
import queue
from collections import deque
from concurrent.futures import BrokenExecutor, CancelledError, Future

import attrs

from ...errors import FrameworkError, one_line
from ..planning.jobs import Report, Task
from ..planning.ledger import Ledger
from .agenda import Agenda
from .pool import Pool
from .worker import failed

log = logging.getLogger("framework")

_WAIT_SECONDS = 0.2
# A death takes every task in flight with it. A task that has seen two runs alone, to see whether it is the cause.
_DEATHS_BEFORE_ALONE, _DEATHS_BEFORE_FAILURE = 2, 5


@attrs.define(eq=False)
class _Order:
    ledger: Ledger
    task: Task
    deaths: int = 0


class Dispatcher:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._out: dict[Future[Report], _Order] = {}
        self._redo: deque[_Order] = deque()
        self._done: queue.SimpleQueue[Future[Report]] = queue.SimpleQueue()

    def step(self, agenda: Agenda) -> tuple[Ledger, Task, Report] | None:
        """Send out what there is room for, then wait briefly for one report."""
        try:
            self._feed(agenda)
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

    def close(self) -> None:
        self._pool.close(self._out)

    def _feed(self, agenda: Agenda) -> None:
        room = self._pool.room()
        while len(self._out) < room:
            if not self._redo:
                if any(order.deaths >= _DEATHS_BEFORE_ALONE for order in self._out.values()):
                    return
                if not (found := agenda.next_task(alone=room == 1)):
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
            return self._pool.submit(order.ledger.job, order.task)
        except BrokenExecutor:
            raise
        except Exception as error:
            raise FrameworkError(f"the workers take no more tasks: {one_line(error)}") from error

    def _report_of(self, future: "Future[Report]") -> Report:
        try:
            report = future.result()
        except BrokenExecutor:
            raise
        except (Exception, CancelledError) as error:
            if type(error).__name__ == "KilledWorker":  # Dask has already tried it several times
                return _deadly(self._out[future])
            raise FrameworkError(f"the workers were lost: {one_line(error)}") from error
        if not hasattr(report, "versions"):
            raise FrameworkError("a worker has an older version of ecc-framework; install the same version on both")
        return report

    def _recover(self, error: BrokenExecutor) -> None:
        suspected = self._pool.restart(error)
        log.warning("a worker died; its chunks will be run again")
        for order in self._out.values():
            order.deaths += suspected
        self._redo = deque(sorted([*self._out.values(), *self._redo], key=lambda order: order.task.first))
        self._out.clear()


def _deadly(order: _Order) -> Report:
    return failed(f"workers keep dying with seed {order.task.seed} from chunk {order.task.first} on")

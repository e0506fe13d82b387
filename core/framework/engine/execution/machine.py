"""This machine as a pool: worker processes, once a run is long enough to pay for them."""

import math
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, wait
from time import monotonic
from typing import Any

from ...errors import FrameworkError, InputError, one_line, warn
from ..planning.jobs import Job, Report, Task
from . import worker
from .here import ThisProcess
from .pool import TASKS_PER_WORKER, Pool, usable_cores

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
# Starting workers takes about this long, so a run that is done by then stays in this process.
_SMALL_RUN_SECONDS = 0.5
_MOST_FAILED_STARTS = 5


class Crew:
    """Local loky workers, with one thread each. A series of runs can share them, and so start them once."""

    def __init__(self, *, shared: bool = False) -> None:
        self.patience = 1.0 if shared else 0.0  # seconds for the tasks that a run no longer wants
        self.executor: Any = None
        self.greeting: Future[int] = Future()

    def start(self, workers: int) -> None:
        import loky

        limits = {f"{library}_NUM_THREADS": "1" for library in _THREAD_LIMITS} | {"VECLIB_MAXIMUM_THREADS": "1"}
        limits["LOKY_MAX_MEMORY_LEAK_SIZE"] = "1e18"  # loky would take a large decoder for a leak, and restart
        self.close()
        self.executor = loky.ProcessPoolExecutor(
            workers, initializer=worker.initialize, initargs=(os.getpid(),), env=limits
        )
        try:
            self.greeting = self.executor.submit(os.getpid)
        except OSError as error:  # a worker died before it had read its orders
            self.greeting = Future()
            self.greeting.set_exception(error)

    def close(self) -> None:
        if self.executor:
            self.executor.shutdown(kill_workers=True)
        self.executor = None


class ThisMachine:
    """This process at first, and workers once a run proves long, or if they are there already.

    It never goes back: a task that has killed a worker could kill this process too.
    """

    def __init__(self, jobs: Sequence[Job], workers: int | None, crew: Crew) -> None:
        self._jobs, self._count, self._crew = jobs, workers, crew
        self._here = ThisProcess()
        self._workers: ProcessPool | None = None
        self._active: Pool = self._here
        self._grow_at = monotonic() if crew.executor else None

    def room(self) -> int:
        if self._grow_at and monotonic() >= self._grow_at:
            self._grow_at = math.inf
            self._start_workers(self._count or usable_cores())
        if self._workers and self._active is self._here and self._crew.greeting.done():
            self._active = self._workers
            self._here.release()
        return self._active.room()

    def submit(self, job: Job, task: Task) -> "Future[Report]":
        future = self._active.submit(job, task)
        if self._grow_at is None:
            future.add_done_callback(self._start_clock)  # the first task compiles, and does not count
        return future

    def restart(self, cause: BaseException) -> bool:
        return self._active.restart(cause)

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        if self._workers:
            self._workers.close(unwanted)
        self._here.close()

    def _start_clock(self, _: object) -> None:
        self._grow_at = self._grow_at or monotonic() + _SMALL_RUN_SECONDS

    def _start_workers(self, count: int) -> None:
        try:
            self._workers = ProcessPool(worker.Packer(self._jobs), self._crew, count) if count > 1 else None
        except InputError as error:
            warn(f"{error}; running in one process")


class ProcessPool:
    """One run's use of a crew."""

    def __init__(self, packer: worker.Packer, crew: Crew, workers: int) -> None:
        self._packer, self._crew, self._workers, self._failed_starts = packer, crew, workers, 0
        if not crew.executor:
            crew.start(workers)

    def room(self) -> int:
        return TASKS_PER_WORKER * self._workers

    def submit(self, job: Job, task: Task) -> "Future[Report]":
        future: Future[Report] = self._crew.executor.submit(worker.serve, self._packer.parcel(job), task)
        return future

    def restart(self, cause: BaseException) -> bool:
        had_started = self._crew.greeting.done() and not self._crew.greeting.exception()
        self._failed_starts = 0 if had_started else self._failed_starts + 1
        if self._failed_starts >= _MOST_FAILED_STARTS:
            raise FrameworkError(f"workers die as they start, so try --workers 1: {one_line(cause)}")
        self._crew.start(self._workers)
        return had_started

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        if wait(unwanted, self._crew.patience).not_done:  # new workers come sooner than these would be free
            self._crew.close()

"""Places where tasks run: this machine, a Dask cluster, or an executor of the user's."""

import math
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from time import monotonic
from typing import Any, Protocol

from ..errors import FrameworkError, InputError, one_line, warn
from . import worker
from .here import ThisProcess
from .jobs import Job, Report, Task

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_TASKS_PER_WORKER = 2  # one running and one waiting, which hides the round trip
# Starting workers takes about this long, so a run that is done by then stays in this process.
_SMALL_RUN_SECONDS = 0.5
_MOST_FAILED_STARTS = 5
_CONNECT_SECONDS = 10
_PATIENCE_SECONDS, _REMINDER_SECONDS = 2.0, 600.0


class Pool(Protocol):
    def room(self) -> int:
        """How many tasks should be out at once. It is asked several times a second."""

    def submit(self, job: Job, task: Task) -> "Future[Report]": ...

    def restart(self, cause: BaseException) -> bool:
        """Replace the workers after one died, or raise. Returns whether a task could have been the cause."""

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        """Give up the tasks that are still out, and release what the pool started."""


def usable_cores() -> int:
    """The cores that this process may use, given its affinity and its container's limits."""
    import loky

    return int(loky.cpu_count())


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
        return _TASKS_PER_WORKER * self._workers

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


class ExecutorPool:
    """Any `concurrent.futures` executor. It stays the user's to shut down."""

    def __init__(self, packer: worker.Packer, executor: Executor, workers: int | None) -> None:
        self._packer, self._executor = packer, executor
        self._workers = workers or getattr(executor, "_max_workers", None) or usable_cores()

    def room(self) -> int:
        return _TASKS_PER_WORKER * self._workers

    def submit(self, job: Job, task: Task) -> "Future[Report]":
        return self._executor.submit(worker.serve, self._packer.parcel(job), task)

    def restart(self, cause: BaseException) -> bool:
        raise FrameworkError(f"the executor broke: {one_line(cause)}") from cause

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        for future in unwanted:
            future.cancel()


class DaskPool(ExecutorPool):
    """A Dask client. Workers may join and leave; Dask itself reruns the tasks of one that dies."""

    def __init__(self, packer: worker.Packer, client: Any, workers: int | None, *, owned: bool = False) -> None:
        super().__init__(packer, client.get_executor(pure=False), workers or 1)
        self._client, self._owned, self._given = client, owned, workers
        self._address = getattr(client.scheduler, "address", "its address")
        self._census: Future[dict[str, int]] | None = None
        self._recount_at, self._remind_at = 0.0, monotonic() + _PATIENCE_SECONDS

    @classmethod
    def connect(cls, packer: worker.Packer, address: str, workers: int | None) -> "DaskPool":
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask; install this package with its [cluster] extra") from None
        try:
            return cls(packer, Client(address, timeout=_CONNECT_SECONDS, set_as_default=False), workers, owned=True)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {one_line(error)}") from None

    def room(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        if self._census and self._census.done():
            if self._census.cancelled() or self._census.exception():
                raise self._lost()
            self._count(sum(self._census.result().values()))
            self._census, self._recount_at = None, monotonic() + 1
        elif not self._census and monotonic() >= self._recount_at:
            import asyncio

            # Not waited for: a scheduler that has gone would hold up saving and Ctrl-C.
            self._census = asyncio.run_coroutine_threadsafe(self._threads(), self._client.loop.asyncio_loop)
        return super().room()

    async def _threads(self) -> dict[str, int]:
        return dict(await self._client.nthreads(asynchronous=True))

    def _count(self, threads: int) -> None:
        self._workers = self._given or max(threads, 1)
        if threads:
            self._remind_at = monotonic() + _PATIENCE_SECONDS
        elif monotonic() >= self._remind_at:
            self._remind_at = monotonic() + _REMINDER_SECONDS
            warn(f"the Dask scheduler at {self._address} has no workers; waiting for one to join")

    def _lost(self) -> FrameworkError:
        return FrameworkError(f"the Dask scheduler at {self._address} was lost; with a store, run again to resume")

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        with suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                super().close(unwanted)
            if self._owned:
                self._client.close(timeout=1)


def pool_for(jobs: Sequence[Job], executor: Any, scheduler: str | None, workers: int | None, crew: Crew) -> Pool:
    if scheduler is not None and executor is not None:
        raise InputError("give a scheduler or an executor, not both")
    if scheduler is not None:
        return DaskPool.connect(worker.Packer(jobs), scheduler, workers)
    if hasattr(executor, "get_executor"):
        return DaskPool(worker.Packer(jobs), executor, workers)
    if hasattr(executor, "submit"):
        return ExecutorPool(worker.Packer(jobs), executor, workers)
    if executor is not None:
        raise InputError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
    return ThisMachine(jobs, workers, crew)

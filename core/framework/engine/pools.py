"""Places where tasks run: local processes, a Dask cluster, or an executor of the user's."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor, Future
from contextlib import suppress
from time import monotonic
from typing import Any, Protocol

from ..errors import InputError, one_line
from . import worker
from .jobs import Report, Task

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_CONNECT_SECONDS = 10


class Pool(Protocol):
    def size(self) -> int:
        """How many tasks can run at once."""

    def ready(self) -> bool:
        """Whether the workers have started."""

    def submit(self, parcel: worker.Parcel, task: Task) -> "Future[Report]": ...

    def restart(self) -> bool:
        """Replace the workers after one died, if this pool can."""

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        """Give up the tasks that are still out, and release what the pool started."""


def usable_cores() -> int:
    """The cores that this process may use, given its affinity and its container's limits."""
    import loky

    return int(loky.cpu_count())


class ProcessPool:
    """Local loky workers, with one thread each."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._start()

    def _start(self) -> None:
        import loky

        limits = {f"{library}_NUM_THREADS": "1" for library in _THREAD_LIMITS} | {"VECLIB_MAXIMUM_THREADS": "1"}
        limits["LOKY_MAX_MEMORY_LEAK_SIZE"] = "1e18"  # loky would take a large decoder for a leak, and restart
        self._executor = loky.ProcessPoolExecutor(
            self._workers, initializer=worker.initialize, initargs=(os.getpid(),), env=limits
        )
        self._greeting = self._executor.submit(os.getpid)

    def size(self) -> int:
        return self._workers

    def ready(self) -> bool:
        return bool(self._greeting.done())

    def submit(self, parcel: worker.Parcel, task: Task) -> "Future[Report]":
        future: Future[Report] = self._executor.submit(worker.serve, parcel, task)
        return future

    def restart(self) -> bool:
        self.close()
        self._start()
        return True

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        self._executor.shutdown(kill_workers=True)


class ExecutorPool:
    """Any `concurrent.futures` executor. It stays the user's to shut down."""

    def __init__(self, executor: Executor, workers: int | None) -> None:
        self._executor = executor
        self._workers = workers or getattr(executor, "_max_workers", None) or usable_cores()

    def size(self) -> int:
        return self._workers

    def ready(self) -> bool:
        return True

    def submit(self, parcel: worker.Parcel, task: Task) -> "Future[Report]":
        return self._executor.submit(worker.serve, parcel, task)

    def restart(self) -> bool:
        return False

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        for future in unwanted:
            future.cancel()


class DaskPool(ExecutorPool):
    """A Dask client. Workers may join and leave; Dask itself reruns the tasks of one that dies."""

    def __init__(self, client: Any, workers: int | None, *, owned: bool = False) -> None:
        super().__init__(client.get_executor(pure=False), workers or 1)
        self._client, self._owned = client, owned
        self._recount_at = float("inf") if workers else 0.0

    @classmethod
    def connect(cls, address: str, workers: int | None) -> "DaskPool":
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask; install this package with its [cluster] extra") from None
        try:
            return cls(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False), workers, owned=True)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {one_line(error)}") from None

    def size(self) -> int:
        if monotonic() >= self._recount_at:
            self._workers = max(sum(self._client.nthreads().values()), 1)
            self._recount_at = monotonic() + 1
        return self._workers

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        with suppress(Exception):  # the scheduler may be gone
            super().close(unwanted)
        if self._owned:
            self._client.close()


def external_pool(executor: Any, scheduler: str | None, workers: int | None) -> Pool | None:
    """The pool that the user supplied, if any."""
    if scheduler is not None and executor is not None:
        raise InputError("give a scheduler or an executor, not both")
    if scheduler is not None:
        return DaskPool.connect(scheduler, workers)
    if hasattr(executor, "get_executor"):
        return DaskPool(executor, workers)
    if hasattr(executor, "submit"):
        return ExecutorPool(executor, workers)
    if executor is not None:
        raise InputError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
    return None

"""Pools of the user's: an executor, or a Dask cluster."""

from collections.abc import Iterable
from concurrent.futures import Executor, Future
from contextlib import suppress
from time import monotonic
from typing import Any

from ...errors import FrameworkError, InputError, one_line, warn
from ..planning.jobs import Job, Report, Task
from . import worker
from .pool import TASKS_PER_WORKER, usable_cores

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS, _REMINDER_SECONDS = 2.0, 600.0


class ExecutorPool:
    """Any `concurrent.futures` executor. It stays the user's to shut down."""

    def __init__(self, packer: worker.Packer, executor: Executor, workers: int | None) -> None:
        self._packer, self._executor = packer, executor
        self._workers = workers or getattr(executor, "_max_workers", None) or usable_cores()

    def room(self) -> int:
        return TASKS_PER_WORKER * self._workers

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

"""The pool that a run's options ask for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ..planning.jobs import Job
from . import worker
from .machine import Crew, ThisMachine
from .pool import Pool
from .remote import DaskPool, ExecutorPool

if TYPE_CHECKING:
    pass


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

"""What a place where tasks run must offer."""

from collections.abc import Iterable
from concurrent.futures import Future
from typing import Protocol

from ..planning.jobs import Job, Report, Task

TASKS_PER_WORKER = 2  # one running and one waiting, which hides the round trip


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

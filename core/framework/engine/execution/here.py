"""This process as a pool. Tasks run on a thread of their own, since Ctrl-C cannot break into a compiled kernel."""

import contextvars
import queue
import threading
from collections.abc import Iterable
from concurrent.futures import Future

from ..chain import Chain
from ..planning.jobs import Job, Report, Task

_THREAD_NAME = "framework-decoder"
_PARTING_SECONDS = 0.2


def is_working() -> bool:
    """Whether an abandoned call to a decoder has yet to return."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


class ThisProcess:
    def __init__(self) -> None:
        self._orders: queue.SimpleQueue[tuple[Chain, Task, Future[Report]] | None] = queue.SimpleQueue()
        self._current: tuple[Job, Chain] | None = None
        context = contextvars.copy_context()
        self._thread = threading.Thread(target=context.run, args=(self._serve,), name=_THREAD_NAME, daemon=True)
        self._thread.start()

    def room(self) -> int:
        return 1

    def submit(self, job: Job, task: Task) -> "Future[Report]":
        if not self._current or self._current[0] is not job:
            self._current = job, Chain(job)
        future: Future[Report] = Future()
        self._orders.put((self._current[1], task, future))
        return future

    def restart(self, cause: BaseException) -> bool:
        raise cause

    def release(self) -> None:
        """Let the thread end, and the decoder go, once the task in hand is done."""
        self._orders.put(None)
        self._current = None

    def close(self, unwanted: Iterable["Future[Report]"] = ()) -> None:
        if self._current:
            self._current[1].abandoned = True
        self.release()
        self._thread.join(_PARTING_SECONDS)

    def _serve(self) -> None:
        while order := self._orders.get():
            chain, task, future = order
            try:
                future.set_result(chain.run(task))
            except BaseException as error:
                future.set_exception(error)
            del order, chain  # the next point's decoder should not have to share memory with this one

"""Which point gets the next free worker."""

from collections import deque
from collections.abc import Sequence

from ..planning.jobs import SECONDS, Report, Task
from ..planning.ledger import Ledger


class Agenda:
    """Points take turns of a few seconds, so that one which never ends starves no other."""

    def __init__(self) -> None:
        self._ready: deque[Ledger] = deque()
        self._queued: set[Ledger] = set()
        self._turn_used: dict[Ledger, float] = {}
        self.running: set[Ledger] = set()

    def add(self, ledgers: Sequence[Ledger]) -> None:
        self._queued.update(ledgers)
        self._ready.extend(ledgers)

    def next_task(self, *, alone: bool) -> tuple[Ledger, Task] | None:
        while self._ready:
            ledger = self._ready[0]
            if self._turn_used.get(ledger, 0.0) >= ledger.turn_seconds:
                del self._turn_used[ledger]
                self._ready.rotate(-1)
            elif task := ledger.next_task(alone=alone):
                self.running.add(ledger)
                return ledger, task
            else:
                self._queued.remove(self._ready.popleft())
        return None

    def receive(self, ledger: Ledger, task: Task, report: Report) -> None:
        ledger.receive(task, report)
        if ledger.stopped_by:
            self.running.discard(ledger)
            self._turn_used.pop(ledger, None)
            return
        self._turn_used[ledger] = self._turn_used.get(ledger, 0.0) + report.table[:, SECONDS].sum()
        if ledger not in self._queued:
            self._queued.add(ledger)
            self._ready.appendleft(ledger)

"""Which point gets the next free worker."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise

from .jobs import SECONDS, Report, Task
from .ledger import Ledger


class Agenda:
    """Points take turns of a few seconds, so that one which never ends starves no other.

    With a target, the points of a curve run from noisy to quiet, and those after the first one below
    the target are dropped.
    """

    def __init__(self, ledgers: Sequence[Ledger], target: float | None) -> None:
        self._target = target
        self._ready: deque[Ledger] = deque()
        self._queued: set[Ledger] = set()
        self._turn_used: dict[Ledger, float] = {}
        self._quieter: dict[Ledger, Ledger] = {}
        self.running: set[Ledger] = set()
        self.dropped: set[Ledger] = set()
        self.points = self.unfinished = len(ledgers)
        curves: dict[object, list[Ledger]] = {}
        for ledger in ledgers:
            curves.setdefault(ledger.job.curve if target else ledger, []).append(ledger)
        for curve in curves.values():
            if len(curve) > 1:
                curve.sort(key=_noise, reverse=True)
            self._quieter |= pairwise(curve)
            self._admit(curve[0])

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
        if ledger.stopped_by:
            return
        ledger.receive(task, report)
        if ledger.stopped_by:
            self.running.discard(ledger)
            self._turn_used.pop(ledger, None)
            self._admit(ledger)
            return
        self._turn_used[ledger] = self._turn_used.get(ledger, 0.0) + report.table[:, SECONDS].sum()
        if ledger not in self._queued:
            self._queued.add(ledger)
            self._ready.appendleft(ledger)

    def _admit(self, ledger: Ledger | None) -> None:
        """Pass over a curve's finished points, and queue its next one."""
        below = False
        while ledger and (ledger.stopped_by or below):
            self.unfinished -= 1
            if below:
                self.dropped.add(ledger)
            elif self._target and not ledger.failure:
                below = ledger.totals.errors < self._target * ledger.totals.shots
            ledger = self._quieter.get(ledger)
        if ledger:
            self._queued.add(ledger)
            self._ready.append(ledger)


def _noise(ledger: Ledger) -> float:
    channel = ledger.job.channel.part
    level = float(getattr(channel, channel.noise_parameter))
    return level if channel.larger_is_noisier else -level

"""A progress bar on stderr, which appears only once a run has lasted a while."""

import sys
from collections.abc import Collection, Sequence
from time import monotonic
from typing import Any

from ..planning.campaigns import Account
from ..planning.ledger import Ledger

_QUIET_SECONDS = 2.0
_REFRESH_SECONDS = 0.25
_LOG_SECONDS = 60.0


class ProgressLine:
    """A live bar on a terminal, a live line in a notebook, and a line each minute in a log file."""

    def __init__(self, *, enabled: bool) -> None:
        self._in_notebook = "ipykernel" in sys.modules  # rich would ask for ipywidgets there
        self._live = sys.stderr.isatty() or self._in_notebook
        self._line = ""
        self._began = monotonic()
        self._due = self._began + (_QUIET_SECONDS if self._live else _LOG_SECONDS) if enabled else float("inf")
        self._bar: Any = None

    def is_due(self) -> bool:
        return monotonic() >= self._due

    def show(self, share: float, text: str) -> None:
        now = monotonic()
        self._due = now + (_REFRESH_SECONDS if self._live else _LOG_SECONDS)
        line = f"{now - self._began:.0f} s: {share:.0%}, {text}"
        if self._in_notebook:
            self._overwrite(line)
        elif not self._live:
            print(line, file=sys.stderr, flush=True)
        else:
            from rich.markup import escape

            self._bar = self._bar or self._open()
            self._bar.update(self._bar.task_ids[0], completed=share, total=1, description=escape(text), refresh=True)

    def close(self) -> None:
        if self._line:
            self._overwrite("")
        if self._bar:
            self._bar.stop()

    def _overwrite(self, line: str) -> None:
        print(line.ljust(len(self._line)), end="\r", file=sys.stderr, flush=True)
        self._line = line

    def _open(self) -> Any:
        from rich.console import Console
        from rich.progress import Progress

        bar = Progress(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)
        bar.add_task("")
        bar.start()
        return bar


class ProgressBar(ProgressLine):
    """That of a run."""

    def __init__(self, accounts: Sequence[Account], *, enabled: bool) -> None:
        super().__init__(enabled=enabled)
        self._accounts = accounts
        self._points = sum(len(account.settings) for account in accounts)

    def update(self, running: Collection[Ledger]) -> None:
        if not self.is_due():
            return
        finished = sum(account.points_finished for account in self._accounts)
        done = finished + sum(ledger.share_done for ledger in running if not ledger.job.sampler)
        shots = sum(ledger.totals.shots for ledger in running)
        errors = sum(ledger.totals.errors for ledger in running)
        are_repeats = any(ledger.job.procedure for ledger in running)
        work = f"{shots:,} repeats" if are_repeats else f"{shots:.3g} shots, {errors:,} errors"
        self.show(done / self._points, f"{finished}/{self._points} points; running: {work}")

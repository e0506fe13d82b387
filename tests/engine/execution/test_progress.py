import sys

import framework
from framework.engine.execution import progress


def test_a_long_run_shows_progress_on_stderr(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    framework.run(code="steane", decoder="grand", p=[0.1, 0.2], shots=1000, seed=1)
    out, err = capsys.readouterr()
    assert "1/2 points" in err
    assert not out


def test_a_notebook_gets_one_line_that_is_wiped(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setitem(sys.modules, "ipykernel", object())
    framework.run(code="steane", decoder="grand", p=[0.1, 0.2], shots=1000, seed=1)
    *shown, wiped, _ = capsys.readouterr().err.split("\r")
    assert "1/2 points" in shown[0]
    assert wiped == " " * len(shown[-1].rstrip())

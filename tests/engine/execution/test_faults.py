"""Faults, in real processes."""

import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import framework
from framework.engine.execution import worker
from tests.support import wait_for

SHOTS = 2 * 10**6


@pytest.fixture
def start(tmp_path):
    started = []

    def launch(flags, pause=0.02, **options):
        command = [sys.executable, Path(__file__).with_name("campaign.py"), *flags.split()]
        environment = os.environ | {"PAUSE": str(pause)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(
            subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True, **pipes, **options)
        )
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()


def finish(process, status=0):
    out, err = process.communicate(timeout=120)
    assert process.returncode == status, err
    assert "Traceback" not in err
    return [(one["shots"], one["errors"]) for one in json.loads(out)], err


def expected(shots=SHOTS):
    return [
        (one.shots, one.errors)
        for one in framework.run(code="steane", decoder="grand", p=[0.05, 0.1], seed=1, shots=shots)
    ]


@pytest.mark.parametrize(
    ("how", "workers"), [("ctrl-c", 1), *(pytest.param(how, 2, marks=pytest.mark.long) for how in ("ctrl-c", "kill"))]
)
def test_an_interrupted_run_resumes_to_the_same_counts(start, tmp_path, how, workers):
    process = start(f"--shots {SHOTS} --workers {workers} --store a.db", pause=0.1)
    wait_for(lambda: framework.load(tmp_path / "a.db") and (workers == 1 or list(tmp_path.glob("worker-*"))))
    if how == "kill":
        process.kill()
        process.communicate(timeout=30)  # the pipes close only once the workers have gone too
    else:
        os.killpg(process.pid, signal.SIGINT)
        partial, message = finish(process, 130)
        assert partial == [(one.shots, one.errors) for one in framework.load(tmp_path / "a.db")]
        assert "resume" in message
    assert 0 < framework.load(tmp_path / "a.db")[0].shots < SHOTS
    assert finish(start(f"--shots {SHOTS} --store a.db", pause=0))[0] == expected()


def test_a_killed_workers_chunks_are_redone_once(start, tmp_path):
    (tmp_path / "kill-a-worker").touch()
    found, message = finish(start(f"--shots {SHOTS} --workers 2", pause=0.03))
    assert "a worker died" in message
    assert found == expected()


@pytest.mark.long
def test_two_runs_share_a_store(start, tmp_path):
    both = [start(f"--shots {SHOTS} --workers 1 --store a.db", pause=pause) for pause in (0.005, 0.01)]
    assert [finish(process)[0] for process in both] == [expected()] * 2
    assert [(one.shots, one.errors) for one in framework.load(tmp_path / "a.db")] == expected()


def test_a_full_disk_loses_nothing(start, tmp_path):
    finish(start("--shots 1000 --store a.db", pause=0))
    size = (tmp_path / "a.db").stat().st_size

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    process = start("--shots 1000 --store a.db --p 0.2:0.9:0.01", pause=0, preexec_fn=fill_the_disk)
    _, message = process.communicate(timeout=60)
    assert process.returncode == 1
    assert message.startswith("error: cannot use the store")
    assert [(one.shots, one.errors) for one in framework.load(tmp_path / "a.db")] == expected(1000)


def test_a_plugins_exception_stops_its_point_only():
    class Fragile(framework.Decoder):
        def compile(self, code, channel):
            self._inner, self._fragile = framework.compile_decoder("grand", code=code), channel.p > 0.1
            return self

        def decode(self, seen):
            if self._fragile and len(seen) > 100:
                raise ZeroDivisionError("oops")
            return self._inner.decode(seen)

    with pytest.raises(framework.RunError, match=r"decoder Fragile failed with seed 7 in chunk \d+: .*oops") as caught:
        framework.run(code="steane", decoder=Fragile(), p=[0.2, 0.1], shots=10**4, seed=7)
    assert [one.stopped_by for one in caught.value.results] == ["failed", "shots"]
    assert 0 < caught.value.results[0].shots < 10**4


@pytest.mark.long
@pytest.mark.parametrize("moment", ["starting", "last"])
def test_a_death_at_an_awkward_moment(start, tmp_path, moment):
    (tmp_path / f"kill-when-{moment}").touch()
    found, message = finish(start("--shots 200000 --workers 2", pause=0.1))
    assert "a worker died" in message
    assert found == expected(200_000)


def test_ctrl_c_does_not_wait_for_a_kernel(tmp_path):
    script = """if True:
        import os, signal, sys, threading
        from framework.__main__ import launch
        from framework_plugins.decoders.guessing.search import Search

        def announced(*arguments, run=Search.run):
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
            run(*arguments)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        Search.run = announced
        sys.argv[1:] = "run --code bch:m=8,t=12 --decoder grand:max_guesses=1e13 --ebn0 0 --shots 1e6".split()
        sys.exit(launch())
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)  # or for days
    assert done.returncode == 130, done.stderr
    assert "Traceback" not in done.stderr


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    calls = []
    api = SimpleNamespace(
        SYNCHRONIZE=1,
        INFINITE=2,
        OpenProcess=lambda *given: given,
        WaitForSingleObject=lambda *given: calls.append(given),
    )
    with monkeypatch.context() as windows:
        windows.setitem(sys.modules, "_winapi", api)
        windows.setattr(worker, "sys", SimpleNamespace(platform="win32"))
        worker._wait_for_end(os.getppid())
    assert calls == [((1, False, os.getppid()), 2)]

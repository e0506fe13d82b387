import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import framework
from framework.engine.execution import worker
from framework.engine.execution.versions import installed_versions
from tests.support import counts, point, wait_for

STUDY = {"code": "quantum-bch:m=5,t=2", "decoder": "grand", "p": [0.01, 0.03], "metric": "guesses_per_qubit", "seed": 3}


@pytest.fixture(scope="module")
def scheduler():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster.scheduler_address


def test_counts_are_the_same_everywhere(scheduler):
    for rule in ({"shots": 1_234_567}, {"max_errors": 3000}, {"precision": 0.03}):
        alone = counts(framework.run(**STUDY, **rule, workers=1))
        assert counts(framework.run(**STUDY, **rule, scheduler=scheduler)) == alone
        with ThreadPoolExecutor(3) as threads, Client(scheduler) as client:
            for executor in (threads, client):
                assert counts(framework.run(**STUDY, **rule, executor=executor)) == alone


def test_stop_rules():
    options = {"code": "steane", "decoder": "grand", "p": 0.05}
    assert point(**options, shots=12345).shots == 12345
    assert 500 <= point(**options, max_errors=500).errors < 600
    figure = point(**options, precision=0.05).metrics["block_error"]
    assert 0.04 < figure.high / figure.value - 1 <= 0.05
    assert point(**options, max_seconds=0.05).stopped_by == "max_seconds"


def test_a_workers_versions_are_checked_and_recorded(monkeypatch, tmp_path, caplog, cli):
    def other(**changes):
        monkeypatch.setattr(worker, "installed_versions", lambda names: installed_versions(names) | changes)

    with ThreadPoolExecutor(1) as threads:
        other(numpy="2.0.0rc1")
        framework.run(**STUDY, shots=100, executor=threads, store=tmp_path / "a.db")
        assert "a worker has numpy 2.0.0rc1" in caplog.text
        assert "numpy 2.0.0rc1" in cli("show a.db --runs").out
        other(**{"ecc-framework": "0.0.1"})
        with pytest.raises(framework.RunError, match=r"a worker has ecc-framework 0\.0\.1") as caught:
            framework.run(**STUDY, shots=100, executor=threads)
        assert not caught.value.results


@pytest.mark.long
def test_a_scheduler_without_workers_that_is_then_killed(tmp_path, caplog):
    """It has a worker for a while, so that there are results to keep."""
    file, local = (
        tmp_path / "scheduler.json",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", "0", "--scheduler-file", file, *local]
    started = [subprocess.Popen(command, stderr=subprocess.DEVNULL)]

    def sabotage():
        try:
            wait_for(lambda: "has no workers" in caplog.text)
            joining = [
                sys.executable,
                "-m",
                "distributed.cli.dask_worker",
                address,
                "--no-nanny",
                "--nthreads",
                "1",
                *local,
            ]
            started.append(subprocess.Popen(joining, stderr=subprocess.DEVNULL))
            wait_for(lambda: framework.load(tmp_path / "a.db"))
        finally:
            started[0].kill()

    try:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with ThreadPoolExecutor(1) as helper:
            plot = helper.submit(sabotage)
            with pytest.raises(framework.RunError, match="lost") as caught:
                framework.run(**STUDY, shots=1e14, scheduler=address, store=tmp_path / "a.db")
            plot.result()
        assert caught.value.results[0].shots == framework.load(tmp_path / "a.db")[0].shots > 0
    finally:
        for process in started:
            process.kill()
            process.wait()

from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import framework
from tests.support import counts, point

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

import itertools
import signal
import sys

import attrs
import pytest

import framework
from framework.engine.chain import Chain

RUN = {"code": "steane", "decoder": "grand", "p": 0.1, "shots": 10**7, "seed": 1, "workers": 1}


@pytest.fixture(autouse=True)
def ctrl_c_in_the_second_task(monkeypatch):
    serve, calls = Chain.run, itertools.count()

    def serve_one_chunk(chain, task):
        if next(calls) == 1:
            signal.raise_signal(signal.SIGINT)
        return serve(chain, attrs.evolve(task, end=task.first + 1))

    monkeypatch.setattr(Chain, "run", serve_one_chunk)


@pytest.mark.parametrize("handler", [signal.default_int_handler, lambda *_: sys.exit()], ids=["python", "jobqueue"])
def test_a_handler_that_ends_the_program_leaves_the_results_so_far(handler):
    signal.signal(signal.SIGINT, handler)
    with pytest.raises(framework.Interrupted) as caught:
        framework.run(**RUN)
    assert 0 < caught.value.results[0].shots < RUN["shots"]
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_handler_that_returns_is_called_and_the_run_goes_on():
    heard = []
    signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    assert framework.run(**RUN)[0].shots == RUN["shots"]
    assert heard == [signal.SIGINT]

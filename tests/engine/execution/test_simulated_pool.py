"""However a pool delays, reorders and kills its tasks, a seed's counts are those of a quiet run."""

from collections import Counter
from concurrent.futures import BrokenExecutor, Future

import attrs
import numpy as np
import pytest

import framework
from framework.api import running
from framework.engine.chain import Chain
from framework.engine.execution import dispatch, runner
from framework.engine.planning.jobs import SECONDS
from tests.support import counts

RUNS = [
    {"shots": 30_001},
    {"max_errors": 300},
    {"target": 0.02, "max_errors": 200},
    {"method": "stratified", "shots": 6000},
    pytest.param({"method": "exact"}, marks=pytest.mark.long),
]


class UnreliablePool:
    def __init__(self, seed):
        self.rng, self.pending, self.chains = np.random.default_rng(seed), [], {}
        self.deaths, self.overtaken = Counter(), 0

    def room(self):
        chance = self.rng.random()
        names = [(job.setting.key, task.first) for job, task, _ in self.pending]
        if names and chance < 0.1 and max(self.deaths[name] for name in names) < 3:
            self.deaths.update(names)
            lost, self.pending, self.chains = self.pending, [], {}
            for *_, future in lost:
                future.set_exception(BrokenExecutor())
        elif names and chance < 0.6:
            index = self.rng.integers(len(names))
            self.overtaken += index
            self.finish(*self.pending.pop(index))
        return int(self.rng.integers(1, 8))

    def finish(self, job, task, future):
        if task.seconds <= 0.25:  # it may stop after any chunk, as if its time had run out
            task = attrs.evolve(task, end=min(task.end, task.first + int(self.rng.integers(1, 12))), seconds=np.inf)
        report = self.chains.setdefault(job, Chain(job)).run(task)
        report.table[:, SECONDS] = 10 ** self.rng.uniform(-2.5, 0)
        future.set_result(report)

    def submit(self, job, task):
        self.pending.append((job, task, Future()))
        return self.pending[-1][-1]

    def restart(self, cause):
        self.pending.clear()
        return True

    def close(self, unwanted=()):
        pass


@pytest.mark.parametrize("limits", RUNS, ids=lambda limits: "-".join(map(str, limits.values())))
def test_counts_do_not_depend_on_the_pool(limits, monkeypatch, tmp_path):
    options = {"code": "steane", "decoder": "grand", "metric": "guesses", "p": [0.01, 0.03, 0.1], "seed": 1} | limits
    quiet, pools = framework.run(**options, workers=1), [UnreliablePool(seed) for seed in range(8)]
    monkeypatch.setattr(dispatch, "_WAIT_SECONDS", 0)
    monkeypatch.setattr(runner, "_SAVE_SECONDS", 0.01)
    for index, pool in enumerate(pools):
        monkeypatch.setattr(running, "pool_for", lambda *_, pool=pool: pool)
        assert counts(framework.run(**options, store=tmp_path / f"{index}.db")) == counts(quiet)
        assert counts(framework.load(tmp_path / f"{index}.db")) == counts(quiet)
    assert any(pool.deaths for pool in pools)
    assert any(pool.overtaken for pool in pools)

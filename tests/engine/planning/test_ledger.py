import numpy as np

from framework.engine.planning.jobs import FIGURES, SECONDS, SHOTS, Report
from framework.engine.planning.ledger import Ledger
from framework.engine.planning.planner import Planner
from framework.engine.planning.stopping import StopRule


def test_a_slow_decoders_tasks_do_not_grow_with_the_chunks():
    parts = {"code": ["hamming"], "channel": ["awgn:snr=1"], "decoder": ["bp"], "metric": []}
    (job,) = Planner(parts, {}).jobs()
    ledger, batch = Ledger(job, StopRule.of(max_seconds=10**6), seed=1), job.chunks.start(24)
    table = np.zeros((24, FIGURES))
    table[:, SHOTS], table[:, SECONDS] = [job.chunks.size(chunk) for chunk in range(24)], 1
    ledger.receive(ledger.next_task(alone=False), Report(table=table, efficient_shots=batch))
    for _ in range(4):
        task = ledger.next_task(alone=False)
        assert job.chunks.start(task.end - 1) - job.chunks.start(task.first) < batch
        assert task.seconds == 10**6 - 24

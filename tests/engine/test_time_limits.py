"""Time is a fake clock that only the decoder moves, so these tests measure nothing of the machine."""

from types import SimpleNamespace

import numpy as np
import pytest

import framework
from framework.engine import chain
from framework.engine.pacing import weights_of_first
from tests.support import assert_share, counts, point


@pytest.fixture
def slow(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(chain, "perf_counter", lambda: clock.now)

    @framework.plugin
    class Slow(framework.Decoder):
        needs = frozenset({"error-model"})
        seconds: float
        batch: int = 1

        def compile(self, code, channel):
            inner = framework.compile_decoder("bp-osd", code=code, channel=channel)

            def decode(seen):
                clock.now += self.seconds * len(seen)
                return inner.decode(seen)

            return SimpleNamespace(decode=decode, batch_rows=self.batch)

    return Slow, clock


@pytest.mark.parametrize(("seconds", "batch", "limit"), [(7, 1, 3), (0.3, 1, 20), (0.01, 1, 500), (0.01, 8192, 500)])
@pytest.mark.parametrize("code", ["steane", "surface-memory:d=3"])
def test_a_limit_acts_within_a_chunk(slow, code, seconds, batch, limit):
    decoder, clock = slow
    found = point(code=code, decoder=decoder(seconds=seconds, batch=batch), p=0.02, max_seconds=limit)
    assert found.stopped_by == "max_seconds"
    assert limit <= found.seconds <= limit + max(1, 2 * seconds)
    assert clock.now <= found.seconds + seconds + 1e-6, "but for one shot that warms up"


@pytest.mark.parametrize(("code", "method"), [("ldpc:n=204", "stratified"), ("bch:m=4,t=2", "exact")])
def test_strata_share_one_limit(slow, code, method):
    decoder, clock = slow
    found = point(code=code, channel="bsc:p=0.05", decoder=decoder(seconds=0.005), method=method, max_seconds=5)
    assert found.stopped_by == "max_seconds"
    assert 5 <= clock.now < 7


def test_slices_change_no_count(slow):
    options = {"code": "steane", "p": 0.05, "shots": 5000, "metric": "qubit_error"}
    assert counts([point(decoder=slow[0](seconds=0.2), **options)]) == counts([point(decoder="bp-osd", **options)])


def test_a_chunk_that_was_cut_is_stored_but_not_built_on(slow, tmp_path):
    options = {"code": "steane", "decoder": slow[0](seconds=0.01), "p": 0.05}
    cut = point(**options, max_seconds=100, store=tmp_path / "a.db")
    assert counts(framework.load(tmp_path / "a.db")) == counts([cut])
    assert counts([point(**options, max_seconds=100, store=tmp_path / "a.db")]) == counts([cut])
    for shots in (cut.shots, 2 * cut.shots):
        assert counts([point(**options, shots=shots, store=tmp_path / "a.db")]) == counts(
            [point(**options, shots=shots)]
        )


def test_a_cut_keeps_the_share_of_quiet_shots():
    rng, weights = np.random.default_rng(0), np.array([900.0] + [1.0] * 100)
    quiet = sum(weights_of_first(weights, 31, rng)[0] for _ in range(4000))
    assert_share(quiet / 900, 4000, 30 / 101)


def test_a_compilation_in_the_middle_of_a_run_is_no_working_time(slow, monkeypatch):
    from numba.core import event

    import framework.jit

    decoder, clock = slow
    monkeypatch.setattr("framework._clock.perf_counter", lambda: clock.now)

    @framework.plugin
    class Compiling(decoder):
        def compile(self, code, channel):
            inner = decoder.compile(self, code, channel)

            def decode(seen):
                if len(seen) > 1:  # the shot that warms up does not reach this kernel
                    with event.trigger_event("numba:compiler_lock"):
                        clock.now += 30
                return inner.decode(seen)

            return SimpleNamespace(decode=decode, batch_rows=64)

    found = point(code="hamming", decoder=Compiling(seconds=0.001), ebn0=2, shots=500, max_seconds=1)
    assert (found.stopped_by, found.seconds) == ("shots", pytest.approx(0.5))


def test_splitting_ends_a_slow_first_repeat(slow):
    decoder, clock = slow
    found = point(code="steane", decoder=decoder(seconds=0.01), p=1e-4, method="splitting", max_seconds=3)
    assert clock.now < 10
    assert (found.stopped_by, found.metrics["block_error"].high) == ("max_seconds", 1)
    assert "time ran out" in found.warnings[0]

"""Methods that the engine has never heard of."""

import runpy
from pathlib import Path

import attrs
import numpy as np
import pytest

import framework
from framework.methods import Draw, Limits, Work
from tests.support import counts, point

EXAMPLE = runpy.run_path(Path(__file__).parents[2] / "examples/importance-sampling/src/importance_sampling/__init__.py")
Importance, Noisier, OneRound = (EXAMPLE[name] for name in ("Importance", "Noisier", "OneRound"))
STEANE = {"code": "steane", "decoder": "grand"}


def test_methods_are_listed_and_described(cli, refused):
    assert {"direct", "stratified", "exact"} <= set(cli("list methods").out.split())
    assert framework.info("stratified")["kind"] == "method"
    refused("run --code steane --decoder grand --method stratifed", "unknown method", "stratified")
    refused("run --code steane --decoder grand --method exact:depth=3", "unknown parameter")


@pytest.mark.parametrize(("true", "drawn"), [(1e-4, 0.25), (0.1, 0.05)])
@pytest.mark.long
def test_weighted_intervals_cover_the_exact_rate(true, drawn):
    exact = point(**STEANE, p=true, method="exact").metrics["block_error"].value
    found = [point(**STEANE, p=true, method=Importance(p=drawn), shots=2000, seed=seed) for seed in range(100)]
    rates = [one.metrics["block_error"] for one in found]
    assert sum(rate.low <= exact <= rate.high for rate in rates) >= 87  # 95, less four standard deviations
    assert np.median([rate.high / rate.low for rate in rates]) < 2


def test_a_store_shows_the_points_of_a_method_that_is_not_installed(tmp_path, caplog):
    options = STEANE | {"p": [1e-3, 1e-2], "method": Importance(), "seed": 1}
    longest = framework.run(**options, shots=3000, store=tmp_path / "a.db")
    framework.run(**options, shots=1000, store=tmp_path / "a.db")
    framework.run(**options, shots=2000, store=tmp_path / "b.db")
    assert counts(framework.merge([tmp_path / "a.db"], output=tmp_path / "b.db")) == counts(longest)
    assert "Importance is not installed" in caplog.text
    with pytest.raises(framework.InputError, match="errors over shots"):
        longest.to_text("sinter")


@attrs.frozen
class Unweighted(Noisier):
    def draw(self, *arguments):
        return Draw(received=super().draw(*arguments).received, ratios=np.array([np.nan]))


@pytest.mark.parametrize(
    ("campaigns", "words"),
    [
        (lambda case: [], "exactly one campaign"),
        (lambda case: [1 / 0], "Odd raised ZeroDivisionError"),
        (lambda case: [OneRound(Work(case=case, limits=Limits(shots=9)))], "needs its base case and a sampler"),
        (lambda case: [OneRound(Work(case=case, limits=Limits(shots=9), sampler=Unweighted(0.1, 0.2)))], "ratios"),
    ],
)
def test_a_faulty_method_is_told_why(campaigns, words):
    class Odd(Importance):
        def plan(self, cases, limits, prior):
            return campaigns(cases[0])

    with pytest.raises(framework.FrameworkError, match=words):
        point(**STEANE, p=0.1, method=Odd())

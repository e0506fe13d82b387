import itertools
import json
import math
import signal

import attrs
import numpy as np
import pytest

import framework
from framework import Interval
from framework.analysis.findings import likeness_finding, noise_at, order_finding, value_finding
from framework.engine.chain import Chain
from framework.registry.discovery import Entry, registry
from tests.catalogue import built_in

STEANE_AT_ONE_TENTH = 0.1154220


@framework.plugin
class Claim(framework.Study):
    """One published rate."""

    published: float = STEANE_AT_ONE_TENTH
    excuse: str = ""
    covers: tuple[float, ...] = ()

    def run(self, lab):
        found = lab.run(code="steane", decoder="grand", p=0.1, shots=2000)
        lab.draw("Steane", found)
        unless = framework.Explanation(self.excuse, *self.covers) if self.covers else self.excuse
        lab.compare("the rate", self.published, found[0].metrics["block_error"], factor=1.3, unless=unless)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    entry = Entry(kind="study", name="claim", target=Claim, package="tests", version="0")
    monkeypatch.setitem(registry()._entries["study"], "claim", [entry])


def test_studies_are_listed(cli):
    assert {"claim", "grand", "quantum-turbo"} <= {
        one["name"] for one in json.loads(cli("reproduce --format json").out)
    }


def test_verdicts_can_fail_and_an_explanation_does_not_change_them(cli, tmp_path):
    agreed = cli("reproduce claim:excuse=misprint").out
    assert "\nagrees" in agreed
    assert "misprint" not in agreed
    assert (tmp_path / "claim.png").read_bytes().startswith(b"\x89PNG")
    assert "for no known reason" in cli("reproduce claim:published=0.3", status=1).err
    (finding,) = json.loads(cli("reproduce claim:published=0.3,excuse=misprint --format json").out)["findings"]
    assert (finding["verdict"], finding["explanation"]) == ("disagrees", "misprint")


def test_the_full_size_is_larger_and_resumes(cli, monkeypatch):
    first = cli("reproduce claim --full").out
    (point,) = framework.load("claim.db")
    assert point.stopped_by == "max_errors"
    assert point.errors >= 20_000
    monkeypatch.setattr(Chain, "run", lambda *_: pytest.fail("nothing is left to run"))
    assert cli("reproduce claim --full").out == first


def test_ctrl_c_prints_the_run_in_hand_and_how_to_go_on(cli, monkeypatch):
    serve, calls = Chain.run, itertools.count()

    def serve_then_interrupt(chain, task):
        if next(calls) == 1:
            signal.raise_signal(signal.SIGINT)
        return serve(chain, attrs.evolve(task, end=task.first + 1))

    monkeypatch.setattr(Chain, "run", serve_then_interrupt)
    ended = cli("reproduce claim --full --workers 1 --format json", status=130)
    assert json.loads(ended.out)[0]["shots"] == framework.load("claim.db")[0].shots > 0
    assert "run the same command to resume" in ended.err


@pytest.mark.parametrize(
    ("finding", "verdict"),
    [
        (value_finding("", 1.0, Interval(1.2, 1.05, 1.3), 0, 1), "disagrees"),
        (value_finding("", 1.0, Interval(1.2, 1.05, 1.3), 0.1, 1), "undecided"),
        (value_finding("", 1.0, Interval(1.2, 1.05, 1.3), 0.3, 1), "agrees"),
        (value_finding("", 1e-4, Interval(2e-5, 2.4e-6, 7.2e-5), 0, 3), "undecided"),
        (value_finding("", 1e-4, Interval(3e-4, 2e-4, 4.3e-4), 0, 3), "undecided"),
        (value_finding("", 1e-4, Interval(1e-4, 4.8e-5, 1.8e-4), 0, 3), "agrees"),
        (value_finding("", 1e-4, Interval(0, 0, 1e-2), 0, 3), "undecided"),
        (value_finding("", 1e-4, Interval(0, 0, 1e-6), 0, 3), "disagrees"),
        (value_finding("", 0.3, None, 0.1, 1), "undecided"),
        (order_finding("", Interval(1, 0.5, 1.5), 2), "agrees"),
        (order_finding("", Interval(1, 0.5, 2.5), 2), "undecided"),
        (order_finding("", 2, 2), "disagrees"),
        (likeness_finding("", 1, 1.4, 1.5), "agrees"),
        (likeness_finding("", Interval(1, 0.9, 1.1), 1.4, 1.5), "undecided"),
        (likeness_finding("", 1.6, 1, 1.5), "disagrees"),
        (likeness_finding("", 1, 1.6, 1.5), "disagrees"),
        (likeness_finding("", Interval(0, 0, 5), 1, 1.5), "undecided"),
    ],
)
def test_verdicts(finding, verdict):
    assert finding.verdict == verdict


def test_the_noise_at_a_rate():
    curve = framework.run(code="repetition", channel="bsc", decoder="grand", p="0.05:0.15:0.01", method="exact")
    assert math.isclose(noise_at(curve, 3 * 0.105**2 - 2 * 0.105**3, "block_error").value, 0.105, rel_tol=2e-3)
    assert noise_at(curve, 1e-9, "block_error") is None


def test_too_few_shots_cannot_place_a_crossing():
    few, enough = (
        noise_at(
            framework.run(code="steane", decoder="grand", p=[0.007, 0.009], shots=shots, seed=1), 1e-3, "block_error"
        )
        for shots in (10**4, 10**6)
    )
    assert few.low == -math.inf
    assert 0.007 < enough.low < 0.0079 < enough.high < 0.009


def test_an_explanation_covers_only_its_range(cli):
    assert "Covers 0.1 to 0.13" in cli("reproduce claim:published=0.3,excuse=misprint,covers=[0.1,0.13]").out
    assert "misprint" not in cli("reproduce claim:published=0.3,excuse=misprint,covers=[0.2,0.25]", status=1).out


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name, _ in built_in("study")])
def test_every_study_runs_at_its_smoke_size(name):
    found = framework.reproduce(name, smoke=True, workers=1)
    assert {finding.verdict for finding in found.findings} == {"undecided"}
    assert len(found.figure.axes) == dict(built_in("study"))[name].panels
    assert all(axes.has_data() for axes in found.figure.axes)


def test_a_smoke_run_decides_nothing(cli, refused):
    assert "not measured in a smoke run" in cli("reproduce claim:published=0.3 --smoke").out
    refused("reproduce claim --smoke --full", "either")


@pytest.mark.long
def test_a_built_in_study(cli):
    found = json.loads(cli("reproduce grand --workers 1 --format json").out)
    assert [one["claim"][:2] for one in found["findings"] if one["verdict"] == "disagrees"] == ["6a", "8b"]
    assert {one["kind"] for one in found["findings"]} == {"ordering", "own"}
    assert found["totals"]["own"] == {"agrees": 5, "disagrees": 0, "undecided": 0}


@pytest.mark.long
def test_a_decoder_that_is_three_times_worse_fails_the_study(cli, monkeypatch):
    score = Chain._score

    def three_for_one(chain, observation, estimate, rows):
        """It also gives up on twice as many shots as it got wrong. Row 0 stands for the quiet shots."""
        wrong = chain._job.code.part.judge(observation.truth, estimate).failed
        gave_up = np.isin(np.arange(rows), np.flatnonzero(~wrong)[1:][: 2 * wrong.sum()])
        return score(chain, observation, attrs.evolve(estimate, gave_up=gave_up), rows)

    monkeypatch.setattr(Chain, "_score", three_for_one)
    monkeypatch.setattr("framework.api.studies.save_figure", lambda *_: None)
    assert "closed form" in cli("reproduce grand --workers 1", status=1).err

"""Plugins of other packages, really installed."""

import json
import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import framework
import framework.testing
from framework.registry.discovery import Registry
from tests.support import assert_share

ROOT = Path(__file__).parents[2]
KINDS = ("code", "channel", "decoder", "metric")


def python(site, *arguments):
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-m", *map(str, arguments)], env=environment, cwd=site.parent, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def install(site, *folders):
    python(site, "pip", "install", "-q", "--no-deps", "--no-build-isolation", "--no-index", "--target", site, *folders)


@pytest.mark.long
def test_generated_packages_install_list_run_and_pass(cli, refused, tmp_path):
    for kind in KINDS:
        assert f"my-{kind}" in cli(f"new-plugin my-{kind} --kind {kind}").out
    install(tmp_path / "site", *(tmp_path / f"my-{kind}" for kind in KINDS))
    listed = json.loads(python(tmp_path / "site", "framework", "list", "--format", "json").stdout)
    assert {(f"my-{kind}", kind) for kind in KINDS} <= {(part["name"], part["kind"]) for part in listed}
    assert "8 passed" in python(tmp_path / "site", "pytest", "-q", *(f"my-{kind}" for kind in KINDS)).stdout
    refused("new-plugin my-code", "exists")
    refused("new-plugin grand", "already")
    refused("new-plugin 3d", "no plugin name")


def test_the_example_runs_on_two_workers(tmp_path):
    install(tmp_path / "site", shutil.copytree(ROOT / "examples/q-ary-repetition", tmp_path / "example"))
    line = "framework run --code q-ary-repetition:q=2 --decoder plurality --metric lead --p 0.1"
    line += " --max-seconds 3 --workers 2 --seed 1 --format json"
    (found,) = json.loads(python(tmp_path / "site", *line.split()).stdout)
    assert_share(found["errors"], found["shots"], stats.binom.sf(2, 5, 0.1))
    assert 3 < found["metrics"]["lead"]["value"] < 5


@pytest.mark.long
def test_another_package_adds_a_method(tmp_path):
    install(site := tmp_path / "site", shutil.copytree(ROOT / "examples/importance-sampling", tmp_path / "example"))
    assert "noisier" in python(site, "framework", "list", "methods").stdout
    line = "framework run --code steane --decoder grand --p 1e-5 --method importance:p=0.25 --shots 1e5 --store a.db"
    for seed in (1, 2):
        python(site, *line.split(), "--seed", seed)
    (found,) = json.loads(python(site, "framework", "show", "a.db", "--format", "json").stdout)
    (exact,) = framework.run(code="steane", decoder="grand", p=1e-5, method="exact")
    assert (found["method"], found["shots"], found["seeds"]) == ("importance:p=0.25", 200_000, [1, 2])
    # Over 45,000 of the shots are failures of weight two, so four standard deviations are 2%.
    assert found["metrics"]["block_error"]["value"] == pytest.approx(exact.metrics["block_error"].value, rel=0.02)


def test_broken_plugins_are_named_and_the_others_work(tmp_path, monkeypatch, caplog):
    hook = "from framework import hookimpl\n@hookimpl\ndef framework_decoders():\n    return "
    (tmp_path / "crashing.py").write_text("raise RuntimeError('no licence')")
    (tmp_path / "sloppy.py").write_text(
        hook + "{'lost': 'nowhere:Lost', 'odd': dict, "
        "'syndrome-trellis': 'framework_plugins.decoders.guessing.lookup:Lookup'}"
    )
    monkeypatch.syspath_prepend(tmp_path)
    points = [metadata.EntryPoint(name, name, "framework") for name in ("crashing", "sloppy", "framework_plugins")]
    registry = Registry(points)
    assert "crashing" in caplog.text
    assert "no licence" in caplog.text
    problems = "\n".join(registry.problems())
    for words in (
        "lost of sloppy failed to load",
        "not a subclass of framework.Decoder",
        "Lookup of sloppy and SyndromeTrellis of framework_plugins",
    ):
        assert words in problems
    assert registry.pick("decoder", "lookup", {"syndromes"}).__name__ == "Lookup"
    with pytest.raises(framework.InputError, match="two decoders are named syndrome-trellis"):
        registry.pick("decoder", "syndrome-trellis", {"syndromes"})


def decoder_that(answer):
    class Faulty(framework.Decoder):
        def compile(self, code, channel):
            return self

        def decode(self, seen):
            return answer(np.asarray(framework.compile_decoder("grand", code="steane").decode(seen).value))

    return Faulty()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda rows: rows[:, :3], "14 bits"),
        (lambda rows: rows[:0], "batch of"),
        (lambda rows: "done", "str"),
        (lambda rows: rows + 0.5, "0 nor 1"),
    ],
)
def test_a_wrong_answer_is_blamed_on_its_decoder(answer, words):
    with pytest.raises(framework.RunError, match=f"decoder Faulty failed.*{words}"):
        framework.run(code="steane", decoder=decoder_that(answer), p=0.1, shots=100)


@pytest.mark.parametrize(
    ("answer", "check"),
    [
        (lambda rows: rows[:, :3], "shapes"),
        (lambda rows: rows ^ (np.random.default_rng().random(rows.shape) < 0.03), "determinism"),
        (lambda rows: rows[::-1], "batch-size independence"),
        (lambda rows: 1 - rows, "noiseless round trip"),
    ],
)
def test_the_kit_finds_faults(answer, check):
    with pytest.raises(AssertionError, match=check):
        framework.testing.assert_conforms(decoder_that(answer), code="steane", channel="depolarizing:p=0.2")

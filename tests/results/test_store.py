import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import framework
from framework.engine.chain import Chain
from tests.support import counts

STUDY = {"code": "steane", "decoder": "grand", "p": [0.02, 0.1], "metric": "guesses", "workers": 1}


@pytest.fixture
def chunks_run(monkeypatch):
    done, run = [], Chain.run

    def spy(self, task):
        report = run(self, task)
        done.extend(range(task.first, task.first + len(report.table)))
        return report

    monkeypatch.setattr(Chain, "run", spy)
    return done


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"shots": 1234}, {"shots": 98765}),
        ({"shots": 98765}, {"shots": 1234}),
        ({"max_errors": 50}, {"precision": 0.05}),
        ({"shots": 10**5}, {"max_errors": 70}),
    ],
)
def test_resuming_equals_a_fresh_run(tmp_path, first, second):
    seed = framework.run(**STUDY, **first, store=tmp_path / "a.db")[0].seed
    resumed = framework.run(**STUDY, **second, store=tmp_path / "a.db")
    assert counts(resumed) == counts(framework.run(**STUDY, **second, seed=seed))


def test_only_missing_shots_are_run(tmp_path, chunks_run):
    options = STUDY | {"p": 0.1, "store": tmp_path / "a.db"}
    framework.run(**options, shots=10**5)
    last = chunks_run[-1]
    chunks_run.clear()
    framework.run(**options, shots=10**5)
    assert chunks_run == []
    framework.run(**options, shots=2 * 10**5)
    assert chunks_run[0] == last


def test_merging_counts_shared_chunks_once(tmp_path):
    runs = {"a": (1, 1000), "b": (1, 5000), "c": (2, 300)}
    results = {
        name: framework.run(**STUDY, seed=seed, shots=shots, store=tmp_path / name)
        for name, (seed, shots) in runs.items()
    }
    for _ in range(2):
        merged = framework.merge([tmp_path / name for name in "abcb"], output=tmp_path / "all")
        assert [found.shots for found in merged] == [5300, 5300]
        assert merged[1].errors == results["b"][1].errors + results["c"][1].errors


def test_identity_covers_parameters_files_and_revisions(tmp_path):
    @framework.plugin
    class Tagged(type(framework.make_code("steane"))):
        file: Path

    file, store = tmp_path / "tag", tmp_path / "a.db"
    sizes = []
    for content, revision, decoder in [
        ("a", 1, "grand"),
        ("a", 1, "grand"),
        ("b", 1, "grand"),
        ("b", 2, "grand"),
        ("b", 2, "grand:joint=true"),
    ]:
        file.write_text(content)
        Tagged.revision = revision
        framework.run(code=Tagged(file=file), decoder=decoder, p=0.1, shots=10, store=store)
        sizes.append(len(framework.load(store)))
    assert sizes == [1, 1, 2, 3, 4]


def test_a_store_of_format_1_opens_whole_and_resumes(tmp_path, chunks_run):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(Path(__file__).with_name("format-1.sql").read_text())
    found = framework.load(tmp_path / "old.db")
    assert [(one.shots, one.errors) for one in found] == [(5000, 25), (5000, 601), (2000, 103), (1024, 768)]
    assert found[2].metrics["bit_error"].value == 141 / 8000
    assert found[3].metrics["block_error"].value == pytest.approx(9.998e-8, rel=1e-4)
    resumed = framework.run(**STUDY, shots=20_000, store=tmp_path / "old.db")
    assert min(chunks_run) > 0
    assert counts(resumed) == counts(framework.run(**STUDY, shots=20_000, seed=7))


def test_versions_are_recorded(cli):
    cli("run --code steane --decoder grand --p 0.1 --shots 10 --store a.db")
    (run,) = json.loads(cli("show a.db --runs --format json").out)
    assert {"ecc-framework", "numpy", "numba", "stim"} <= set(run["versions"])


@pytest.mark.parametrize("kind", ["text", "database", "newer"])
def test_other_files_are_left_alone(refused, tmp_path, kind):
    path = tmp_path / "a.db"
    if kind == "text":
        path.write_text("my thesis")
    else:
        if kind == "newer":
            framework.run(**STUDY, shots=1, store=path)
        database = sqlite3.connect(path)
        database.executescript("CREATE TABLE mine (x); PRAGMA user_version = 99")
        database.close()
    before = path.read_bytes()
    refused("run --code steane --decoder grand --store a.db", "upgrade" if kind == "newer" else "not a results store")
    assert path.read_bytes() == before

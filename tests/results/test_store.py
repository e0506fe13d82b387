import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import stim

import framework
from framework.engine.chain import Chain
from framework.engine.planning.chunks import Chunks
from framework_plugins.decoders.guessing.grand import Grand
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


@pytest.mark.parametrize("lost", [1, 200, 1000, 4096, 9000])
def test_a_store_that_lost_its_end_is_refused_and_can_be_salvaged(cli, refused, tmp_path, lost):
    run = "run --code steane --decoder grand --p 0.01:0.6:0.01 --shots 100 --seed 1 --workers 1 --store"
    cli(f"{run} a.db")
    whole, cut = counts(framework.load(tmp_path / "a.db")), (tmp_path / "a.db").read_bytes()[:-lost]
    (tmp_path / "a.db").write_bytes(cut)
    for line in ("show a.db", "merge a.db -o b.db", f"{run} a.db"):
        refused(line, "a.db is damaged", "--salvage")
    cli("merge --salvage a.db -o c.db")
    assert (tmp_path / "a.db").read_bytes() == cut
    rescued = counts(framework.load(tmp_path / "c.db"))
    assert len(rescued) > 30
    assert all(one in whole for one in rescued if one[0] == 100), "others are at an earlier checkpoint"
    cli(f"{run} c.db")
    assert sorted(map(str, counts(framework.load(tmp_path / "c.db")))) == sorted(map(str, whole))


CIRCUIT = {"code": "surface-memory:d=3", "decoder": "bp-osd", "p": 0.02, "seed": 1, "shots": 300, "workers": 1}


@pytest.mark.parametrize("sampler", ["faults 1", "faults 99"])
def test_streams_of_one_seed_are_pooled_only_if_they_share_no_source(tmp_path, monkeypatch, sampler):
    (here,) = framework.run(**CIRCUIT, store=tmp_path / "a.db")
    monkeypatch.setattr("stim.__version__", "9.0.0")
    monkeypatch.setattr("framework.families.circuits.code.STREAM", sampler)
    monkeypatch.setattr(Chunks, "rng", lambda self, seed, chunk: np.random.default_rng([seed, chunk]))
    for name in ("b.db", "a.db"):
        (there,) = framework.run(**CIRCUIT, store=tmp_path / name)
    assert here.errors != there.errors
    (both,) = framework.merge([tmp_path / "a.db", tmp_path / "b.db"], output=tmp_path / "c.db")
    expected = (
        [(300, here.errors), (300, there.errors)] if sampler == "faults 1" else [(600, here.errors + there.errors)]
    )
    assert (both.shots, both.errors) in expected


def as_format_1(path, *stims, more_errors=0):
    """Rewrite a store as the first release, with these versions of stim, would have left it."""
    with closing(sqlite3.connect(path)) as db:
        db.executescript(f"""
            ALTER TABLE runs DROP COLUMN workers; DELETE FROM runs;
            CREATE TABLE old AS SELECT point, seed, chunks, partial, shots, errors + {more_errors} AS errors,
                errors_before, abandoned, seconds, tallies, stopped_by, shared FROM checkpoints;
            DROP TABLE checkpoints; ALTER TABLE old RENAME TO checkpoints; PRAGMA user_version = 1""")
        db.executemany("INSERT INTO runs VALUES (?, 1, ?)", [(one, json.dumps({"stim": one})) for one in stims])
        db.commit()


@pytest.mark.parametrize(("stims", "shots"), [(["1.2.3"], 600), (["1.2.3", stim.__version__], 300)])
def test_format_1_gets_its_streams_from_its_runs(tmp_path, stims, shots):
    for name in "ab":
        framework.run(**CIRCUIT, store=tmp_path / name)
    as_format_1(tmp_path / "a", stim.__version__)
    as_format_1(tmp_path / "b", *stims, more_errors=1)
    before = (tmp_path / "b").read_bytes()
    assert framework.merge([tmp_path / "a", tmp_path / "b"], output=tmp_path / "c")[0].shots == shots
    assert (tmp_path / "b").read_bytes() == before, "reading migrates a copy"


def test_a_store_of_format_2_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(Path(__file__).with_name("format-2.sql").read_text())
    assert [(one.shots, one.errors) for one in framework.load(tmp_path / "old.db")] == [
        (5000, 601),
        (1000, 77),
        (128, 120),
    ]


def test_old_counts_carry_over_a_revision_only_where_it_changed_nothing(tmp_path, monkeypatch):
    (tmp_path / "a.qc").write_text("3 1 2\n0 1 0\n\n0 1 1\n")
    options = {"code": ["hamming", f"linear:h={tmp_path / 'a.qc'}"], "decoder": "grand", "ebn0": 1, "shots": 10}
    for revision, points in ((1, 2), (2, 3), (3, 5)):
        monkeypatch.setattr(Grand, "revision", revision)
        framework.run(**options, store=tmp_path / "a.db")
        assert len(framework.load(tmp_path / "a.db")) == points


def test_a_path_is_no_uri(tmp_path, monkeypatch):
    """SQLite refuses a URI that names a server, as a UNC path would."""
    opened, connect = [], sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda name, **options: opened.append(name) or connect(name, **options))
    framework.run(**STUDY, shots=10, store=tmp_path / "a?b#c%41.db")
    assert opened == [tmp_path / "a?b#c%41.db"]

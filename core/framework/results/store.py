"""The results store: an SQLite file of checkpoints.

A checkpoint holds the sums over the first so many shots of one point under one seed and random stream. It is a
fact that any run would reproduce, so writing is a union: resuming, merging and two runs at once cannot count a chunk
twice.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any, Self

import attrs

from ..errors import StoreError
from . import schema
from .mixtures import stored_points
from .point import Point, make_point
from .points import Results
from .schema import COUNTS
from .totals import SAMPLE, Setting, Tally, Totals

UNFINISHED = "unfinished"
LISTING_SEED = 0  # a listing is the same for every seed, and is kept under this one
_LOCK_SECONDS = 30


@attrs.frozen(kw_only=True)
class Checkpoint:
    """Totals to keep. `replaces` is the shot count of an earlier checkpoint that is no longer worth keeping."""

    setting: Setting
    seed: int
    stream: str = ""
    totals: Totals
    stopped_by: str = UNFINISHED
    replaces: int | None = None


class Store:
    """An open store. Without `create` the file must exist."""

    def __init__(self, path: str | PathLike[str], *, create: bool = False) -> None:
        self.path = Path(path).expanduser()
        schema.refuse_foreign_file(self.path, may_be_missing=create)
        self._run = 0
        with self._translated():
            self._db = sqlite3.connect(self.path.absolute(), timeout=_LOCK_SECONDS, isolation_level=None)
        try:
            self._prepare(create)
        except BaseException:
            self._db.close()
            raise

    def _prepare(self, create: bool) -> None:
        """An older format is brought up to date for writing. For reading, a copy in memory is."""
        with self._transaction(write=create):
            is_old = schema.format_of(self._db, self.path, create=create) < schema.FORMAT_VERSION
            schema.check_whole(self._db, self.path)
            if is_old and create:
                schema.migrate(self._db)
        if is_old and not create:
            with self._translated(), closing(self._db) as file:
                self._db = sqlite3.connect(":memory:", isolation_level=None)
                file.backup(self._db)
            with self._transaction(write=True):
                if schema.format_of(self._db, self.path, create=False) < schema.FORMAT_VERSION:
                    schema.migrate(self._db)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()

    def begin_run(self, settings: Iterable[Setting], seed: int | None, drawn: int, versions: Mapping[str, str]) -> int:
        """Record a run with its points, in order, and return its seed.

        Without a given `seed`, that is the seed last used for any of these points, else the seed last
        used at all, else the one `drawn`.
        """
        with self._transaction(write=True):
            keys = {self._add_point(setting) for setting in settings}
            if seed is None:
                pairs = self._db.execute("SELECT DISTINCT point, seed FROM checkpoints")
                used = {used_seed for key, used_seed in pairs if key in keys}
                latest = [row[0] for row in self._db.execute("SELECT seed FROM runs ORDER BY rowid DESC")]
                seed = [*(candidate for candidate in latest if candidate in used), *latest, drawn][0]
            started = datetime.now(UTC).isoformat(timespec="microseconds")
            self._run = self._add_run({"started": started, "seed": seed, "versions": versions, "workers": []})
        return seed

    def record_worker(self, versions: Mapping[str, str]) -> None:
        """Add a worker's packages to the run that was begun."""
        with self._transaction(write=True):
            (known,) = self._db.execute("SELECT workers FROM runs WHERE rowid = ?", (self._run,)).fetchone()
            workers = json.dumps([*json.loads(known), versions])
            self._db.execute("UPDATE runs SET workers = ? WHERE rowid = ?", (workers, self._run))

    def runs(self) -> list[dict[str, Any]]:
        with self._transaction():
            rows = self._db.execute("SELECT started, seed, versions, workers FROM runs ORDER BY rowid").fetchall()
            return [
                {"started": started, "seed": seed, "versions": json.loads(versions), "workers": json.loads(workers)}
                for started, seed, versions, workers in rows
            ]

    def history(self, key: str, seed: int, stream: str) -> list[Totals]:
        """A point's checkpoints under one seed, the furthest first."""
        with self._translated():
            query = f"SELECT {', '.join(COUNTS)}, tallies FROM checkpoints WHERE point = ? AND seed = ?"
            rows = self._db.execute(f"{query} AND stream = ? ORDER BY shots DESC", (key, seed, stream))
            return [_totals(row) for row in rows]

    def save(self, checkpoints: Iterable[Checkpoint], concluded: Iterable[Setting] = ()) -> None:
        """Write all of the checkpoints and conclusions, or none."""
        with self._transaction(write=True):
            for setting in concluded:
                self._add_point(setting)
            for checkpoint in checkpoints:
                self._add(checkpoint)

    def absorb(self, others: Iterable["Store"]) -> None:
        """Add everything in other stores, or nothing."""
        content = [(other.runs(), other._checkpoints(), other._settings()) for other in others]
        with self._transaction(write=True):
            known = set(self._db.execute("SELECT started, seed FROM runs"))
            for runs, checkpoints, settings in content:
                for setting in settings.values():
                    self._add_point(setting)
                for run in runs:
                    if (identity := (run["started"], run["seed"])) not in known:
                        known.add(identity)
                        self._add_run(run)
                for checkpoint in checkpoints:
                    self._add(checkpoint)

    def results(self) -> Results:
        """Each point at its furthest checkpoint, with different seeds and streams pooled."""
        furthest: dict[str, dict[tuple[int, str], Checkpoint]] = {}
        for checkpoint in self._checkpoints():
            seeds = furthest.setdefault(checkpoint.setting.key, {})
            if earlier := seeds.get((checkpoint.seed, checkpoint.stream)):
                # A metric that only a shorter run asked for keeps its own, smaller, number of shots.
                tallies = {**earlier.totals.tallies, **checkpoint.totals.tallies}
                checkpoint = attrs.evolve(checkpoint, totals=attrs.evolve(checkpoint.totals, tallies=tallies))
            seeds[checkpoint.seed, checkpoint.stream] = checkpoint
        samples = {key: _independent(list(seeds.values())) for key, seeds in furthest.items()}
        settings = self._settings()
        points = _mixed(settings.values(), samples.values())
        for key, found in samples.items():
            if not settings[key].mixture:
                stopped_by = found[0].stopped_by if len(found) == 1 else "pooled"
                points[key] = make_point(settings[key], sorted({one.seed for one in found}), _pooled(found), stopped_by)
        return Results(points[key] for key in settings if key in points)

    def _settings(self) -> dict[str, Setting]:
        with self._translated():
            rows = self._db.execute("SELECT key, setting FROM points ORDER BY rowid")
            return {key: Setting.from_dict(json.loads(text)) for key, text in rows}

    def _checkpoints(self) -> list[Checkpoint]:
        with self._transaction():
            settings = self._settings()
            query = f"""SELECT point, seed, stream, stopped_by, {", ".join(COUNTS)}, tallies
                FROM checkpoints JOIN points ON point = key ORDER BY points.rowid, seed, stream, shots, cut DESC"""
            return [
                Checkpoint(setting=settings[key], seed=seed, stream=stream, stopped_by=stopped_by, totals=_totals(rest))
                for key, seed, stream, stopped_by, *rest in self._db.execute(query)
            ]

    def _add_run(self, run: Mapping[str, Any]) -> int:
        row = run["started"], run["seed"], json.dumps(run["versions"]), json.dumps(run["workers"])
        return self._db.execute("INSERT INTO runs VALUES (?, ?, ?, ?)", row).lastrowid or 0

    def _add_point(self, setting: Setting) -> str:
        key = setting.key
        known = self._db.execute("SELECT setting FROM points WHERE key = ?", (key,)).fetchone()
        if not known:
            self._db.execute("INSERT INTO points VALUES (?, ?)", (key, json.dumps(setting.to_dict())))
        elif setting.failed:
            merged = attrs.evolve(setting, failed={**json.loads(known[0]).get("failed", {}), **setting.failed})
            self._db.execute("UPDATE points SET setting = ? WHERE key = ?", (json.dumps(merged.to_dict()), key))
        elif setting.concluded:
            earlier = json.loads(known[0]).get("concluded")
            if not earlier or earlier["counts"]["shots"] <= setting.concluded["counts"]["shots"]:
                self._db.execute("UPDATE points SET setting = ? WHERE key = ?", (json.dumps(setting.to_dict()), key))
        return key

    def _add(self, checkpoint: Checkpoint) -> None:
        totals, key = checkpoint.totals, self._add_point(checkpoint.setting)
        where, sample = (
            "WHERE point = ? AND seed = ? AND stream = ? AND shots = ? AND cut = ?",
            (key, checkpoint.seed, checkpoint.stream),
        )
        place = (*sample, totals.shots, totals.cut)
        tallies = {name: attrs.asdict(tally) for name, tally in totals.tallies.items()}
        known = self._db.execute(f"SELECT errors, tallies, stopped_by FROM checkpoints {where}", place).fetchone()
        if known is None:
            counts = [getattr(totals, name) for name in COUNTS]
            row = (*sample, *counts, json.dumps(tallies), checkpoint.stopped_by, False)
            self._db.execute(f"INSERT INTO checkpoints VALUES ({', '.join('?' * len(row))})", row)
        elif totals.cut:
            pass  # each is a fair sample, and they need not agree
        elif known[0] != totals.errors:
            raise StoreError(
                f"{self.path} has {known[0]} errors, not {totals.errors}, in the same {totals.shots} shots of "
                f"{checkpoint.setting.label}; {self._cause_of_conflict(checkpoint.seed)}"
            )
        else:
            stopped_by = checkpoint.stopped_by if known[2] == UNFINISHED else known[2]
            update = (json.dumps({**tallies, **json.loads(known[1])}), stopped_by, *place)
            self._db.execute(f"UPDATE checkpoints SET tallies = ?, stopped_by = ?, shared = 1 {where}", update)
        if checkpoint.replaces is not None:
            # A checkpoint that another run also wrote may be that run's latest.
            old = (*sample, checkpoint.replaces, False)
            self._db.execute(f"DELETE FROM checkpoints {where} AND NOT shared", old)

    def _cause_of_conflict(self, seed: int) -> str:
        seen: dict[str, set[str]] = {}
        for own, workers in self._db.execute("SELECT versions, workers FROM runs WHERE seed = ?", (seed,)):
            for name, version in (pair for one in [json.loads(own), *json.loads(workers)] for pair in one.items()):
                seen.setdefault(name, set()).add(version)
        if differing := [f"{name} {' and '.join(sorted(found))}" for name, found in seen.items() if len(found) > 1]:
            return f"seed {seed} was run with {', '.join(differing)}, so use another seed or another store"
        return "a plugin changed without raising its revision, or is not deterministic"

    @contextmanager
    def _transaction(self, *, write: bool = False) -> Iterator[None]:
        with self._translated(), self._db:
            self._db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise StoreError(f"cannot use the store {self.path}: {error}; what it held is intact") from error
        except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
            raise schema.damaged(self.path, error) from error


def _totals(row: Iterable[Any]) -> Totals:
    *counts, tallies = row
    found = {key: Tally.from_dict(data) for key, data in json.loads(tallies).items()}
    return Totals(**dict(zip(COUNTS, counts, strict=True)), tallies=found)


def _independent(checkpoints: list[Checkpoint]) -> list[Checkpoint]:
    """Of those with one seed whose streams may share shots, the furthest. A stream that is not known may be any."""

    def sources(checkpoint: Checkpoint) -> set[str]:
        return {source.partition("/")[0] for source in checkpoint.stream.split("+")}

    kept: dict[int, list[Checkpoint]] = {}
    for one in sorted(checkpoints, key=lambda checkpoint: -checkpoint.totals.shots):
        others = kept.setdefault(one.seed, [])
        if all(one.stream and other.stream and sources(one).isdisjoint(sources(other)) for other in others):
            others.append(one)
    return [one for seed in sorted(kept) for one in kept[seed]]


def _pooled(checkpoints: list[Checkpoint]) -> Totals:
    tallies: dict[str, Tally] = {}
    for checkpoint in checkpoints:
        for key, tally in checkpoint.totals.tallies.items():
            tallies[key] = tallies[key] + tally if key in tallies else tally
    counts: dict[str, Any] = {
        name: sum(getattr(checkpoint.totals, name) for checkpoint in checkpoints)
        for name in ("shots", "errors", "abandoned", "seconds")
    }
    return attrs.evolve(Totals(tallies=tallies), **counts)


def _mixed(settings: Iterable[Setting], samples: Iterable[list[Checkpoint]]) -> dict[str, Point]:
    """By key, the points that are estimated from samples."""
    families: dict[str, list[list[Checkpoint]]] = {}
    for found in samples:
        if found[0].setting.method == SAMPLE:
            families.setdefault(found[0].setting.mixture["family"], []).append(found)
    reported: dict[tuple[str, str], list[Setting]] = {}
    for setting in settings:
        if setting.method != SAMPLE and setting.mixture.get("family") in families:
            reported.setdefault((setting.mixture["family"], setting.method), []).append(setting)
    points: dict[str, Point] = {}
    for (family, _), members in reported.items():
        seeds = sorted({one.seed for found in families[family] for one in found} - {LISTING_SEED}) or [LISTING_SEED]
        points |= stored_points(members, seeds, [(found[0].setting, _pooled(found)) for found in families[family]])
    return points

"""The results store: an SQLite file of checkpoints.

A checkpoint holds the sums over the first so many shots of one point under one seed. It is a fact that
any run would reproduce, so writing is a union: resuming, merging and two runs at once cannot count a
chunk twice.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any, Self

import attrs

from ..errors import InputError, StoreError
from .mixtures import Layer, mixed_point
from .points import Results, make_point
from .totals import Setting, Tally, Totals

FORMAT_VERSION = 1
UNFINISHED = "unfinished"
_APPLICATION_ID = 0x45434346  # "ECCF"
_SQLITE_MAGIC = b"SQLite format 3\0"
_LOCK_SECONDS = 30
_COUNTS = ("chunks", "partial", "shots", "errors", "errors_before", "abandoned", "seconds")
_SCHEMA = (
    "CREATE TABLE runs (started TEXT NOT NULL, seed INTEGER NOT NULL, versions TEXT NOT NULL)",
    "CREATE TABLE points (key TEXT NOT NULL UNIQUE, setting TEXT NOT NULL)",
    """CREATE TABLE checkpoints (
        point TEXT NOT NULL, seed INTEGER NOT NULL,
        chunks INTEGER NOT NULL, partial INTEGER NOT NULL, shots INTEGER NOT NULL,
        errors INTEGER NOT NULL, errors_before INTEGER NOT NULL, abandoned INTEGER NOT NULL,
        seconds REAL NOT NULL, tallies TEXT NOT NULL, stopped_by TEXT NOT NULL, shared INTEGER NOT NULL,
        PRIMARY KEY (point, seed, shots)
    ) WITHOUT ROWID""",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


@attrs.frozen(kw_only=True)
class Checkpoint:
    """Totals to keep. `replaces` is the shot count of an earlier checkpoint that is no longer worth keeping."""

    setting: Setting
    seed: int
    totals: Totals
    stopped_by: str = UNFINISHED
    replaces: int | None = None


class Store:
    """An open store. Without `create` the file must exist."""

    def __init__(self, path: str | PathLike[str], *, create: bool = False) -> None:
        self.path = Path(path).expanduser()
        self._refuse_foreign_file(create)
        with self._translated():
            uri = f"{self.path.resolve().as_uri()}?mode={'rwc' if create else 'rw'}"
            self._db = sqlite3.connect(uri, uri=True, timeout=_LOCK_SECONDS, isolation_level=None)
        try:
            with self._transaction(write=create):
                self._check_format(create)
        except BaseException:
            self._db.close()
            raise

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
            self._db.execute("INSERT INTO runs VALUES (?, ?, ?)", (started, seed, json.dumps(versions)))
        return seed

    def runs(self) -> list[dict[str, Any]]:
        with self._transaction():
            rows = self._db.execute("SELECT started, seed, versions FROM runs ORDER BY rowid").fetchall()
            return [{"started": row[0], "seed": row[1], "versions": json.loads(row[2])} for row in rows]

    def history(self, key: str, seed: int) -> list[Totals]:
        """A point's checkpoints under one seed, the furthest first."""
        with self._translated():
            query = f"SELECT {', '.join(_COUNTS)}, tallies FROM checkpoints WHERE point = ? AND seed = ?"
            return [_totals(row) for row in self._db.execute(f"{query} ORDER BY shots DESC", (key, seed))]

    def save(self, checkpoints: Iterable[Checkpoint]) -> None:
        """Write all of the checkpoints, or none."""
        with self._transaction(write=True):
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
                        self._db.execute("INSERT INTO runs VALUES (?, ?, ?)", (*identity, json.dumps(run["versions"])))
                for checkpoint in checkpoints:
                    self._add(checkpoint)

    def results(self) -> Results:
        """Each point at its furthest checkpoint, with different seeds pooled."""
        furthest: dict[str, dict[int, Checkpoint]] = {}
        for checkpoint in self._checkpoints():
            seeds = furthest.setdefault(checkpoint.setting.key, {})
            if earlier := seeds.get(checkpoint.seed):
                # A metric that only a shorter run asked for keeps its own, smaller, number of shots.
                tallies = {**earlier.totals.tallies, **checkpoint.totals.tallies}
                checkpoint = attrs.evolve(checkpoint, totals=attrs.evolve(checkpoint.totals, tallies=tallies))
            seeds[checkpoint.seed] = checkpoint
        families, points = _families(furthest.values()), []
        for key, setting in self._settings().items():
            if key in furthest and not setting.mixture:
                found = list(furthest[key].values())
                stopped_by = found[0].stopped_by if len(found) == 1 else "pooled"
                points.append(make_point(setting, list(furthest[key]), _pooled(found), stopped_by))
            elif "chance" in setting.mixture and setting.mixture["family"] in families:
                layers, used = families[setting.mixture["family"]]
                points.append(mixed_point(setting, sorted(used) or [0], layers, "pooled"))
        return Results(points)

    def _settings(self) -> dict[str, Setting]:
        with self._translated():
            rows = self._db.execute("SELECT key, setting FROM points ORDER BY rowid")
            return {key: Setting.from_dict(json.loads(text)) for key, text in rows}

    def _checkpoints(self) -> list[Checkpoint]:
        with self._transaction():
            settings = self._settings()
            query = f"""SELECT point, seed, stopped_by, {", ".join(_COUNTS)}, tallies
                FROM checkpoints JOIN points ON point = key ORDER BY points.rowid, seed, shots"""
            return [
                Checkpoint(setting=settings[key], seed=seed, stopped_by=stopped_by, totals=_totals(rest))
                for key, seed, stopped_by, *rest in self._db.execute(query)
            ]

    def _add_point(self, setting: Setting) -> str:
        key = setting.key
        if not self._db.execute("SELECT 1 FROM points WHERE key = ?", (key,)).fetchone():
            self._db.execute("INSERT INTO points VALUES (?, ?)", (key, json.dumps(setting.to_dict())))
        return key

    def _add(self, checkpoint: Checkpoint) -> None:
        totals, key = checkpoint.totals, self._add_point(checkpoint.setting)
        where, place = "WHERE point = ? AND seed = ? AND shots = ?", (key, checkpoint.seed, totals.shots)
        tallies = {name: attrs.asdict(tally) for name, tally in totals.tallies.items()}
        known = self._db.execute(f"SELECT errors, tallies, stopped_by FROM checkpoints {where}", place).fetchone()
        if known is None:
            counts = [getattr(totals, name) for name in _COUNTS]
            row = (key, checkpoint.seed, *counts, json.dumps(tallies), checkpoint.stopped_by, False)
            self._db.execute(f"INSERT INTO checkpoints VALUES ({', '.join('?' * len(row))})", row)
        elif known[0] != totals.errors:
            raise StoreError(
                f"{self.path} has {known[0]} errors, not {totals.errors}, in the same {totals.shots} shots of "
                f"{checkpoint.setting.label}; a plugin changed without raising its revision, or is not deterministic"
            )
        else:
            stopped_by = checkpoint.stopped_by if known[2] == UNFINISHED else known[2]
            update = (json.dumps({**tallies, **json.loads(known[1])}), stopped_by, *place)
            self._db.execute(f"UPDATE checkpoints SET tallies = ?, stopped_by = ?, shared = 1 {where}", update)
        if checkpoint.replaces is not None:
            # A checkpoint that another run also wrote may be that run's latest.
            old = (key, checkpoint.seed, checkpoint.replaces)
            self._db.execute(f"DELETE FROM checkpoints {where} AND NOT shared", old)

    def _refuse_foreign_file(self, create: bool) -> None:
        try:
            with self.path.open("rb") as file:
                start = file.read(len(_SQLITE_MAGIC))
        except OSError as error:
            if create and isinstance(error, FileNotFoundError) and self.path.parent.is_dir():
                return
            raise InputError(f"cannot open the store {self.path}: {error.strerror}") from None
        if start not in (b"", _SQLITE_MAGIC):
            raise self._not_a_store()

    def _check_format(self, create: bool) -> None:
        application = self._db.execute("PRAGMA application_id").fetchone()[0]
        version = self._db.execute("PRAGMA user_version").fetchone()[0]
        blank = not (application or version or self._db.execute("SELECT 1 FROM sqlite_master").fetchone())
        if blank and create:
            for statement in _SCHEMA:
                self._db.execute(statement)
        elif application != _APPLICATION_ID:
            raise self._not_a_store()
        elif version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has store format {version}, and this release reads up to {FORMAT_VERSION}; "
                "upgrade ecc-framework"
            )

    def _not_a_store(self) -> InputError:
        return InputError(f"{self.path} is not a results store, and was left as it is; name another file")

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
            raise InputError(f"the store {self.path} is damaged, and was left as it is: {error}") from error


def _totals(row: Iterable[Any]) -> Totals:
    *counts, tallies = row
    found = {key: Tally.from_dict(data) for key, data in json.loads(tallies).items()}
    return Totals(**dict(zip(_COUNTS, counts, strict=True)), tallies=found)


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


def _families(points: Iterable[Mapping[int, Checkpoint]]) -> dict[str, tuple[dict[int, Layer], set[int]]]:
    """Each family's strata by weight, with the seeds that sampled them. A whole listing replaces samples."""
    families: dict[str, tuple[dict[int, Layer], set[int]]] = {}
    for seeds in points:
        found = list(seeds.values())
        if "weight" in (mixture := found[0].setting.mixture):
            layers, used = families.setdefault(mixture["family"], ({}, set()))
            layer, known = Layer.of(found[0].setting, _pooled(found)), layers.get(mixture["weight"])
            if known is None or layer.is_exact or (known.patterns and not known.is_exact):
                layers[mixture["weight"]] = layer
            used.update(() if layer.patterns else seeds)
    return families

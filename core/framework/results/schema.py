"""The store's file: its tables, the steps from older formats, and the signs of damage."""

import json
import sqlite3
from pathlib import Path

from ..errors import InputError

FORMAT_VERSION = 2
COUNTS = ("chunks", "partial", "cut", "shots", "errors", "errors_before", "abandoned", "seconds")
_APPLICATION_ID = 0x45434346  # "ECCF"
_SQLITE_MAGIC = b"SQLite format 3\0"
_CHECKPOINTS = """CREATE TABLE checkpoints (
    point TEXT NOT NULL, seed INTEGER NOT NULL, stream TEXT NOT NULL,
    chunks INTEGER NOT NULL, partial INTEGER NOT NULL, cut INTEGER NOT NULL, shots INTEGER NOT NULL,
    errors INTEGER NOT NULL, errors_before INTEGER NOT NULL, abandoned INTEGER NOT NULL,
    seconds REAL NOT NULL, tallies TEXT NOT NULL, stopped_by TEXT NOT NULL, shared INTEGER NOT NULL,
    PRIMARY KEY (point, seed, stream, shots, cut)
) WITHOUT ROWID"""
_SCHEMA = (
    "CREATE TABLE runs (started TEXT NOT NULL, seed INTEGER NOT NULL, versions TEXT NOT NULL, workers TEXT NOT NULL)",
    "CREATE TABLE points (key TEXT NOT NULL UNIQUE, setting TEXT NOT NULL)",
    _CHECKPOINTS,
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_CHANNELS_OF_STIM = ("as-written", "circuit-noise", "phenomenological")  # in format 1


def not_a_store(path: Path) -> InputError:
    return InputError(f"{path} is not a results store, and was left as it is; name another file")


def damaged(path: Path, cause: object) -> InputError:
    return InputError(
        f"the store {path} is damaged ({' '.join(str(cause).split())[:100]}), and was left as it is; copy it again, "
        f"or recover what it holds with: framework merge --salvage {path} --output NEW.db"
    )


def refuse_foreign_file(path: Path, *, may_be_missing: bool) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(len(_SQLITE_MAGIC))
    except OSError as error:
        if may_be_missing and isinstance(error, FileNotFoundError) and path.parent.is_dir():
            return
        raise InputError(f"cannot open the store {path}: {error.strerror}") from None
    if start not in (b"", _SQLITE_MAGIC):
        raise not_a_store(path)


def format_of(db: sqlite3.Connection, path: Path, *, create: bool) -> int:
    """Within a transaction. With `create`, a blank file becomes a store."""
    application, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
    if create and not (application or version or db.execute("SELECT 1 FROM sqlite_master").fetchone()):
        for statement in _SCHEMA:
            db.execute(statement)
        return FORMAT_VERSION
    if application != _APPLICATION_ID:
        raise not_a_store(path)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has store format {version}, and this release reads up to {FORMAT_VERSION}; upgrade ecc-framework"
        )
    return int(version)


def check_whole(db: sqlite3.Connection, path: Path) -> None:
    """SQLite reads the missing end of a page as zeros, and passes over the rows that were there."""
    if missing := -path.stat().st_size % db.execute("PRAGMA page_size").fetchone()[0]:
        raise damaged(path, f"it is cut off: at least its last {missing:,} bytes are missing")
    if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise damaged(path, verdict.splitlines()[-1])


def migrate(db: sqlite3.Connection) -> None:
    """From format 1, within a transaction. A circuit's stream is that of every stim that has run with its seed."""
    versions: dict[int, set[str]] = {}
    for seed, text in db.execute("SELECT seed, versions FROM runs"):
        versions.setdefault(seed, set()).add(f"stim {json.loads(text).get('stim')}")
    settings = db.execute("SELECT key, setting FROM points")
    circuits = {key for key, text in settings if json.loads(text)["channel"]["name"] in _CHANNELS_OF_STIM}
    db.create_function("stream_of", 2, lambda key, seed: "+".join(sorted(versions.get(seed, ()))) * (key in circuits))
    for statement in (
        "ALTER TABLE runs ADD COLUMN workers TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE checkpoints RENAME TO earlier",
        _CHECKPOINTS,
        """INSERT INTO checkpoints SELECT point, seed, stream_of(point, seed), chunks, partial, 0, shots, errors,
            errors_before, abandoned, seconds, tallies, stopped_by, shared FROM earlier""",
        "DROP TABLE earlier",
        f"PRAGMA user_version = {FORMAT_VERSION}",
    ):
        db.execute(statement)

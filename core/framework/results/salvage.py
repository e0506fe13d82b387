"""The rows of a damaged store that can still be read, as a store of their own."""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, warn
from .schema import format_of, refuse_foreign_file

_JSON_COLUMNS = {"versions", "workers", "setting", "tallies"}
_PAGE_SIZE, _PAGE_COUNT = slice(16, 18), slice(28, 32)  # in SQLite's header

_Cell = int | float | str | bytes | None


def salvage_store(path: Path, output: Path) -> None:
    """Write them to a new file. Each checkpoint stands alone, so those that are left are still right."""
    refuse_foreign_file(path, may_be_missing=False)
    padded = Path(shutil.copyfile(path, output.with_suffix(".padded")))
    with padded.open("r+b") as file:
        header = file.read(100)
        size = int.from_bytes(header[_PAGE_SIZE]) * int.from_bytes(header[_PAGE_COUNT])
        file.truncate(max(size, padded.stat().st_size))
    with closing(sqlite3.connect(padded)) as old, closing(sqlite3.connect(output)) as new:
        old.text_factory = lambda data: data.decode(errors="replace")
        try:
            version = format_of(old, path, create=False)
            tables = old.execute("SELECT sql FROM sqlite_master WHERE type = 'table'").fetchall()
            application = old.execute("PRAGMA application_id").fetchone()[0]
        except sqlite3.DatabaseError:
            raise InputError(f"{path} has lost the list of its tables, so nothing can be recovered") from None
        new.executescript(";".join(sql for (sql,) in tables))
        new.executescript(f"PRAGMA application_id = {application}; PRAGMA user_version = {version}")
        for table in ("runs", "points"):
            for row in _numbered_rows(old, table):
                _insert(new, table, row)
        for (key,) in new.execute("SELECT key FROM points").fetchall():
            for order in ("", "DESC"):
                for row in _rows(old, f"SELECT * FROM checkpoints WHERE point = ? ORDER BY seed {order}", key):
                    _insert(new, "checkpoints", row)
        new.commit()
        (found,) = new.execute("SELECT count(DISTINCT point) FROM checkpoints").fetchone()
    warn(f"salvaged counts of {found:,} points from {path}; run the same command on the new store to redo the rest")


def _numbered_rows(db: sqlite3.Connection, table: str) -> Iterator[tuple[_Cell, ...]]:
    """One by one, since a scan ends at the first lost page. No row is shorter than 64 bytes."""
    size = db.execute("PRAGMA page_count").fetchone()[0] * db.execute("PRAGMA page_size").fetchone()[0]
    for number in range(1, size // 64):
        yield from _rows(db, f"SELECT * FROM {table} WHERE rowid = ?", number)


def _rows(db: sqlite3.Connection, query: str, value: _Cell) -> Iterator[tuple[_Cell, ...]]:
    with suppress(sqlite3.DatabaseError):
        cursor = db.execute(query, (value,))
        for row in cursor:
            cells = zip((column[0] for column in cursor.description), row, strict=True)
            if all(_is_whole(name, cell) for name, cell in cells):
                yield row


def _is_whole(column: str, cell: Any) -> bool:
    """Lost bytes read as zeros, and every row has text after its numbers."""
    try:
        return (
            cell is not None and "\0" not in str(cell) and (column not in _JSON_COLUMNS or json.loads(cell) is not None)
        )
    except (ValueError, TypeError):
        return False


def _insert(db: sqlite3.Connection, table: str, row: tuple[_Cell, ...]) -> None:
    db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)

"""How likely each operation is to fail: by its kind alone, or by a device's table."""

import math
from collections.abc import Mapping
from pathlib import Path

import attrs

from framework import InputError
from framework.formats import Record, read_records

KINDS = ("one", "two", "reset", "measure", "disturb", "idle", "wait")
TIMED_KINDS = ("one", "two", "reset", "measure")
_TIMES = ("t1", "t2", *(f"{kind}_time" for kind in TIMED_KINDS))
_OF_PAIRS = ("two", "two_time")
_ALL = ("*", "all", "any", "default")

Qubits = tuple[int, ...]


@attrs.frozen
class Rates:
    """Each column holds values by qubit or by pair. The value for no qubits is that of all the others."""

    columns: Mapping[str, Mapping[Qubits, float]]
    source: str = ""

    @classmethod
    def read(cls, path: Path) -> "Rates":
        columns: dict[str, dict[Qubits, float]] = {}
        for row in read_records(path, ("qubit", "partner", *KINDS, *_TIMES)):
            qubits = _qubits_in(row)
            for name in row.cells.keys() - {"qubit", "partner"}:
                if len(qubits) == 2 and name not in _OF_PAIRS:
                    raise row.error(f"{name} belongs to one qubit, so it needs a row with no partner")
                if len(qubits) == 1 and name in _OF_PAIRS:
                    raise row.error(f"{name} belongs to a pair, so it needs a partner, or the qubit `all`")
                if qubits in columns.setdefault(name, {}):
                    raise row.error(f"an earlier row already gives {name} for {_in_words(qubits)}")
                columns[name][qubits] = row.seconds(name) if name in _TIMES else row.probability(name)
        found = cls(columns, str(path))
        found._check()
        return found

    def _check(self) -> None:
        if not self.columns:
            raise InputError(f"{self.source} gives no rate and no time")
        if self.columns.keys().isdisjoint(_TIMES):
            return
        if missing := [name for name in _TIMES if name not in self.columns]:
            raise InputError(f"{self.source} gives times, but not {', '.join(missing)}; decay needs them all")
        for qubits in self.columns["t1"].keys() | self.columns["t2"].keys():
            t1, t2 = (self.columns[name].get(qubits, self.columns[name].get(())) for name in ("t1", "t2"))
            if t1 is not None and t2 is not None and not 0 < t2 <= 2 * t1:
                raise InputError(f"{self.source}: t2 must be above 0 and at most twice t1, for {_in_words(qubits)}")

    @property
    def has_times(self) -> bool:
        return "t1" in self.columns

    @property
    def is_uniform(self) -> bool:
        return all(column.keys() == {()} for column in self.columns.values())

    def times(self, factors: Mapping[str, float]) -> "Rates":
        """With the rates of some kinds multiplied."""
        columns = {
            name: {qubits: value * factors.get(name, 1) for qubits, value in column.items()}
            for name, column in self.columns.items()
        }
        return attrs.evolve(self, columns=columns)

    def of(self, name: str, qubits: Qubits) -> float:
        """A pair's value serves both directions, unless the other has its own. A column that is not there is 0."""
        column = self.columns.get(name, {(): 0.0})
        for key in (qubits, qubits[::-1], ()):
            if key in column:
                return column[key]
        raise InputError(f"{self.source} has no {name} for {_in_words(qubits)}; add it, or a row for the qubit `all`")

    def decay(self, qubit: int, seconds: float) -> tuple[float, float, float]:
        """The chances of X, Y and Z after amplitude and phase damping, Pauli-twirled."""
        flip = -math.expm1(-seconds / self.of("t1", (qubit,))) / 4
        dephasing = -math.expm1(-seconds / self.of("t2", (qubit,))) / 2
        return flip, flip, max(dephasing - flip, 0.0)


def _qubits_in(row: Record) -> Qubits:
    if row.cells.get("qubit", "all").lower() in _ALL:
        if "partner" in row.cells and row.cells["partner"].lower() not in _ALL:
            raise row.error("a partner needs a qubit")
        return ()
    return tuple(row.index(column) for column in ("qubit", "partner") if column in row.cells)


def _in_words(qubits: Qubits) -> str:
    return ("all qubits", "qubit {}", "the pair {}, {}")[len(qubits)].format(*qubits)

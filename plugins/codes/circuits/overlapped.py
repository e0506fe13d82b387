"""A memory experiment whose rounds may overlap, for any stabilizer code, as the text of a stim circuit."""

from collections.abc import Iterable, Iterator

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix

from .paulis import letters_of, products


class Overlapped:
    """Step t of the schedule's round r is layer t + r `period`.

    Each ancilla is reset just before its own first gate, and measured just after its last. Detectors lie at (check,
    0 for a Z check or 1, period). A code that is not CSS has no product state to start from, so its checks and
    observables are measured without noise, at the start and at the end.
    """

    def __init__(self, generators: BinaryMatrix, schedule: Array, period: int | None) -> None:
        self._generators = generators
        self._n = generators.shape[1] // 2
        letters = letters_of(generators)
        self._checks = np.flatnonzero(generators.row_weights > 0).tolist()
        kinds = [set(letters[check].values()) for check in range(len(schedule))]
        self._is_css = all(kind in ({"X"}, {"Z"}, set()) for kind in kinds)
        self._is_z = [kind == {"Z"} for kind in kinds]
        first = np.flatnonzero((schedule >= 0).any(axis=0))[0]
        self.layers = period or int(np.flatnonzero((schedule >= 0).any(axis=0))[-1] - first + 3)
        self._steps: dict[int, list[tuple[int, str, str]]] = {}  # by layer of a round: a check, a gate and its qubits
        for check in self._checks:
            ancilla = self._n + check
            times = (np.flatnonzero(schedule[check] >= 0) + 1 - first).tolist()
            basis = "" if self._is_z[check] else "X"
            self._add(times[0] - 1, check, f"R{basis}", f"{ancilla}")
            self._add(times[-1] + 1, check, f"M{basis}", f"{ancilla}")
            for time, qubit in zip(times, schedule[check][schedule[check] >= 0].tolist(), strict=True):
                pair = f"{qubit} {ancilla}" if self._is_z[check] else f"{ancilla} {qubit}"
                self._add(time, check, "CX" if self._is_z[check] else f"C{letters[check][qubit]}", pair)
        gated = (time for time, steps in self._steps.items() if any(gate[0] == "C" for _, gate, _ in steps))
        self.depth = len({time % self.layers for time in gated})

    def _add(self, time: int, check: int, gate: str, qubits: str) -> None:
        self._steps.setdefault(time, []).append((check, gate, qubits))

    def text(self, rounds: int, suffix: str, logicals: BinaryMatrix, *, both_bases: bool) -> str:
        """`suffix` is X for a memory of that basis, and empty for Z. `logicals` are its observables, as rows (x|z)."""
        own = {check for check in self._checks if not self._is_css or self._is_z[check] != bool(suffix)}
        records = _Records()
        lines = list(self._start(suffix, logicals, records))
        lag = max(self._steps) // self.layers
        written = min(rounds, 2 * lag + 3)  # one period in the middle of so many rounds stands for all that are alike
        for period in range(written + lag):
            body = list(self._period(period, written, own, both_bases, records))
            is_repeated = period == lag + 1 and rounds > written
            lines += [f"REPEAT {rounds - written + 1} {{", *body, "}"] if is_repeated else body
        return "\n".join([*lines, *self._end(suffix, logicals, own, records)])

    def _exact_measurements(self, logicals: BinaryMatrix) -> Iterator[str]:
        yield f"MPP[noiseless] {' '.join(products(logicals))}"
        yield from (f"OBSERVABLE_INCLUDE({row}) rec[{row - logicals.shape[0]}]" for row in range(logicals.shape[0]))
        yield f"MPP[noiseless] {' '.join(filter(None, products(self._generators)))}"

    def _start(self, suffix: str, logicals: BinaryMatrix, records: "_Records") -> Iterator[str]:
        if self._is_css:
            yield f"R{suffix} {' '.join(map(str, range(self._n)))}"
        else:
            yield from self._exact_measurements(logicals)
            yield "TICK"
            records.measure(self._checks)

    def _period(self, period: int, rounds: int, own: set[int], both_bases: bool, records: "_Records") -> Iterator[str]:
        for layer in range(period * self.layers, (period + 1) * self.layers):
            by_gate: dict[str, list[tuple[int, str]]] = {}
            for start in range(0, rounds * self.layers, self.layers):
                for check, gate, qubits in self._steps.get(layer - start, ()):
                    by_gate.setdefault(gate, []).append((check, qubits))
            for gate, steps in sorted(by_gate.items(), key=lambda item: item[0] != "MX"):
                yield f"{gate} {' '.join(qubits for _, qubits in steps)}"
                if gate[0] == "M":
                    for check, results in records.measure([check for check, _ in steps]).items():
                        if check in own or (both_bases and len(results) > 1):
                            yield self._detector(check, results)
            if by_gate:
                yield "TICK"
        yield "SHIFT_COORDS(0, 0, 1)"

    def _end(self, suffix: str, logicals: BinaryMatrix, own: set[int], records: "_Records") -> Iterator[str]:
        n = self._n
        if not self._is_css:
            yield from self._exact_measurements(logicals)
            records.count += logicals.shape[0]
            yield from (self._detector(*found) for found in records.measure(self._checks).items())
            return
        yield f"M{suffix} {' '.join(map(str, range(n)))}"
        records.count += n
        for check in sorted(own):
            yield self._detector(check, [*self._generators.row(check) % n - n, records.latest[check] - records.count])
        for row in range(logicals.shape[0]):
            yield f"OBSERVABLE_INCLUDE({row}) {_in_words(logicals.row(row) % n - n)}"

    def _detector(self, check: int, results: Iterable[int]) -> str:
        return f"DETECTOR({check}, {int(not self._is_z[check])}, 0) {_in_words(results)}"


def _in_words(offsets: Iterable[int]) -> str:
    return " ".join(f"rec[{offset}]" for offset in offsets)


class _Records:
    def __init__(self) -> None:
        self.count = 0
        self.latest: dict[int, int] = {}

    def measure(self, checks: list[int]) -> dict[int, list[int]]:
        """For each check, how far back its new result is, and its one before if there is one."""
        places = {check: self.count + place for place, check in enumerate(checks)}
        self.count += len(checks)
        found = {check: [places[check], *([self.latest[check]] if check in self.latest else [])] for check in checks}
        self.latest |= places
        return {check: [place - self.count for place in own] for check, own in found.items()}

"""A CSS code's memory experiment, with an ancilla for each check, as the text of a stim circuit."""

from collections.abc import Iterable

import attrs
import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix


def _join(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def _records(offsets: Iterable[int]) -> str:
    return " ".join(f"rec[{offset}]" for offset in offsets)


@attrs.frozen
class _Ancillas:
    """Those of one basis, with the layers of a round in which they are reset and measured."""

    suffix: str  # of R and M
    checks: Array
    reset: int
    measured: int


class Extraction:
    """Data qubits come first, and then an ancilla for each check. Detectors lie at (check, 0 for Z or 1 for X, round).

    An ancilla is reset just before its basis's first gate, and measured just after the last.
    """

    def __init__(self, supports: BinaryMatrix, is_x: Array, schedule: Array) -> None:
        self._supports, self._is_x, self._n = supports, is_x, supports.shape[1]
        self._schedule = schedule[:, (schedule >= 0).any(axis=0)]
        self._groups, self.depth = [], self._schedule.shape[1]
        for suffix, checks in (("", np.flatnonzero(~is_x)), ("X", np.flatnonzero(is_x))):
            if len(busy := np.flatnonzero((self._schedule[checks] >= 0).any(axis=0))):
                measured = int(busy[-1]) + 1
                reset = int(busy[0]) - 1 if busy[0] else max(self.depth, measured + 1)  # at the end, for the next round
                self._groups.append(_Ancillas(suffix, checks, reset, measured))
        self._groups.sort(key=lambda group: (group.measured, not group.suffix))
        self.layers = 1 + max((max(group.reset, group.measured) for group in self._groups), default=0)

    def text(self, rounds: int, suffix: str, logicals: BinaryMatrix, *, both_bases: bool) -> str:
        """`suffix` is X for a memory of that basis, and empty for Z. `logicals` are its observables, as rows (x|z)."""
        order = [check for group in self._groups for check in group.checks.tolist()]
        back = {check: place - len(order) for place, check in enumerate(order)}
        own = [check for check in order if self._is_x[check] == bool(suffix)]
        data, n = _join(range(self._n)), self._n

        def detector(check: int, offsets: Iterable[int]) -> str:
            return f"DETECTOR({check}, {int(self._is_x[check])}, 0) {_records(offsets)}"

        def round_with(detectors: Iterable[str]) -> list[str]:
            return [*self._round(), *detectors, "SHIFT_COORDS(0, 0, 1)", "TICK"]

        lines = [f"R{suffix} {data}"]
        lines += [self._on(f"R{group.suffix}", group) for group in self._groups if group.reset > group.measured]
        lines += ["TICK", *round_with(detector(check, [back[check]]) for check in own)]
        if rounds > 1:
            changes = (detector(one, [back[one], back[one] - len(order)]) for one in (order if both_bases else own))
            lines += [f"REPEAT {rounds - 1} {{", *round_with(changes), "}"]
        lines.append(f"M{suffix} {data}")
        lines += [detector(check, [*self._supports.row(check) - n, back[check] - n]) for check in own]
        lines += [
            f"OBSERVABLE_INCLUDE({row}) {_records(logicals.row(row) % n - n)}" for row in range(logicals.shape[0])
        ]
        return "\n".join(lines)

    def _on(self, gate: str, group: _Ancillas) -> str:
        return f"{gate} {_join(self._n + group.checks)}"

    def _round(self) -> list[str]:
        lines = []
        for layer in range(self.layers):
            lines += [self._on(f"M{group.suffix}", group) for group in self._groups if group.measured == layer]
            lines += [self._on(f"R{group.suffix}", group) for group in self._groups if group.reset == layer]
            if layer < self.depth:
                checks = np.flatnonzero(self._schedule[:, layer] >= 0)
                pairs = np.stack([self._schedule[checks, layer], self._n + checks], axis=1)
                lines.append(f"CX {_join(np.where(self._is_x[checks, None], pairs[:, ::-1], pairs).ravel())}")
            lines.append("TICK")
        return lines[:-1]

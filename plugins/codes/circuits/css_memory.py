"""A memory experiment with ancillas and gates, for every stabilizer code."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from framework import Array, Channel, Check, InputError, Json, distance, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.circuits import CircuitCode, CircuitExperiment, StimSource
from framework.families.stabilizer import StabilizerCode
from framework.formats import whole_file

from .extraction import Extraction
from .overlapped import Overlapped
from .paulis import supports_of
from .schedules import (
    checked_schedule,
    coloured_schedule,
    layered_schedule,
    read_schedule,
    schedule_text,
    stated_period,
)
from .z_basis import in_z_basis

_MOST_GATES = 10_000_000
_BRIEF_SECONDS = 1.5
_PROVING_SECONDS = 10
_MOST_ROUNDS_SEARCHED = 3
_MAY_LOSE_DISTANCE = "its schedule is an edge colouring, whose hooks may cost distance"


@plugin
class MemoryCircuit(CircuitExperiment):
    """Rounds of syndrome extraction on any stabilizer code, with an ancilla for each check and gates on a schedule."""

    title = "memory"
    offers = CircuitCode.offers | {"layers", "rounds"}
    default_channel = "uniform-noise"
    omits_other_basis = True
    code: StabilizerCode = param("surface:d=3", help="a stabilizer code")
    rounds: int | None = param(None, help="of measurement; by default the code's distance", low=1, high=10**6)
    basis: Literal["z", "x"] = param("z", help="of the state that is kept")
    schedule: Literal["search"] | Path | tuple[tuple[int, ...], ...] | None = param(
        None, help="search, or a row for each check: the qubit that it meets in each step, or -1; by default the code's"
    )
    period: int | None = param(None, help="the layers from one round to the next, if they overlap", low=3, added=True)
    seed: int = param(0, help="of the search", low=0, added=True)

    def validate(self) -> None:
        if not isinstance(self.code, StabilizerCode) or self.code.ebits:
            raise InputError("code must be a stabilizer code without ebits")
        if not self.code.k:
            raise InputError("its code encodes no logical qubit; leave out a generator")
        if self.schedule == "search" and not self.code.stabilizers.is_css:
            raise InputError("the search is for CSS codes; give a schedule, or leave it out")
        if self.period and self.schedule in (None, "search"):
            raise InputError("period goes with a schedule of your own")

    @cached_property
    def round_count(self) -> int:
        if rounds := self.rounds or self.code.distance:
            return int(rounds)
        if not (found := distance(self.code, max_seconds=_PROVING_SECONDS, workers=1, progress=False)).exact:
            raise InputError("the code's distance is not known, so give rounds=")
        return found.low

    @property
    def reported_size(self) -> tuple[int, int]:
        return self.code.n, self.code.k

    @property
    def size_in_words(self) -> str:
        return str(self.code.size_in_words)

    def sizes(self) -> Mapping[str, int | None]:
        return {"d": self.code.known_distance(), "rounds": self.round_count, "qubits": self.n}

    def described_by(self) -> dict[str, Json]:
        return {"d": known} if (known := self.code.known_distance()) else {}

    @cached_property
    def _is_x(self) -> Array:
        return np.isin(np.arange(self.code.check_matrix.shape[0]), self.code.stabilizers.x_checks)

    @cached_property
    def _schedule(self) -> tuple[Array, int | None]:
        """Its table, and the period if rounds overlap."""
        group = self.code.stabilizers
        if len(group.matrix.indices) * self.round_count > _MOST_GATES:
            raise InputError(f"it would have more than the limit of {_MOST_GATES:,} gates")
        given = self.code.measurement_schedule() if self.schedule is None else self.schedule
        if given is None:
            if group.is_css:
                return coloured_schedule(supports_of(group.matrix), self._is_x), None
            return layered_schedule(group.matrix), None
        if isinstance(given, str):
            from .search.rounds import searched_schedule

            table, period = searched_schedule(group.matrix, BinaryMatrix.of(group.logicals), self.seed)
            return checked_schedule(table, group.matrix, period), period
        if isinstance(given, Path):
            stated = self.period or stated_period(given)
            return read_schedule(given, group.matrix, stated), stated
        if isinstance(given, tuple) and len(set(map(len, given))) > 1:
            raise InputError("a schedule's rows must be of one length; fill them up with -1")
        return checked_schedule(np.asarray(given), group.matrix, self.period), self.period

    @cached_property
    def _extraction(self) -> Extraction | Overlapped:
        group = self.code.stabilizers
        table, period = self._schedule
        if period is None and group.is_css:
            return Extraction(supports_of(group.matrix), self._is_x, table)
        return Overlapped(group.matrix, table, period)

    def warnings(self) -> Sequence[str]:
        if self.schedule is not None or self.code.measurement_schedule() is not None:
            return ()
        if supports_of(self.code.stabilizers.matrix).row_weights.max() < 4:  # such a check has no hooks
            return ()
        remedy = "schedule=search finds a better one" if self.code.stabilizers.is_css else "see `framework distance`"
        return [f"{_MAY_LOSE_DISTANCE}; {remedy}"]

    def write(self, path: Path, matrix: str | None = None) -> None:
        if matrix not in (None, "schedule"):
            raise InputError(f"there is no matrix {matrix!r}; a memory circuit has its schedule")
        text = schedule_text(*self._schedule)
        with whole_file(path) as file:
            file.write(text.encode())

    def noisy_circuit(self, channel: Channel | None) -> StimSource:
        import stim

        k = self.code.k
        rows = slice(0, k) if self.basis == "x" else slice(k, None)
        logicals = BinaryMatrix.of(self.code.stabilizers.logicals).take_rows(rows)
        suffix = "X" if self.basis == "x" else ""
        return stim.Circuit(
            self._extraction.text(self.round_count, suffix, logicals, both_bases=self.detectors == "all")
        )

    def noiseless_circuit(self, *, z_basis_only: bool) -> StimSource:
        plain = super().noiseless_circuit(z_basis_only=z_basis_only)
        return in_z_basis(plain) if z_basis_only else plain

    def facts(self) -> dict[str, Json]:
        """A few rounds have the faults that bound the distance of many."""
        short = self.with_values(
            rounds=min(self.round_count, _MOST_ROUNDS_SEARCHED), detectors="basis", postselect=None
        )
        found = distance(short, max_seconds=_BRIEF_SECONDS, workers=1, progress=False)
        return super().facts() | {
            "d": self.code.distance,
            "qubits": self.n,
            "rounds": self.round_count,
            "depth": self._extraction.depth,
            "layers_per_round": self._extraction.layers,
            "circuit_distance_upper_bound": found.high,
            "faults": list(found.witness),
            **({"warnings": list(self.warnings())} if self.warnings() else {}),
        }

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        if circuit is not None:
            raise InputError("a memory circuit is checked on its own; to check an encoder, name the code itself")
        try:
            self.noisy_circuit(None).detector_error_model()
        except ValueError as error:
            return [Check(name="determinism", passed=False, detail=str(error).partition("\n")[0])]
        return [Check(name="determinism", passed=True, detail="stim finds every detector and observable deterministic")]

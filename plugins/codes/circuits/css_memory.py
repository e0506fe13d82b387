"""A memory experiment with ancillas and gates, for every CSS code."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from framework import Channel, Check, InputError, Json, make_channel, make_code, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.circuits import CircuitCode, CircuitExperiment, StimSource
from framework.families.stabilizer import StabilizerCode

from .distance import lightest_faults
from .extraction import Extraction
from .schedules import checked_schedule, coloured_schedule, read_schedule
from .z_basis import in_z_basis

_MOST_GATES = 10_000_000


@plugin
class MemoryCircuit(CircuitExperiment):
    """Rounds of syndrome extraction on any CSS code, with an ancilla for each check and CNOTs on a schedule."""

    title = "memory"
    offers = CircuitCode.offers | {"layers", "rounds"}
    default_channel = "uniform-noise"
    omits_other_basis = True
    code: StabilizerCode = param("surface:d=3", help="a CSS code")
    rounds: int | None = param(None, help="of measurement; by default the code's distance", low=1, high=10**6)
    basis: Literal["z", "x"] = param("z", help="of the state that is kept")
    schedule: Path | tuple[tuple[int, ...], ...] | None = param(
        None, help="a row for each check: the qubit that it meets in each step, or -1; by default the code's own"
    )

    def validate(self) -> None:
        if not isinstance(self.code, StabilizerCode) or self.code.ebits or not self.code.stabilizers.is_css:
            raise InputError("code must be a CSS code without ebits; for another stabilizer code, use memory")
        if not self.code.k:
            raise InputError("its code encodes no logical qubit; leave out a generator")

    @cached_property
    def round_count(self) -> int:
        if not (rounds := self.rounds or self.code.distance):
            raise InputError("the code's distance is not known, so give rounds=")
        return int(rounds)

    @property
    def reported_size(self) -> tuple[int, int]:
        return self.code.n, self.code.k

    @property
    def size_in_words(self) -> str:
        return str(self.code.size_in_words)

    def sizes(self) -> Mapping[str, int | None]:
        return {"d": self.code.known_distance(), "rounds": self.round_count, "qubits": self.n}

    def described_by(self) -> dict[str, Json]:
        return {"d": distance} if (distance := self.code.known_distance()) else {}

    @cached_property
    def _extraction(self) -> Extraction:
        generators = self.code.stabilizers.matrix
        if len(generators.indices) * self.round_count > _MOST_GATES:
            raise InputError(f"it would have more than the limit of {_MOST_GATES:,} gates")
        supports, is_x = self._supports(generators), np.zeros(generators.shape[0], bool)
        is_x[self.code.stabilizers.x_checks] = True
        given = self.code.measurement_schedule() if self.schedule is None else self.schedule
        if given is None:
            return Extraction(supports, is_x, coloured_schedule(supports, is_x))
        if isinstance(given, Path):
            return Extraction(supports, is_x, read_schedule(given, supports, is_x))
        if isinstance(given, tuple) and len(set(map(len, given))) > 1:
            raise InputError("a schedule's rows must be of one length; fill them up with -1")
        return Extraction(supports, is_x, checked_schedule(np.asarray(given), supports, is_x))

    def _supports(self, rows: BinaryMatrix) -> BinaryMatrix:
        return BinaryMatrix(rows.indptr, rows.indices % self.code.n, self.code.n)

    def noisy_circuit(self, channel: Channel | None) -> StimSource:
        import stim

        n, k, is_x = self.code.n, self.code.k, self.basis == "x"
        operators = BinaryMatrix.of(self.code.stabilizers.logicals).take_rows(slice(0, k) if is_x else slice(k, None))
        logicals = operators.take_columns(slice(0, n) if is_x else slice(n, None))
        return stim.Circuit(
            self._extraction.text(self.round_count, "X" * is_x, logicals, both_bases=self.detectors == "all")
        )

    def noiseless_circuit(self, *, z_basis_only: bool) -> StimSource:
        plain = super().noiseless_circuit(z_basis_only=z_basis_only)
        return in_z_basis(plain) if z_basis_only else plain

    def facts(self) -> dict[str, Json]:
        one_basis = make_code(self, detectors="basis", postselect=None)
        faults = lightest_faults(one_basis.error_model(make_channel("uniform-noise:p=0.001")))
        return super().facts() | {
            "d": self.code.distance,
            "qubits": self.n,
            "rounds": self.round_count,
            "depth": self._extraction.depth,
            "layers_per_round": self._extraction.layers,
            "circuit_distance_upper_bound": faults and len(faults),
            "faults": faults,
        }

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        if circuit is not None:
            raise InputError("a memory circuit is checked on its own; to check an encoder, name the code itself")
        try:
            self.noisy_circuit(None).detector_error_model()
        except ValueError as error:
            return [Check(name="determinism", passed=False, detail=str(error).partition("\n")[0])]
        return [Check(name="determinism", passed=True, detail="stim finds every detector and observable deterministic")]

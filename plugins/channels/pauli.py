"""Pauli channels."""

import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from framework import Array, Bound, Code, InputError, Json, param, plugin
from framework.families.stabilizer import PauliChannel
from framework.formats import Record, read_records
from framework.traits import Ebits, has_trait

from .limits import depolarizing_limits

Probabilities = tuple[float, float, float]


class _Uniform(PauliChannel):
    def facts(self) -> dict[str, Json]:
        return dict(zip(("px", "py", "pz"), self.priors(1)[0, 1:].tolist(), strict=True))


@plugin
class _ByTotal(_Uniform):
    noise_parameter = "p"
    p: float = param(help="total probability of an error on a qubit", low=0, high=1)


@plugin
class Depolarizing(_ByTotal):
    """X, Y and Z, each with probability p/3."""

    def probabilities(self) -> Probabilities:
        return self.p / 3, self.p / 3, self.p / 3

    def bounds(self, code: Code) -> Sequence[Bound]:
        is_even = "stabilizers" in code.offers and not np.ptp(self.priors(code.n), axis=0).any()
        if not is_even or (has_trait(code, Ebits) and code.ebits):
            return ()
        return depolarizing_limits(code.n, code.k, 1 - float(self.priors(code.n)[0, 0]))


@plugin
class BitFlip(_ByTotal):
    """X with probability p."""

    def probabilities(self) -> Probabilities:
        return self.p, 0, 0


@plugin
class PhaseFlip(_ByTotal):
    """Z with probability p."""

    def probabilities(self) -> Probabilities:
        return 0, 0, self.p


@plugin
class BitPhaseFlip(_ByTotal):
    """Y with probability p."""

    def probabilities(self) -> Probabilities:
        return 0, self.p, 0


@plugin
class Biased(_ByTotal):
    """Mostly Z: eta = pz / (px + py), with px = py and p in all."""

    eta: float = param(10.0, help="the bias; 0.5 is depolarizing and inf is pure Z", low=0)

    def probabilities(self) -> Probabilities:
        each = self.p / (2 * (self.eta + 1))
        return each, each, self.p if math.isinf(self.eta) else self.p * self.eta / (self.eta + 1)


@plugin
class Pauli(_Uniform):
    """X, Y and Z with their own probabilities, for all qubits alike or from a file.

    The file has a row for each qubit, and the columns px, py and pz, or p for depolarizing noise. Its rows are in the
    order of the qubits, unless a column `qubit` numbers them.
    """

    title = "Pauli"

    px: float = param(0.0, help="probability of X", low=0, high=1)
    py: float = param(0.0, help="probability of Y", low=0, high=1)
    pz: float = param(0.0, help="probability of Z", low=0, high=1)
    file: Path | None = param(None, help="in their place, a table with a row for each qubit", added=True)

    def validate(self) -> None:
        if (total := self.px + self.py + self.pz) > 1 + 1e-12:
            raise InputError(f"px + py + pz must be at most 1, not {total:g}")
        if self.file and total:
            raise InputError("give either a file or px, py and pz")

    @cached_property
    def _table(self) -> Array:
        rows = read_records(str(self.file), ("qubit", "p", "px", "py", "pz"))
        used = {name for row in rows for name in row.cells.keys() & {"px", "py", "pz"}}
        return np.array([_letters_of(row, used) for row in _in_order(rows)])

    def probabilities(self) -> Probabilities | Array:
        return self._table if self.file else (self.px, self.py, self.pz)

    def facts(self) -> dict[str, Json]:
        return {"qubits": len(self._table)} if self.file else super().facts()


def _in_order(rows: list[Record]) -> list[Record]:
    """Qubits may be numbered from 0 or from 1."""
    if not any("qubit" in row.cells for row in rows):
        return rows
    for row in rows:
        if "qubit" not in row.cells:
            raise row.error("the qubit's number is missing")
    rows = sorted(rows, key=lambda row: row.index("qubit"))
    for expected, row in enumerate(rows, min(rows[0].index("qubit"), 1)):
        if row.index("qubit") != expected:
            raise row.error(f"expected qubit {expected} next; every qubit needs exactly one row")
    return rows


def _letters_of(row: Record, used: set[str]) -> Probabilities:
    """`used` has the letters' columns that some row fills. A gap in one may be a failed measurement, and is not 0."""
    letters = row.cells.keys() & used
    if bool(letters) == ("p" in row.cells):
        raise row.error("a row needs either p, or some of px, py and pz")
    if not letters:
        each = row.probability("p") / 3
        return each, each, each
    if lacking := used - letters:
        raise row.error(f"{min(lacking)} has no value; write 0 if there is no such error")
    px, py, pz = (row.probability(name) if name in letters else 0.0 for name in ("px", "py", "pz"))
    if px + py + pz > 1 + 1e-12:
        raise row.error("px + py + pz must be at most 1")
    return px, py, pz


@plugin
class _Damping(_Uniform):
    noise_parameter = "gamma"
    gamma: float = param(help="damping probability, before twirling", low=0, high=1)

    @property
    def lost_coherence(self) -> float:
        """1 - sqrt(1 - gamma), in a form that keeps its digits for small gamma."""
        return self.gamma / (1 + math.sqrt(1 - self.gamma))


@plugin
class AmplitudeDamping(_Damping):
    """Amplitude damping, Pauli-twirled: an approximation of the true channel."""

    def probabilities(self) -> Probabilities:
        return self.gamma / 4, self.gamma / 4, self.lost_coherence**2 / 4


@plugin
class PhaseDamping(_Damping):
    """Phase damping, Pauli-twirled, which leaves it as it is: a phase flip."""

    def probabilities(self) -> Probabilities:
        return 0, 0, self.lost_coherence / 2

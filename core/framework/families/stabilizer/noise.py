"""Independent Pauli noise on each qubit."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import ClassVar, Literal

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits
from ...errors import InputError
from ...parameters import param
from ...protocols import Array, Channel, Code
from ...protocols.noise import FaultSites
from ...traits import Ebits, Syndromes, has_trait
from ._placing import placer_for

_ROUNDING = 1e-12
_EbitNoise = Literal["depolarizing", "phase"]


def _added(default: object, help: str, low: float | None = None, high: float | None = None) -> Callable[[], object]:
    return partial(param, default, help=help, low=low, high=high, added=True)


@attrs.frozen
class PauliFrames:
    """What a stabilizer code sends. Pauli noise acts alike on every code state, so none is needed."""

    shots: int
    qubits: int


@attrs.frozen(eq=False)
class PauliErrors:
    """Errors as rows (x|z). `weights` is the number of shots that each row stands for, or None for one each.

    `erased` has a bit for each qubit, if the channel tells the decoder which ones it has erased.
    """

    errors: Bits
    weights: Array | None = None
    erased: Bits | None = None


@attrs.frozen(eq=False)
class _Sampler:
    """Every qubit is struck at the highest `rate`; `edges` (qubits, 3) then split a strike into X, Y, Z or nothing."""

    rate: float
    edges: Array


class _Qubits(FaultSites[PauliFrames, PauliErrors]):
    def __init__(self, chances: Array, code: Code) -> None:
        self.chances, self._code = chances, code

    @cached_property
    def checks(self) -> BinaryMatrix | None:
        """X, Y and Z on a qubit all have the checks of its two bits."""
        if not has_trait(self._code, Syndromes):
            return None
        matrix = self._code.check_matrix
        qubits = len(self.chances)
        edges = np.unique(matrix.indices % qubits * np.int64(matrix.shape[0]) + matrix.entry_rows)
        by_qubit = BinaryMatrix.from_entries(*np.divmod(edges, max(matrix.shape[0], 1)), (qubits, matrix.shape[0]))
        return by_qubit.take_rows(np.arange(qubits).repeat(3))

    def received(self, sent: PauliFrames, rows: Array, faults: Array) -> PauliErrors:
        (qubits, kinds), errors = np.divmod(faults, 3), Bits.zeros(sent.shots, 2 * sent.qubits)
        for bits, present in ((qubits, kinds < 2), (sent.qubits + qubits, kinds > 0)):
            errors.flip(rows[present], bits[present])
        return PauliErrors(errors)

    def names(self, faults: Array) -> list[str]:
        return [f"{'XYZ'[fault % 3]}{fault // 3}" for fault in faults.tolist()]


class PauliChannel(Channel[PauliFrames, PauliErrors]):
    """Independent Pauli noise on each qubit.

    A subclass gives the probabilities of X, Y and Z; this class samples them. An assisted code's ebits are
    noiseless unless `ebit` is given. The receiver's halves then follow the qubits that are sent.
    """

    needs = frozenset({"qubits"})
    offers = frozenset({"pauli-priors"})
    ebit: float = 0.0
    ebit_noise: _EbitNoise = "depolarizing"
    halves: int | None = None
    _family_parameters: ClassVar[Mapping[str, tuple[object, Callable[[], object]]]] = {
        "ebit": (float, _added(ebit, help="probability of an error on the receiver's half of an ebit", low=0, high=1)),
        "ebit_noise": (_EbitNoise, _added(ebit_noise, help="the kind of that error")),
        "halves": (int | None, _added(halves, help="the last so many qubits are such halves; the code sets it", low=0)),
    }

    @abstractmethod
    def probabilities(self) -> tuple[float, float, float] | Array:
        """(px, py, pz) for all qubits alike, or an array with such a row for each qubit."""

    def priors(self, qubits: int) -> Array:
        """The probabilities of I, X, Y and Z, with a row for each qubit."""
        given = np.asarray(self.probabilities(), float)
        sent = max(qubits - (self.halves or 0), 0)
        if given.shape not in ((3,), (sent, 3)):
            raise InputError(f"probabilities of shape {given.shape} do not suit {sent} qubits; give a row for each")
        if self.halves:
            held = (0, 0, self.ebit) if self.ebit_noise == "phase" else (self.ebit / 3,) * 3
            given = np.vstack([np.broadcast_to(given, (sent, 3)), np.broadcast_to(held, (qubits - sent, 3))])
        total = given.sum(axis=-1, keepdims=True)
        if not ((given >= 0).all() and (total <= 1 + _ROUNDING).all()):
            raise InputError("the probabilities of X, Y and Z must be at least 0 and sum to at most 1")
        identity = np.where(total > 1 - 1e-15, 0.0, 1 - total)
        return np.broadcast_to(np.concatenate([identity, given], axis=-1), (qubits, 4))

    def resolved(self, code: Code) -> "PauliChannel":
        ebits = code.ebits if has_trait(code, Ebits) else 0
        if self.halves is not None and self.halves != ebits:
            raise InputError(f"halves is {self.halves}, but the code has {ebits} ebits; leave it out")
        return self.with_values(halves=ebits) if self.ebit and ebits and self.halves is None else self

    def exposed(self, code: Code) -> Code:
        return code.with_halves if self.halves and has_trait(code, Ebits) else code

    def check(self, code: Code) -> None:
        self.priors(code.n)

    def activity(self, code: Code) -> float:
        return min(self._sampler(code.n).rate * code.n, 1.0)

    def apply(self, sent: PauliFrames, rng: np.random.Generator) -> PauliErrors:
        """Jump from one error to the next. Row 0 stands for all the shots in which nothing happened."""
        sampler, sites = self._sampler(sent.qubits), sent.shots * sent.qubits
        if sampler.rate == 0:
            return PauliErrors(Bits.zeros(1, 2 * sent.qubits), np.array([float(sent.shots)]))
        scale = -1 / math.log1p(-sampler.rate) if sampler.rate < 1 else 0.0
        expected = sites * sampler.rate
        draws = int(expected + 4 * math.sqrt(expected)) + 8
        gaps, choices = rng.standard_exponential(draws), rng.random(draws)
        while True:
            errors = Bits.zeros(min(len(gaps), sent.shots) + 1, 2 * sent.qubits)
            place_errors = placer_for(sent.qubits, sent.shots, len(gaps))
            if rows := place_errors(gaps, choices, scale, sampler.edges, sent.shots, errors.words):
                break
            gaps, choices = (np.append(gaps, rng.standard_exponential(draws)), np.append(choices, rng.random(draws)))
        weights = np.ones(rows)
        weights[0] = quiet = sent.shots - (rows - 1)
        kept = slice(0 if quiet else 1, rows)
        return PauliErrors(errors.take(kept), weights[kept])

    def fault_chances(self, code: Code) -> Sequence[float]:
        priors = self.priors(code.n)
        return priors[0, 1:].tolist() if (priors == priors[0]).all() else super().fault_chances(code)

    def with_faults(self, sent: PauliFrames, places: Array, letters: Array) -> PauliErrors:
        errors, rows = Bits.zeros(sent.shots, 2 * sent.qubits), np.arange(sent.shots)
        for qubits, kinds in zip(places.T, letters.T, strict=True):
            for bits, present in ((qubits, kinds < 2), (sent.qubits + qubits, kinds > 0)):
                errors.words[rows, bits >> 6] |= present.astype(np.uint64) << (bits & 63).astype(np.uint64)
        return PauliErrors(errors)

    def noise_source(self, code: Code) -> FaultSites[PauliFrames, PauliErrors]:
        return _Qubits(self.priors(code.n)[:, 1:], code)

    def _sampler(self, qubits: int) -> _Sampler:
        if qubits not in self._samplers:
            edges = np.cumsum(self.priors(qubits)[:, 1:], axis=1)
            rate = float(edges.max())
            self._samplers[qubits] = _Sampler(min(rate, 1.0), edges / (rate or 1))
        return self._samplers[qubits]

    @cached_property
    def _samplers(self) -> dict[int, _Sampler]:
        return {}

"""Lost qubits."""

from collections.abc import Sequence

import numpy as np

from framework import Array, Bound, Channel, Code, param, plugin
from framework.algebra import BinaryMatrix, Bits
from framework.families.stabilizer import PauliErrors, PauliFrames, StabilizerCode
from framework.methods import FaultSites
from framework.traits import Ebits, has_trait

from .limits import quantum_erasure_limits

_KINDS = ("erased I", "erased X", "erased Z", "erased Y", "X", "Z", "Y")
_LETTERS = np.array([0, 1, 2, 3, 1, 2, 3])  # x + 2z
_ERASED_KINDS = 4


@plugin
class Erasure(Channel[PauliFrames, PauliErrors]):
    """The quantum erasure channel. An erased qubit gets a uniform Pauli error, and the decoder is told which it is."""

    needs = frozenset({"stabilizers"})
    offers = frozenset({"erasures"})
    demands = frozenset({"heralds"})
    noise_parameter = "p"
    p: float = param(help="probability that a qubit is erased", low=0, high=1)
    depolarizing: float = param(0.0, help="probability of an unheralded error on each other qubit", low=0, high=0.75)

    def priors(self, qubits: int) -> Array:
        """Of I, X, Y and Z on a qubit that is not erased."""
        return np.tile([1 - self.depolarizing, *[self.depolarizing / 3] * 3], (qubits, 1))

    def apply(self, sent: PauliFrames, rng: np.random.Generator) -> PauliErrors:
        draws = rng.random((sent.shots, sent.qubits))
        # Depolarizing is a uniform Pauli error, the identity included, with 4/3 of its probability.
        struck = draws < self.p + (1 - self.p) * self.depolarizing * 4 / 3
        letters = rng.integers(4, size=draws.shape, dtype=np.uint8) * struck
        return PauliErrors(Bits.of(np.hstack([letters & 1, letters >> 1])), erased=Bits.of(draws < self.p))

    def noise_source(self, code: StabilizerCode) -> FaultSites[PauliFrames, PauliErrors]:
        unheralded = (1 - self.p) * self.depolarizing / 3
        return _Losses(np.tile([*[self.p / 4] * 4, *[unheralded] * 3], (code.n, 1)), code)

    def bounds(self, code: Code) -> Sequence[Bound]:
        intact = 1 - 0.75 * self.p - (1 - self.p) * self.depolarizing
        is_plain = not self.depolarizing and not (has_trait(code, Ebits) and code.ebits)
        limits = quantum_erasure_limits(code.n, code.k, self.p) if is_plain else ()
        return [Bound(name="unencoded", metric="block_error", value=1 - intact**code.k), *limits]


class _Losses(FaultSites[PauliFrames, PauliErrors]):
    def __init__(self, chances: Array, code: StabilizerCode) -> None:
        self.chances = chances
        by_bit = code.check_matrix.T.to_scipy()
        by_qubit = BinaryMatrix.of((by_bit[: code.n] + by_bit[code.n :]).astype(bool))
        self.checks = by_qubit.take_rows(np.arange(code.n).repeat(len(_KINDS)))

    def received(self, sent: PauliFrames, rows: Array, faults: Array) -> PauliErrors:
        qubits, kinds = np.divmod(faults, len(_KINDS))
        errors = Bits.zeros(sent.shots, 2 * sent.qubits)
        for half in (0, 1):
            is_set = _LETTERS[kinds] >> half & 1 == 1
            errors.flip(rows[is_set], half * sent.qubits + qubits[is_set])
        erased = Bits.zeros(sent.shots, sent.qubits)
        erased.flip(rows[kinds < _ERASED_KINDS], qubits[kinds < _ERASED_KINDS])
        return PauliErrors(errors, erased=erased)

    def names(self, faults: Array) -> list[str]:
        return [f"{_KINDS[fault % len(_KINDS)]}{fault // len(_KINDS)}" for fault in faults.tolist()]

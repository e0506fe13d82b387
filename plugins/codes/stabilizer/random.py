"""Cruz, Monteiro and Coutinho, Quantum Error Correction via Noise Guessing Decoding."""

import math
from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np

from framework import Array, InputError, Json, param, plugin
from framework.algebra import Bits
from framework.families.stabilizer import StabilizerCode, Stabilizers

_Gate = tuple[str, tuple[int, ...]]
_GENERATORS = (("H", (0,)), ("H", (1,)), ("S", (0,)), ("S", (1,)), ("CX", (0, 1)), ("CX", (1, 0)))
_MOST_GATES = 500_000


def _images(n: int, gates: Iterable[_Gate]) -> tuple[list[int], int]:
    """Where a circuit takes each X and then each Z, as a bit in the columns (x|z) and in the signs."""
    x, z, signs = [1 << qubit for qubit in range(n)], [1 << n + qubit for qubit in range(n)], 0
    for name, (one, *others) in gates:
        if name == "CX":
            (other,) = others
            signs ^= x[one] & z[other] & ~(x[other] ^ z[one])
            x[other], z[one] = x[other] ^ x[one], z[one] ^ z[other]
        else:
            signs ^= x[one] & z[one]
            x[one], z[one] = (z[one], x[one]) if name == "H" else (x[one], z[one] ^ x[one])
    return x + z, signs


@cache
def _two_qubit_cliffords() -> list[tuple[_Gate, ...]]:
    """A shortest circuit for each of the 720, up to Pauli gates."""
    circuits: list[tuple[_Gate, ...]] = [()]
    seen = {tuple(_images(2, ())[0])}
    for circuit in circuits:
        for gate in _GENERATORS:
            if (key := tuple(_images(2, (*circuit, gate))[0])) not in seen:
                seen.add(key)
                circuits.append((*circuit, gate))
    return circuits


@plugin
class RandomStabilizer(StabilizerCode):
    """The code of an encoder made of random Clifford gates, each on a random pair of qubits."""

    title = "random stabilizer"
    n: int = param(16, help="qubits", low=2, high=2000)
    k: int = param(4, help="logical qubits", low=1)
    gates: int | None = param(None, help="two-qubit Cliffords; by default n log2(n)²", low=0, high=_MOST_GATES)
    seed: int = param(0, help="of the encoder", low=0)

    def validate(self) -> None:
        if self.k >= self.n:
            raise InputError(f"k must be below n, but they are {self.k} and {self.n}")

    @property
    def _count(self) -> int:
        return round(self.n * math.log2(self.n) ** 2) if self.gates is None else self.gates

    @cached_property
    def _encoder(self) -> tuple[list[_Gate], Bits, Array]:
        """Its gates, and the images of X and Z with their signs."""
        n, choices = self.n, _two_qubit_cliffords()
        draws = np.random.default_rng(self.seed).integers([n, n - 1, len(choices)], size=(self._count, 3))
        gates = [
            (name, tuple((first + (1 + step) * place) % n for place in places))
            for first, step, choice in draws.tolist()
            for name, places in choices[choice]
        ]
        columns, mask = _images(n, gates)
        signs = np.asarray(Bits.from_ints([mask], 2 * n), bool)[0]
        # Pauli gates at the start give every logical operator the sign +.
        mends = [("Z", (qubit,)) for qubit in range(self.k) if signs[qubit]]
        mends += [("X", (qubit,)) for qubit in range(self.k) if signs[n + qubit]]
        return [*mends, *gates], Bits.from_ints(columns, 2 * n).transposed(), signs

    def build(self) -> Stabilizers:
        (_, images, signs), n, k = self._encoder, self.n, self.k
        ancillas = np.arange(n + k, 2 * n)
        return Stabilizers(images.take(ancillas), signs=signs[ancillas], logicals=images.take(np.r_[:k, n : n + k]))

    def circuit(self) -> str:
        lines = [f"{name} {' '.join(map(str, qubits))}" for name, qubits in self._encoder[0]]
        return "\n".join([f"I {self.n - 1}", *lines, ""])

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"two_qubit_cliffords": self._count}

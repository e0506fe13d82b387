"""Cuvelier, Lanham, La Cour and Heath, Quantum Codes in Classical Communication."""

import itertools
from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Literal

import numpy as np

from framework import Array, Bound, Channel, Check, Json, make_code, param, plugin
from framework.families.space_time import CodebookCode, line_packing
from framework.traits import IidRayleigh, has_trait

_TOLERANCE = 1e-5  # stim's state vectors are single precision


@plugin
class QuantumStbc(CodebookCode):
    """A noncoherent code: one qubit, protected by stabilizers against whatever mixes the antennas."""

    title = "quantum STBC"
    offers = CodebookCode.offers | {"encoded-qubit"}
    antennas: Literal[2, 4, 8, 16] = param(2, help="transmit antennas; a block takes twice as many uses")
    points: int = param(4, help="lines in the packing, a power of two")

    @property
    def lines(self) -> Array:
        """The qubit's state for each label."""
        return line_packing(self.points)

    @cached_property
    def twist(self) -> Array:
        """W, the Kronecker power of iY."""
        return reduce(np.kron, [np.array([[0, 1], [-1, 0]])] * self._qubits)

    @property
    def _qubits(self) -> int:
        return self.antennas.bit_length() - 1

    def build(self) -> Array:
        # With the first qubit in |+>, the stabilizers pair the others into Bell states, and in |->, into singlets.
        plain, twisted = self.lines[:, :1, None] * np.eye(self.antennas), self.lines[:, 1:, None] * self.twist
        return np.concatenate([plain + twisted, plain - twisted], axis=2)

    @property
    def generators(self) -> list[str]:
        """Equation 74."""
        return [
            "X" + 2 * ("I" * place + letter).ljust(self._qubits, "I")
            for place in range(self._qubits)
            for letter in "XZ"
        ]

    @cached_property
    def largest_overlap(self) -> float:
        return float(np.abs(np.triu(self.lines @ self.lines.conj().T, 1)).max() ** 2)

    def bounds(self, channel: Channel) -> Sequence[Bound]:
        branches = self.antennas * self.receivers(channel)
        if not (has_trait(channel, IidRayleigh) and channel.is_iid_rayleigh):
            return ()
        noise = channel.noise_variance(self.k / self.n)
        spread = noise * (noise + 2)
        pairwise = (spread / (spread + 1 - self.largest_overlap)) ** branches
        return [
            Bound(name="pairwise", metric="block_error", value=pairwise),
            Bound(name="union", metric="block_error", value=min((self.points - 1) * pairwise, 1.0)),
        ]

    def facts(self) -> dict[str, Json]:
        bound = 1 - self.points / (2 * (self.points - 1))
        return super().facts() | {
            "stabilizers": self.generators,
            "largest_overlap": self.largest_overlap,
            "overlap_bound": bound,
        }

    def circuit(self) -> str:
        return str(make_code("stabilizer", generators=self.generators).circuit())

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        import stim

        checks = list(make_code("stabilizer", generators=self.generators).verify(circuit))
        stabilizers = [stim.PauliString(text) for text in self.generators]
        errors = ["_" * (self._qubits + 1) + "".join(word) for word in itertools.product("IXZY", repeat=self._qubits)]
        syndromes = ["".join("10"[stim.PauliString(error).commutes(one)] for one in stabilizers) for error in errors]
        numbered = sum(int(syndrome, 2) == index for index, syndrome in enumerate(syndromes))
        vectors = self.codebook.swapaxes(1, 2).reshape(self.points, -1)
        moved = max(np.abs(vectors @ one.to_unitary_matrix(endian="big").T - vectors).max() for one in stabilizers)
        return [
            *checks,
            Check(
                name="theorem 5",
                passed=numbered == len(errors),
                detail=f"{numbered} of {len(errors)} errors have their number as syndrome",
            ),
            Check(
                name="codewords",
                passed=bool(moved < _TOLERANCE),
                detail=f"the stabilizers move them by at most {moved:.1g}",
            ),
        ]

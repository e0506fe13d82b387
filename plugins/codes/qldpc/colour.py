"""Bombin and Martin-Delgado, Topological Quantum Distillation."""

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import StabilizerCode, Stabilizers

_AROUND = ((-1, -1), (-1, 0), (0, -1), (0, 1), (1, 0), (1, 1))


@plugin
class Colour(StabilizerCode):
    """The triangular [[(3d²+1)/4,1,d]] colour code on the hexagonal, or 6.6.6, lattice."""

    d: int = param(5, help="the distance, which is odd", low=3, high=257)

    def validate(self) -> None:
        if not self.d % 2:
            raise InputError(f"d must be odd, such as {self.d - 1} or {self.d + 1}")

    def build(self) -> Stabilizers:
        # Every third site of a triangular lattice is a face, and the others are its corners.
        sites = [(row, column) for row in range(3 * (self.d - 1) // 2 + 1) for column in range(row + 1)]
        qubits = {site: index for index, site in enumerate(site for site in sites if sum(site) % 3 != 1)}
        faces = [
            [qubits[row + down, column + right] for down, right in _AROUND if (row + down, column + right) in qubits]
            for row, column in sites
            if (row, column) not in qubits
        ]
        checks = BinaryMatrix.from_supports(faces, len(qubits))
        return Stabilizers.from_css(checks, checks)

    def known_distance(self) -> int:
        return self.d

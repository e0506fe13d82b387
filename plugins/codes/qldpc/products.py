"""Hypergraph products, and the surface and toric codes."""

import itertools

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix, regular_matrix
from framework.families.stabilizer import StabilizerCode, Stabilizers, check_qubit_count
from framework.formats import MatrixSource, load_matrix

from .circulants import circulant


def _product(one: BinaryMatrix, other: BinaryMatrix) -> Stabilizers:
    (m1, n1), (m2, n2), identity = one.shape, other.shape, BinaryMatrix.identity
    check_qubit_count(n1 * n2 + m1 * m2)
    hx = BinaryMatrix.hstack([one.kron(identity(n2)), identity(m1).kron(other.T)])
    hz = BinaryMatrix.hstack([identity(n1).kron(other), one.T.kron(identity(m2))])
    return Stabilizers.from_css(hx, hz)


@plugin
class HypergraphProduct(StabilizerCode):
    """Tillich and Zémor's product of two classical codes, by default of a random (3,4)-regular one with itself."""

    h1: MatrixSource | None = param(None, help="the first code's checks")
    h2: MatrixSource | None = param(None, help="the second code's checks; by default the first's")
    length: int = param(16, help="of the random code, a multiple of 4", low=12, high=176)
    seed: int = param(0, help="of the random code", low=0)

    def validate(self) -> None:
        if self.h1 is None and self.h2 is not None:
            raise InputError("h2 needs h1")

    def build(self) -> Stabilizers:
        first = regular_matrix(self.length, 3, 4, self.seed) if self.h1 is None else load_matrix(self.h1)
        return _product(first, first if self.h2 is None else load_matrix(self.h2))


@plugin
class Toric(StabilizerCode):
    """Kitaev's [[2d²,2,d]] toric code."""

    d: int = param(5, help="the distance", low=2, high=158)

    def build(self) -> Stabilizers:
        ring = circulant(self.d, [0, 1])
        return _product(ring, ring)

    def measurement_schedule(self) -> Array:
        """North, west, east, south. On this lattice no order shortens a logical operator."""
        d, (rows, columns) = self.d, np.divmod(np.arange(self.d**2), self.d)

        def at(half: int, down: int, right: int) -> Array:
            return np.asarray(half * d * d + (rows + down) % d * d + (columns + right) % d)

        x_checks = [at(0, 0, 0), at(1, 0, -1), at(1, 0, 0), at(0, 1, 0)]
        z_checks = [at(1, -1, 0), at(0, 0, 0), at(0, 0, 1), at(1, 0, 0)]
        return np.hstack([x_checks, z_checks]).T

    def known_distance(self) -> int:
        return self.d


@plugin
class Surface(StabilizerCode):
    """The rotated [[d²,1,d]] surface code."""

    d: int = param(5, help="the distance", low=2, high=223)
    xzzx: bool = param(False, help="with a Hadamard on every other qubit, so that each check is XZZX", added=True)

    def _corners(self) -> tuple[list[list[int]], list[list[int]]]:
        """Of the X faces and of the Z faces, row by row, with -1 beyond the edge."""
        d = self.d
        faces: tuple[list[list[int]], list[list[int]]] = [], []
        for top, left in itertools.product(range(-1, d), repeat=2):
            is_z = (top + left) % 2
            # X faces hang over the top and bottom edges, and Z faces over the left and right.
            if 0 <= (top if is_z else left) < d - 1:
                corners = itertools.product((top, top + 1), (left, left + 1))
                faces[is_z].append([d * y + x if 0 <= y < d and 0 <= x < d else -1 for y, x in corners])
        return faces

    def build(self) -> Stabilizers:
        halves = ([[qubit for qubit in face if qubit >= 0] for face in kind] for kind in self._corners())
        n = self.d**2
        rows = Stabilizers.css_rows(*(BinaryMatrix.from_supports(half, n) for half in halves))
        if self.xzzx:
            is_turned = sum(np.divmod(rows.indices % n, self.d)) % 2
            rows = BinaryMatrix.from_entries(rows.entry_rows, (rows.indices + n * is_turned) % (2 * n), rows.shape)
        return Stabilizers(rows)

    def measurement_schedule(self) -> Array:
        """A fault halfway spreads to a face's last two qubits. They lie across the logical operator, not along it."""
        x_faces, z_faces = map(np.array, self._corners())
        return np.vstack([x_faces, z_faces[:, [0, 2, 1, 3]]])

    def known_distance(self) -> int:
        return self.d

"""Dual-containing and random sparse codes (Babar, sections 7.2.1 and 7.6)."""

from functools import cached_property
from typing import Literal

import numpy as np

from framework import InputError, Json, param, plugin
from framework.algebra import BinaryMatrix, GaloisField, independent_rows, rank, regular_matrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers

from .circulants import circulant

_DRAWS = 200


@plugin
class Bicycle(StabilizerCode):
    """MacKay's bicycle code: a random circulant beside its transpose, less k/2 rows."""

    n: int = param(800, help="qubits, an even number", low=4, high=MAX_QUBITS)
    k: int = param(400, help="logical qubits, an even number", low=0)
    weight: int = param(30, help="of a check, an even number", low=2, high=1000)
    seed: int = param(0, help="of the circulant", low=0)
    deletion: Literal["even", "last"] = param(
        "even", help="the rows that keep columns most even, or the last ones", added=True
    )

    def validate(self) -> None:
        if self.n % 2 or self.k % 2 or self.weight % 2:
            raise InputError("n, k and weight must be even")
        if self.k >= self.n or self.weight > self.n:
            raise InputError(f"k must be below n={self.n}, and weight at most n")

    @cached_property
    def _all_rows(self) -> BinaryMatrix:
        cycle = circulant(self.n // 2, _distinct_differences(self.n // 2, self.weight // 2, self.seed))
        return BinaryMatrix.hstack([cycle, cycle.T])

    def build(self) -> Stabilizers:
        full, wanted = self._all_rows, (self.n - self.k) // 2
        supports, checks_of = full.indices.reshape(-1, self.weight), full.T.indices.reshape(self.n, -1)
        # A row's load is the sum of its columns' weights. Removing the greatest lowers their variance most.
        load, kept = np.zeros(self.n // 2, np.int64), np.ones(self.n // 2, bool)
        for _ in range(self.k // 2):
            row = np.where(kept, load, load.min() - 1).argmax() if self.deletion == "even" else kept.sum() - 1
            kept[row] = False
            np.subtract.at(load, checks_of[supports[row]].ravel(), 1)
        # A dependent row would add to k, so a deleted one takes its place.
        order = np.argsort(~kept, kind="stable")
        rows = order[independent_rows(full.take_rows(order))][:wanted]
        if len(rows) < wanted:
            raise InputError(f"this circulant leaves at least k={self.n - 2 * len(rows)}; raise k, or change the seed")
        checks = full.take_rows(np.sort(rows))
        return Stabilizers.from_css(checks, checks)

    def facts(self) -> dict[str, Json]:
        facts = super().facts()
        # A deleted row commutes with every check, and so is a logical operator unless it depends on them.
        bound = facts.get("d_upper_bound")
        if isinstance(bound, int) and rank(self._all_rows) > self.blocks[0].rank:
            facts["d_upper_bound"] = min(bound, self.weight)
        return facts


def _distinct_differences(size: int, count: int, seed: int) -> list[int]:
    """Random shifts, each the one of several draws that repeats the fewest differences."""
    rng, shifts, used = np.random.default_rng(seed), np.zeros(1, np.int64), np.zeros(size, np.int64)
    for _ in range(count - 1):
        draws = rng.permutation(np.setdiff1d(np.arange(size), shifts))[:_DRAWS]
        gaps = (draws[:, None] - shifts) % size
        gaps = np.sort(np.minimum(gaps, size - gaps), axis=1)
        best = (used[gaps].sum(axis=1) + (np.diff(gaps) == 0).sum(axis=1) + (2 * gaps == size).sum(axis=1)).argmin()
        np.add.at(used, gaps[best], 1)
        shifts = np.append(shifts, draws[best])
    return list(shifts)


@plugin
class Unicycle(StabilizerCode):
    """MacKay's unicycle code: the circulant of a perfect difference set, with a column of ones."""

    offers = StabilizerCode.offers | {"column-of-ones"}
    s: int = param(3, help="the set has 2^s + 1 members, and n = 4^s + 2^s + 2", low=1, high=5)

    def build(self) -> Stabilizers:
        field, order = GaloisField(3 * self.s), 2**self.s
        size = order**2 + order + 1
        # Singer's set: the exponents whose trace down to GF(2^s) is zero.
        traces = np.bitwise_xor.reduce(field.powers[np.outer([1, order, order**2], np.arange(size)) % field.order])
        checks = BinaryMatrix.hstack([circulant(size, list(np.flatnonzero(traces == 0))), _ones(size)])
        return Stabilizers.from_css(checks, checks)


@plugin
class EuclideanGeometry(StabilizerCode):
    """Aly's code: points against the lines of EG(m, 2^s), with columns added to make it dual-containing."""

    title = "Euclidean geometry"
    offers = StabilizerCode.offers | {"column-of-ones"}

    m: int = param(2, help="the dimension", low=2, high=7)
    s: int = param(3, help="a line has 2^s points", low=1, high=6)

    def validate(self) -> None:
        points = 2 ** (self.m * self.s)
        if points * (points - 1) // (2**self.s * (2**self.s - 1)) + points >= MAX_QUBITS:
            raise InputError(f"the geometry has more lines than the limit of {MAX_QUBITS:,} qubits")

    def build(self) -> Stabilizers:
        field = GaloisField(self.m * self.s)
        directions = field.order // (2**self.s - 1)
        points, lines = np.arange(field.order + 1), []
        for direction in range(directions):
            cosets = points[:, None] ^ np.append(field.powers[direction::directions], 0)
            lines += cosets[cosets.min(axis=1) == points].tolist()
        # Two points share one line, and each is on an odd number, so one column of ones makes all overlaps even.
        incidence = BinaryMatrix.from_supports(lines, len(points)).T
        checks = BinaryMatrix.hstack([incidence, _ones(len(points))])
        return Stabilizers.from_css(checks, checks)


def _ones(rows: int) -> BinaryMatrix:
    return BinaryMatrix.of(np.ones((rows, 1)))


@plugin
class AssistedLdpc(StabilizerCode):
    """The entanglement-assisted code whose X and Z checks are one random regular matrix without 4-cycles."""

    title = "assisted LDPC"

    n: int = param(816, help="qubits", low=4, high=10_000)
    column_weight: int = param(3, help="checks of each kind on a qubit", low=1, high=50)
    row_weight: int = param(6, help="qubits in a check", low=2, high=200)
    seed: int = param(0, help="of the matrix", low=0)

    def build(self) -> Stabilizers:
        checks = regular_matrix(self.n, self.column_weight, self.row_weight, self.seed)
        return Stabilizers.from_css(checks, checks, assisted=True)

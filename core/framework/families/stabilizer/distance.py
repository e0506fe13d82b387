"""The distance of a stabilizer code: at once if it is small, and otherwise as problems to prove."""

from functools import partial

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits, DistanceProblem, LinearMap
from ...protocols import Array
from .group import Stabilizers

MAX_PATTERNS = 4_000_000


def exact_distance(group: Stabilizers, logical_flips: LinearMap) -> int | None:
    """The least weight of an undetected logical error, or None if that needs more than MAX_PATTERNS."""
    n = group.n
    if not group.k:
        return None
    # Fingerprints are linear, so they add like the errors: 128 bits of the syndrome, 64 of the logical flips.
    rng = np.random.default_rng(0)
    probes = rng.integers(2**64, size=(2, group.matrix.shape[0]), dtype=np.uint64)
    mixer = LinearMap(Bits.of(rng.integers(2, size=(64, 2 * group.k))))
    identity = BinaryMatrix.identity(2 * n)
    logical = [
        mixer(logical_flips(identity.take_rows(slice(start, start + 1024)).to_bits())).words[:, 0]
        for start in range(0, 2 * n, 1024)
    ]
    prints = np.stack([*map(group.check_matrix.T.times_words, probes), np.concatenate(logical)], axis=1)
    x, z = prints[:n], prints[n:]
    alphabets = [x[:, None], z[:, None]] if group.is_css else [np.stack([x, x ^ z, z], axis=1)]
    results = [_search(alphabet) for alphabet in alphabets]
    least, certain = min(results, key=lambda result: (result[0], not result[1]))
    return least if certain else None


def _search(faults: Array) -> tuple[int, bool]:
    """The distance and True, or a lower bound on it and False. faults: (qubits, letters, 3).

    An undetected logical error of weight up to 2w is the difference of two errors of weight up to w
    that have one syndrome and different logical flips.
    """
    qubits, letters, _ = faults.shape
    level = np.zeros((1, 3), np.uint64)
    before = np.ones(qubits, np.int64)  # how many patterns of the level end before each qubit
    for weight in range(1, qubits + 1):
        if before.sum() * letters > MAX_PATTERNS:
            return 2 * weight - 1, False
        grown = np.concatenate(
            [(level[:count, None] ^ fault).reshape(-1, 3) for count, fault in zip(before, faults, strict=True)]
        )
        before = np.cumsum(before * letters) - before * letters
        both = np.concatenate([level, grown])
        order = np.argsort(both[:, 0])
        ranked = both[order]
        fresh = np.concatenate([[True], (ranked[1:, :2] != ranked[:-1, :2]).any(axis=1)])
        group = np.cumsum(fresh) - 1
        clashing = np.unique(group[1:][~fresh[1:] & (ranked[1:, 2] != ranked[:-1, 2])])
        if len(clashing):
            return 2 * weight - bool(np.isin(group[order < len(level)], clashing).any()), True
        level = grown
    return qubits + 1, False


def distance_problems(group: Stabilizers, observables: Bits) -> dict[str, DistanceProblem]:
    """`observables` has a row for each logical operator, with the bits of (x|z) that flip it."""
    n = group.n
    flips = BinaryMatrix.of(observables)
    logicals = BinaryMatrix.of(group.logicals)
    halves = slice(n), slice(n, 2 * n)
    known = np.argsort(logicals.row_weights, kind="stable")
    if not group.is_css:

        def by_letter(rows: BinaryMatrix) -> BinaryMatrix:
            x, z = map(rows.take_columns, halves)
            return BinaryMatrix.hstack([x, z, x + z])

        letters = [np.asarray(logicals.take_rows([row]))[0].reshape(2, n) for row in known[:1]]
        words = [np.flatnonzero([x > z, z > x, x & z]) for x, z in letters]
        checks = by_letter(group.check_matrix)
        return {
            "": DistanceProblem(
                checks=checks, flips=by_letter(flips), are_paulis=True, known=words, names=partial(_paulis, "XZY", n)
            )
        }
    problems = {}
    for letter, half in zip("XZ", halves, strict=True):
        checks, seen, trivial, own = (
            _used(one.take_columns(half))
            for one in (group.check_matrix, flips, group.matrix, logicals.take_rows(known))
        )
        problem = DistanceProblem(checks=checks, flips=seen, trivial=trivial, names=partial(_paulis, letter, n))
        words = [own.row(row) for row in range(min(own.shape[0], 1))]
        problems[letter] = attrs.evolve(problem, known=list(filter(problem.is_logical, words)))
    return problems


def _used(rows: BinaryMatrix) -> BinaryMatrix:
    return rows.take_rows(rows.row_weights > 0)


def _paulis(letters: str, n: int, columns: Array) -> list[str]:
    return [f"{letters[column // n]}{column % n}" for column in sorted(columns.tolist(), key=lambda column: column % n)]

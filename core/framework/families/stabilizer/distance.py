"""The distance of a stabilizer code: exactly, by meeting in the middle, or bounded by a random search."""

from collections.abc import Sequence

import numpy as np

from ...algebra import BinaryMatrix, Bits, LinearMap, null_space
from ...protocols import Array
from ..checks import CheckBlock
from .group import Stabilizers

MAX_PATTERNS = 4_000_000
_MOST_TRIALS, _TRIAL_BUDGET = 300, 10**8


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


def distance_bound(group: Stabilizers, blocks: Sequence[CheckBlock], logical_flips: LinearMap) -> int:
    """The least weight among the logical operators that random information sets reveal."""
    n, rng = group.n, np.random.default_rng(0)

    def weights(rows: Bits) -> Array:
        return Bits(rows.shifted(0, n).words | rows.shifted(-n, n).words, n).weights()

    least = int(weights(group.logicals).min())
    for block in blocks:
        width = block.matrix.shape[1]
        for _ in range(min(_TRIAL_BUDGET // width**2, _MOST_TRIALS)):
            order = (rng.permutation(n)[:, None] + np.arange(0, width, n)).ravel()
            silent = null_space(block.matrix.take_columns(order)).transposed().take(np.argsort(order)).transposed()
            silent = silent.shifted(block.bits.start, 2 * n)
            least = int(weights(silent)[logical_flips(silent).any()].min(initial=least))
    return least

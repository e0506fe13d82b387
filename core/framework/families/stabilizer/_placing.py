"""From random draws to rows of Pauli errors. A short run on a small code needs no kernel, and so no numba."""

import sys
from collections.abc import Callable

import numpy as np

from ...protocols import Array
from .._allowance import Allowance

_Placer = Callable[[Array, Array, float, Array, int, Array], int]

_MOST_QUBITS = 32  # so that a row is one word
_DRAWS_IN_NUMPY = Allowance(2**26)


def placer_for(qubits: int, shots: int, draws: int) -> _Placer:
    """The two give the same rows."""
    fits_numpy = qubits <= _MOST_QUBITS and 2 * draws * shots * qubits < 2**63
    if fits_numpy and "framework.jit" not in sys.modules and _DRAWS_IN_NUMPY.covers(draws):
        return place_in_numpy
    from ._noise_kernel import place_errors

    return place_errors


def place_in_numpy(gaps: Array, choices: Array, scale: float, edges: Array, shots: int, errors: Array) -> int:
    """As the kernel `place_errors`."""
    qubits = len(edges)
    steps = np.minimum(gaps * scale, shots * qubits).astype(np.int64)
    steps[1:] += 1
    sites = steps.cumsum()
    count = sites.searchsorted(shots * qubits)
    if count == len(sites):
        return 0
    if not count:
        return 1
    shot = sites[:count] // qubits
    qubit = sites[:count] - shot * qubits
    letter = sum((choices[:count] >= edge.take(qubit)).view(np.uint8) for edge in edges.T)
    x = np.uint64(1) << np.arange(qubits, dtype=np.uint64)
    z = x << np.uint64(qubits)
    words = np.concatenate([x, x | z, z, 0 * x]).take(letter * np.uint8(qubits) + qubit)
    # A shot's errors are on different qubits, so its row is the change in a running sum.
    is_last = np.append(shot[1:] != shot[:-1], True)
    sums = words.cumsum().compress(is_last)
    rows = errors[1 : len(sums) + 1, 0]
    rows[:] = sums
    rows[1:] -= sums[:-1]
    return len(sums) + 1

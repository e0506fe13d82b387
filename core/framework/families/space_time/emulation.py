"""A classical channel v = H t + n as a quantum one (Cuvelier et al., section III)."""

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...protocols import Array

_TOLERANCE = 1e-9


def kraus_operators(
    mean: ArrayLike, covariance: ArrayLike, noise: ArrayLike | None = None, *, power: float = 1.0
) -> Array:
    """Operators E, as (count, m, m), with E[v v*] = sum of E t t* E* for every t of squared norm `power`.

    `mean` is that of H; `covariance` is that of H's entries, row by row; `noise` is the covariance of n.
    """
    mean = np.asarray(mean, complex)
    if mean.ndim != 2 or not power > 0:
        raise InputError("the mean must be a matrix, and the power positive")
    operators = list(_roots(covariance, mean.size, "covariance", mean.ravel()).reshape(-1, *mean.shape))
    if noise is not None:
        directions = _roots(noise, len(mean), "noise") / np.sqrt(power)
        operators += [np.outer(direction, unit) for direction in directions for unit in np.eye(mean.shape[1])]
    return np.array(operators).reshape(-1, *mean.shape)


def _roots(covariance: ArrayLike, size: int, name: str, mean: Array | None = None) -> Array:
    """Rows whose outer products add up to the second moment."""
    moment = np.asarray(covariance, complex)
    if moment.shape != (size, size) or not np.isfinite(moment).all():
        raise InputError(f"the {name} must be a finite {size} x {size} matrix")
    floor = _TOLERANCE * np.abs(moment).max()
    if np.abs(moment - moment.conj().T).max() > floor or np.linalg.eigvalsh(moment).min() < -floor:
        raise InputError(f"the {name} must be Hermitian and positive semidefinite")
    values, vectors = np.linalg.eigh(moment if mean is None else moment + np.outer(mean, mean.conj()))
    kept = values > 1e-13 * values.max()
    return np.asarray((vectors[:, kept] * np.sqrt(values[kept])).T)


def correction_matrix(operators: ArrayLike, projector: ArrayLike) -> Array | None:
    """The matrix A of the conditions P E_i* E_j P = A_ij P, or None if they fail."""
    operators, projector = np.asarray(operators, complex), np.asarray(projector, complex)
    if operators.ndim != 3 or projector.shape != (operators.shape[2],) * 2:
        raise InputError("the operators must be (count, m, m), and the projector m x m")
    if np.abs(projector.conj().T @ projector - projector).max() > _TOLERANCE or not projector.any():
        raise InputError("the projector must be Hermitian, equal to its square, and not zero")
    values, vectors = np.linalg.eigh(projector)
    images = operators @ vectors[:, values > 0.5]
    products = np.einsum("iva,jvb->ijab", images.conj(), images)
    matrix = np.trace(products, axis1=2, axis2=3) / images.shape[2]
    misfit = np.abs(products - matrix[..., None, None] * np.eye(images.shape[2])).max(initial=0)
    return matrix if matrix.any() and misfit <= _TOLERANCE * np.abs(matrix).max() else None


def emulated_recovery(operators: ArrayLike, projector: ArrayLike) -> Array:
    """Operators R for which the sum of R v v* R* is a multiple of t t*, for every codeword t and every channel draw."""
    matrix = correction_matrix(operators, projector)
    if matrix is None:
        raise InputError("the projector does not meet the error-correction conditions for these operators")
    values, vectors = np.linalg.eigh(matrix)
    kept = values > _TOLERANCE * values.max()
    orthogonal = np.tensordot((vectors[:, kept] / np.sqrt(values[kept])).T, np.asarray(operators), 1)
    return np.asarray(np.asarray(projector) @ orthogonal.conj().swapaxes(1, 2))

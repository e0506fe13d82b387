"""The search behind Theorem 2 of Boutros and Randriambololona."""

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array


@attrs.frozen(kw_only=True, eq=False)
class QuadraticForms:
    """The best least |q| lies from `value` to `upper_bound`. Any (u, v, w) attaining it is near a row of `angles`."""

    value: float
    upper_bound: float
    angles: Array


def best_quadratic_forms(qam: int = 16, *, halvings: int = 22) -> QuadraticForms:
    """Maximise the least `|a² - u b² - v c² + w d²|` over the differences of a QAM, for u, v and w on the unit circle.

    Branch and bound: a cell of angles is dropped once one difference keeps all of it below the best value yet.
    """
    from ._forms_kernel import bound_cells

    if qam not in (4, 16):
        raise InputError(f"qam must be 4 or 16, not {qam}")
    steps = np.arange(1 - int(qam**0.5), int(qam**0.5))
    squares = np.unique((steps[:, None] + 1j * steps) ** 2)
    terms = squares[np.indices([len(squares)] * 4).reshape(4, -1).T]
    terms = terms[np.argsort(np.abs(terms[:, 1:]).sum(axis=1), kind="stable")]
    terms = terms[terms.any(axis=1)]
    slopes = np.abs(terms[:, 1:]).sum(axis=1)
    corners = np.indices((2, 2, 2)).reshape(3, -1).T * 2 - 1
    # Multiplying a symbol by i negates its square, so half a turn covers each angle, and their order is free.
    cells, radius, best, upper = np.full((1, 3), np.pi / 2), np.pi / 2, 0.0, np.inf
    for _ in range(halvings):
        radius /= 2
        cells = (cells[:, None] + radius * corners).reshape(-1, 3)
        cells = cells[(np.diff(cells) > -radius).all(axis=1)]
        uppers = np.empty(len(cells))
        best = bound_cells(np.exp(1j * cells), terms, radius * slopes, best, uppers)
        cells, upper = cells[uppers >= best], float(uppers.max())
    return QuadraticForms(value=best, upper_bound=upper, angles=cells)

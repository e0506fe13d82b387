import math

from ...jit import kernel
from ...protocols import Array


@kernel
def bound_cells(centres: Array, terms: Array, slack: Array, best: float, uppers: Array) -> float:
    """centres: (cells, 3); terms: (differences, 4), squared. Fills each cell's bound, and returns the best value."""
    for cell in range(len(centres)):
        u, v, w = centres[cell, 0], centres[cell, 1], centres[cell, 2]
        least = upper = math.inf
        for index in range(len(terms)):
            form = terms[index, 0] - u * terms[index, 1] - v * terms[index, 2] + w * terms[index, 3]
            size = math.sqrt(form.real**2 + form.imag**2)
            least, upper = min(least, size), min(upper, size + slack[index])
            if upper < best or (least <= best <= slack[index]):  # slack only grows from here
                break
        best, uppers[cell] = max(best, least), upper
    return best

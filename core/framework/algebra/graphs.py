"""Tanner graphs: their short cycles, and random regular ones without them."""

import numpy as np

from ..errors import InputError
from ..protocols import Json
from .matrix import BinaryMatrix

_MOST_OVERLAPS = 2 * 10**8
_MOST_VISITS = 2 * 10**8
_SWAPS_PER_EDGE = 200


def tanner_facts(matrix: BinaryMatrix) -> dict[str, Json]:
    """Weights as [least, most], the girth and the 4-cycles. None stands for what would take too long."""
    cycles = four_cycles(matrix)
    weights = {"row_weights": matrix.row_weights, "column_weights": matrix.column_weights}
    facts: dict[str, Json] = {name: [int(of.min()), int(of.max())] if of.size else [] for name, of in weights.items()}
    return facts | {"girth": 4 if cycles else girth(matrix), "four_cycles": cycles}


def four_cycles(matrix: BinaryMatrix) -> int | None:
    if (matrix.column_weights**2).sum() > _MOST_OVERLAPS:
        return None
    table = matrix.to_scipy().astype(np.int64)
    overlaps, weights = (table @ table.T).data, matrix.row_weights
    return int(overlaps @ (overlaps - 1) - weights @ (weights - 1)) // 4


def girth(matrix: BinaryMatrix) -> int | str | None:
    """The length of the shortest cycle, or "infinite" if there is none."""
    from ._girth_kernel import shortest_cycle

    columns = matrix.T
    starts = np.concatenate([matrix.indptr, matrix.indptr[-1] + columns.indptr[1:]])
    neighbours = np.concatenate([matrix.indices + matrix.shape[0], columns.indices])
    found = shortest_cycle(starts, neighbours, matrix.shape[0], _MOST_VISITS)
    return None if found < 0 else found or "infinite"


def regular_matrix(columns: int, column_weight: int, row_weight: int, seed: int) -> BinaryMatrix:
    """A random matrix with these weights in which no two columns share two rows."""
    rows, rest = divmod(columns * column_weight, row_weight)
    if rest:
        raise InputError(
            f"length {columns} times column weight {column_weight} is no multiple of row weight {row_weight}"
        )
    impossible = InputError("found no matrix of these weights without 4-cycles; use a longer code or lower weights")
    if row_weight * (column_weight - 1) > rows - 1 or column_weight * (row_weight - 1) > columns - 1:
        raise impossible
    from ._girth_kernel import untangle

    rng = np.random.default_rng(seed)
    checks = rng.permutation(np.repeat(np.arange(rows), row_weight))
    edges = np.argsort(checks, kind="stable").reshape(rows, row_weight)
    if not untangle(
        checks, edges, column_weight, rng.integers(len(checks), size=2**20), _SWAPS_PER_EDGE * len(checks) + 10**6
    ):
        raise impossible
    return BinaryMatrix.from_entries(checks, np.arange(len(checks)) // column_weight, (rows, columns))

"""The distance of a graph: its shortest cycle that flips an observable."""

from collections.abc import Callable

import numpy as np

from ...protocols import Array
from .problem import DistanceProblem


def is_graph(problem: DistanceProblem) -> bool:
    return problem.flips is not None and problem.checks.column_weights.max(initial=0) <= 2


def shortest_cycle(problem: DistanceProblem, must_stop: Callable[[], bool]) -> Array | None:
    """Each node has two copies, and an edge that flips the observable changes copies. None if it was stopped."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import breadth_first_order

    assert problem.flips is not None
    by_column = problem.checks.T
    boundary = by_column.shape[1]
    nodes = boundary + 1
    padded = np.append(by_column.indices, boundary).astype(np.int64)
    one = np.where(by_column.row_weights > 0, padded[by_column.indptr[:-1]], boundary)
    other = np.where(by_column.row_weights > 1, padded[by_column.indptr[1:] - 1], boundary)
    best: Array | None = None
    for observable in range(problem.flips.shape[0]):
        crossing = np.zeros(problem.columns, np.int64)
        crossing[problem.flips.row(observable)] = nodes
        tails = np.concatenate([one, one + nodes, other + crossing, other + nodes - crossing])
        heads = np.roll(tails, 2 * problem.columns)
        keys, arcs = np.unique(tails * 2 * nodes + heads, return_index=True)
        graph = coo_matrix((np.ones(len(arcs)), (tails[arcs], heads[arcs])), (2 * nodes, 2 * nodes)).tocsr()
        for start in np.unique(other[crossing > 0]).tolist():
            if must_stop():
                return None
            before = breadth_first_order(graph, start)[1]
            path = [start + nodes]
            while path[-1] != start and before[path[-1]] >= 0:
                path.append(int(before[path[-1]]))
            if path[-1] == start and (best is None or len(path) - 1 < len(best)):
                steps = np.array(path[1:]) * 2 * nodes + path[:-1]
                best = arcs[np.searchsorted(keys, steps)] % problem.columns
    return best

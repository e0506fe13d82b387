import numpy as np

from ..jit import inline, kernel
from ..protocols import Array


@kernel
def shortest_cycle(starts: Array, neighbours: Array, roots: int, budget: int) -> int:
    """Breadth-first search from each of the first `roots` nodes. 0 means no cycle, and -1 that the budget ran out."""
    nodes = len(starts) - 1
    seen_from, depth, queue = np.full(nodes, -1), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    best = 0
    for root in range(roots):
        seen_from[root], depth[root], queue[0], head, tail = root, 0, root, 0, 1
        while head < tail and not 0 < best <= 2 * depth[queue[head]] + 2:
            node, head = queue[head], head + 1
            for other in neighbours[starts[node] : starts[node + 1]]:
                budget -= 1
                if other < root:  # cycles through earlier roots are known
                    continue
                if seen_from[other] != root:
                    seen_from[other], depth[other], queue[tail] = root, depth[node] + 1, other
                    tail += 1
                elif depth[other] > depth[node]:
                    best = 2 * depth[other]
        if budget < 0:
            return -1
    return best


@inline
def _clashes(checks: Array, edges: Array, weight: int, edge: int) -> int:
    """The double edges and 4-cycles through an edge."""
    column, count = edge // weight, 0
    for sibling in edges[checks[edge]]:
        other = sibling // weight
        if other == column:
            count += sibling != edge
            continue
        for mine in range(column * weight, (column + 1) * weight):
            for theirs in range(other * weight, (other + 1) * weight):
                count += mine != edge and checks[mine] == checks[theirs]
    return count


@inline
def _swap(checks: Array, edges: Array, one: int, other: int) -> None:
    for place in range(edges.shape[1]):
        if edges[checks[one], place] == one:
            edges[checks[one], place] = other
        if edges[checks[other], place] == other:
            edges[checks[other], place] = one
    checks[one], checks[other] = checks[other], checks[one]


@kernel
def untangle(checks: Array, edges: Array, weight: int, draws: Array, budget: int) -> bool:
    """Swap edge ends until no clash is left. checks: each edge's row, column by column; edges: each row's edges."""
    used, clean = 0, False
    while not clean and used < budget:
        clean = True
        for edge in range(len(checks)):
            clashes = _clashes(checks, edges, weight, edge)
            if clashes:
                clean, other, used = False, draws[used % len(draws)], used + 1
                if checks[other] == checks[edge]:
                    continue
                clashes += _clashes(checks, edges, weight, other)
                _swap(checks, edges, edge, other)
                # One swap in 256 is kept even if it is worse, to escape a dead end.
                worse = _clashes(checks, edges, weight, edge) + _clashes(checks, edges, weight, other) > clashes
                if worse and used % 256:
                    _swap(checks, edges, edge, other)
    return clean

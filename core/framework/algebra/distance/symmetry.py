"""Permutations of columns that keep a problem as it is.

Colour refinement tells most nodes of the Tanner graph apart once one of them is marked, and rustworkx matches the
rest. A proof never trusts this: `keeps` checks each permutation by linear algebra.
"""

import operator
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...protocols import Array
from ..gf2 import rank
from ..matrix import BinaryMatrix
from .problem import DistanceProblem

_MOST_MARKED_EDGES = 3e7  # the marks that are tried, times the graph's edges
_STEPS_FOR_A_NODE = 20  # that matching may take
_MOST_MATCHED_NODES = 3000
_MOST_FAILURES = 8


class _Graph:
    """The columns are its first nodes, and then come the rows of each matrix."""

    def __init__(self, matrices: Sequence[BinaryMatrix]) -> None:
        rows = BinaryMatrix.vstack(matrices)
        self.columns = rows.shape[1]
        self._ends = rows.indices.astype(np.int64), self.columns + rows.entry_rows.astype(np.int64)
        size = self.columns + rows.shape[0]
        self.links = BinaryMatrix.from_entries(
            np.concatenate(self._ends), np.concatenate(self._ends[::-1]), (size, size)
        )
        kinds = np.repeat(np.arange(len(matrices) + 1), [self.columns, *(one.shape[0] for one in matrices)])
        self.colours = self._refined(kinds.astype(np.uint64) + np.uint64(1))

    def _refined(self, colours: Array) -> Array:
        """A colour is a hash of a node's last one and its neighbours', so it means the same in any graph."""
        count = 0
        while count < (count := len(np.unique(colours))):
            colours = _mixed(colours)
            sums = np.append(np.uint64(0), np.cumsum(colours[self.links.indices]))
            colours = colours * np.uint64(3) + np.diff(sums[self.links.indptr])
        return colours

    def marked(self, node: int) -> Array:
        colours = self.colours.copy()
        colours[node] = 0
        return self._refined(colours)

    def matched(self, colours: Array, other: "_Graph", others: Array) -> Array | None:
        """The node of the other graph for each of this one's, if the colours can be matched."""
        if not np.array_equal(np.sort(colours), np.sort(others)):
            return None
        if len(np.unique(colours)) == len(colours):
            return np.asarray(np.argsort(others)[np.argsort(np.argsort(colours))])
        if len(colours) > _MOST_MATCHED_NODES:
            return None
        import rustworkx

        graphs = [rustworkx.PyGraph(), rustworkx.PyGraph()]
        for graph, owner, own in zip(graphs, (self, other), (colours, others), strict=True):
            graph.add_nodes_from(own.tolist())
            graph.add_edges_from_no_data(list(zip(*(ends.tolist() for ends in owner._ends), strict=True)))
        limit = _STEPS_FOR_A_NODE * len(colours)
        found = next(rustworkx.vf2_mapping(*graphs, node_matcher=operator.eq, id_order=False, call_limit=limit), None)
        return None if found is None else np.array([found[node] for node in range(len(colours))])

    @property
    def most_marks(self) -> int:
        return int(_MOST_MARKED_EDGES / (10 * len(self.links.indices) + 10_000)) + 4


def _mixed(words: Array) -> Array:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ words >> np.uint64(31)) * np.uint64(factor) + np.uint64(1)
    return np.asarray(words ^ words >> np.uint64(29))


def automorphisms(matrices: Sequence[BinaryMatrix], must_stop: Callable[[], bool] = lambda: False) -> Iterator[Array]:
    """Permutations of the columns and then of each matrix's rows, which keep the matrices.

    Together they take each column to those that are like it, as far as a bounded effort finds.

    Examples:
        >>> ring = BinaryMatrix.of(["110", "011", "101"])
        >>> orbits([one[:3] for one in automorphisms([ring])], 3).tolist()
        [0, 0, 0]
    """
    graph = _Graph(matrices)
    found: list[Array] = []
    labels = np.arange(graph.columns)
    _, classes, sizes = np.unique(graph.colours[: graph.columns], return_inverse=True, return_counts=True)
    leaders: dict[bytes, Array] = {}
    marks = 0
    failures = 0
    for column in np.argsort(classes, kind="stable").tolist():
        if sizes[classes[column]] == 1 or labels[column] < column:
            continue
        if (marks := marks + 1) > graph.most_marks or failures > _MOST_FAILURES or must_stop():
            return
        colours = graph.marked(column)
        leader = leaders.setdefault(np.sort(colours).tobytes(), colours)
        if leader is not colours:
            if (mapping := graph.matched(leader, graph, colours)) is None:
                failures += 1
                continue
            found.append(mapping[: graph.columns])
            labels = orbits(found, graph.columns)
            yield mapping


def isomorphism(matrices: Sequence[BinaryMatrix], others: Sequence[BinaryMatrix]) -> Array | None:
    """A permutation of the columns that takes some matrices to others, if one is found."""
    if [one.shape for one in matrices] != [one.shape for one in others]:
        return None
    graph, other = _Graph(matrices), _Graph(others)
    if not np.array_equal(np.sort(graph.colours), np.sort(other.colours)):
        return None
    colours = graph.marked(0)
    for column in np.flatnonzero(other.colours == graph.colours[0])[: graph.most_marks].tolist():
        if np.array_equal(np.sort(colours), np.sort(candidate := other.marked(column))):
            mapping = graph.matched(colours, other, candidate)
            return None if mapping is None else mapping[: graph.columns]
    return None


def orbits(permutations: Sequence[Array], size: int) -> Array:
    """For each point, the lowest one that the permutations can take it to."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    points = np.arange(size)
    ends = np.tile(points, len(permutations) + 1), np.concatenate([points, *permutations])
    parts = connected_components(coo_matrix((np.ones(len(ends[0]), bool), ends), (size, size)), directed=False)[1]
    return np.asarray(np.unique(parts, return_index=True)[1][parts])


def keeps(problem: DistanceProblem, permutation: Array, target: DistanceProblem) -> bool:
    """Whether a permutation takes the logical words of one problem to just those of another."""
    if not np.array_equal(np.sort(permutation), np.arange(target.columns)) or problem.columns != target.columns:
        return False
    sides = [[one.checks] if one.flips is None else [one.checks, one.flips] for one in (problem, target)]
    for count in range(1, len(sides[0]) + 1):
        own, theirs = (BinaryMatrix.vstack(side[:count]) for side in sides)
        theirs = theirs.take_columns(permutation)
        if not rank(own) == rank(theirs) == rank(BinaryMatrix.vstack([own, theirs])):
            return False
    return len(sides[0]) == len(sides[1])


def orbit_of_sets(starts: Sequence[Sequence[int]], permutations: Sequence[Array], most: int) -> Array | None:
    """All images of some sets of one size, as sorted rows; None if they are more than `most`."""
    known = {tuple(sorted(one)) for one in starts}
    fresh = list(known)
    while fresh and len(known) <= most:
        rows = np.array(fresh)
        images = {tuple(row) for permutation in permutations for row in np.sort(permutation[rows], axis=1).tolist()}
        fresh = list(images - known)
        known |= images
    return np.array(sorted(known)) if len(known) <= most else None

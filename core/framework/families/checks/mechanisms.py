"""Independent causes of error, in arrays, with the pieces into which each can be split for matching."""

from functools import cached_property

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Mechanisms:
    """Mechanism i happens with probability `chances[i]`, and then flips what all its pieces flip.

    A row of `pieces` has a column for each of the `detectors`, and then one for each observable. `owners` gives each
    piece's mechanism, in ascending order. A Y error on a surface code is one mechanism of two pieces, its X and its Z.
    """

    chances: Array
    pieces: BinaryMatrix
    owners: Array
    detectors: int

    @cached_property
    def effects(self) -> BinaryMatrix:
        """What each mechanism flips, in the columns of `pieces`."""
        return self.pieces if len(self.owners) == len(self.chances) else self._summed(self.owners, len(self.chances))

    def detector_counts(self, rows: BinaryMatrix) -> Array:
        """How many detectors each row of `pieces` or of `effects` flips."""
        return np.bincount(rows.entry_rows[rows.indices < self.detectors], minlength=rows.shape[0])

    def merged(self, *, split: bool = False) -> tuple[BinaryMatrix, Array]:
        """The distinct effects, or with `split` the distinct pieces, in order of appearance, and their chances."""
        rows, chances = (self.pieces, self.chances[self.owners]) if split else (self.effects, self.chances)
        possible = np.flatnonzero((chances > 0) & (rows.row_weights > 0))
        _, firsts, groups = np.unique(_fingerprints(rows)[possible], return_index=True, return_inverse=True)
        # An odd number happen with chance (1 - prod(1 - 2p)) / 2. Logarithms keep the digits of tiny ones.
        chances = chances[possible]
        with np.errstate(divide="ignore"):
            logs = np.bincount(groups, np.log1p(-2 * np.minimum(chances, 1 - chances)), len(firsts))
        odd, likely = -np.expm1(logs) / 2, np.bincount(groups, chances > 0.5, len(firsts)) % 2 == 1
        order = np.argsort(firsts)
        return rows.take_rows(possible[firsts[order]]), np.where(likely, 1 - odd, odd)[order]

    def with_whole_edges(self) -> "Mechanisms":
        """The same, but with no edge split: pieces that together flip at most two detectors become one.

        If some mechanism is no edge, pieces are joined within each graph only. The X and Z graphs of a surface code
        then stay apart, as they do in published work.
        """
        if len(self.owners) == len(self.chances):
            return self
        all_edges = (self.detector_counts(self.effects)[self.chances > 0] <= 2).all()
        groups = self._groups(np.zeros_like(self.owners) if all_edges else self._graph_of_piece)
        joinable = self.detector_counts(self._summed(groups, len(groups)))[groups] <= 2
        kept, rows = np.unique(np.where(joinable, groups, np.arange(len(groups))), return_inverse=True)
        return attrs.evolve(self, pieces=self._summed(rows, len(kept)), owners=self.owners[kept])

    def badly_split(self) -> Array:
        """The mechanisms on which matching can lose distance.

        It loses none if every piece is a mechanism on its own, and the pieces of one lie in different graphs: each
        graph then sees a fault as at most one real edge.
        """
        repeated = self._groups(self._graph_of_piece) != np.arange(len(self.owners))
        invented = ~np.isin(_fingerprints(self.pieces), _fingerprints(self.effects)[self.chances > 0])
        counted = (self.detector_counts(self.pieces) > 0) & (self.chances[self.owners] > 0)
        return np.unique(self.owners[counted & (repeated | invented)])

    def _summed(self, targets: Array, count: int) -> BinaryMatrix:
        """`count` rows, with each piece added to its target."""
        shape = count, self.pieces.shape[1]
        return BinaryMatrix.from_entries(targets[self.pieces.entry_rows], self.pieces.indices, shape)

    def _groups(self, labels: Array) -> Array:
        """For each piece, the first one of its mechanism that has the same label."""
        keys = self.owners * (self.pieces.shape[1] + 1) + labels
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        return np.asarray(firsts[groups])

    @cached_property
    def _graph_of_piece(self) -> Array:
        """Pieces lie in one graph if shared detectors or observables connect them."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        rows, ends, width = self.pieces.entry_rows, self.pieces.indices, self.pieces.shape[1]
        starts = ends[self.pieces.indptr[rows]]
        links = coo_matrix((np.ones(len(ends), bool), (starts, ends)), (width, width))
        graphs = np.full(len(self.owners), width)
        graphs[rows] = connected_components(links, directed=False)[1][starts]
        return graphs


def _fingerprints(rows: BinaryMatrix) -> Array:
    """62 bits for each row, since isin overflows on more in numpy 2.0. Two different rows agree once in 2^62."""
    return rows.times_words(np.random.default_rng(0).integers(2**62, size=rows.shape[1]))

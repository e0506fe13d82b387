"""Independent causes of error, in arrays, with the pieces into which each can be split for matching."""

from functools import cached_property

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array


@attrs.frozen(kw_only=True, eq=False)
class Couplings:
    """The faults that set two bits of a model at once, as a Y error sets an X and a Z.

    `pairs` has the shape (faults, 2), and `chances` (faults,). The model's probabilities include them.
    """

    pairs: Array
    chances: Array

    @classmethod
    def _merged(cls, one: Array, other: Array, chances: Array, bits: int) -> "Couplings":
        """An end of -1 is no bit of the model."""
        low = np.minimum(one, other)
        high = np.maximum(one, other)
        keys = (low.astype(np.int64) * bits + high) * ((low >= 0) & (low != high))
        firsts, chances = merge_equal(keys, chances)
        return cls(pairs=np.stack([low[firsts], high[firsts]], axis=1, dtype=np.int64), chances=chances)

    def shrinkage(self, bits: int) -> Array:
        """For each bit, the product of 1 - 2p over its couplings."""
        product = np.ones(bits)
        np.multiply.at(product, self.pairs.ravel(), np.repeat(1 - 2 * self.chances, 2))
        return product


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Mechanisms:
    """The independent causes of error.

    Mechanism i happens with probability `chances[i]`, and then flips what all its pieces flip.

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

    def first_detectors(self) -> Array:
        """For each mechanism, the lowest detector of any piece, or else a number beyond the detectors."""
        firsts = np.full(len(self.chances), self.pieces.shape[1])
        np.minimum.at(firsts, self.owners, first_columns(self.pieces))
        return firsts

    def merged(self, *, split: bool = False) -> tuple[BinaryMatrix, Array]:
        """The distinct effects, or with `split` the distinct pieces, in order of appearance, and their chances."""
        rows, chances = (self.pieces, self.chances[self.owners]) if split else (self.effects, self.chances)
        firsts, chances = merge_equal(fingerprints(rows), chances)
        return rows.take_rows(firsts), chances

    def couplings(self, bits: BinaryMatrix) -> Couplings:
        """The mechanisms that have two pieces, as pairs of the rows of `bits`. Equal ones are merged."""
        pieces = self._coupled_pieces()
        ends = Places(fingerprints(bits)).of(fingerprints(self.pieces)[pieces.ravel()]).reshape(-1, 2)
        return Couplings._merged(ends[:, 0], ends[:, 1], self.chances[self.owners[pieces[:, 0]]], bits.shape[0])

    def _coupled_pieces(self) -> Array:
        """Shape (mechanisms, 2): the pieces of those that have two."""
        real = np.flatnonzero(self.pieces.row_weights > 0)
        counts = np.bincount(self.owners[real], minlength=len(self.chances))
        return np.reshape(real[counts[self.owners[real]] == 2], (-1, 2))

    def with_whole_edges(self) -> "Mechanisms":
        """The same, but with no edge split: pieces that together flip at most two detectors become one.

        If some mechanism is no edge, pieces are joined within each graph only. The X and Z graphs of a surface code
        then stay apart, as they do in published work.
        """
        return self if len(self.owners) == len(self.chances) else self._joined_within(self._graph_of_piece)

    def _joined_within(self, graphs: Array) -> "Mechanisms":
        all_edges = (self.detector_counts(self.effects)[self.chances > 0] <= 2).all()
        groups = self._groups(np.zeros_like(self.owners) if all_edges else graphs)
        joinable = self.detector_counts(self._summed(groups, len(groups)))[groups] <= 2
        kept, rows = np.unique(np.where(joinable, groups, np.arange(len(groups))), return_inverse=True)
        return attrs.evolve(self, pieces=self._summed(rows, len(kept)), owners=self.owners[kept])

    def badly_split(self) -> Array:
        """The mechanisms on which matching can lose distance.

        It loses none if every piece is a mechanism on its own, and the pieces of one lie in different graphs: each
        graph then sees a fault as at most one real edge.
        """
        invented = ~among(fingerprints(self.pieces), fingerprints(self.effects)[self.chances > 0])
        return np.unique(self.owners[self._seen_pieces & (self._repeated(self._graph_of_piece) | invented)])

    @property
    def _seen_pieces(self) -> Array:
        return (self.detector_counts(self.pieces) > 0) & (self.chances[self.owners] > 0)

    def _repeated(self, graphs: Array) -> Array:
        """The pieces that follow another of their mechanism in the same graph."""
        return np.asarray(self._groups(graphs) != np.arange(len(self.owners)))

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
        return np.append(graph_of_column(self.pieces), self.pieces.shape[1])[first_columns(self.pieces)]


def first_columns(rows: BinaryMatrix) -> Array:
    """An empty row gets the width."""
    return np.where(rows.row_weights > 0, np.append(rows.indices, 0)[rows.indptr[:-1]], rows.shape[1])


def graph_of_column(pieces: BinaryMatrix) -> Array:
    """Detectors and observables lie in one graph if pieces connect them."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    starts = np.repeat(first_columns(pieces), pieces.row_weights)
    width = pieces.shape[1]
    links = coo_matrix((np.ones(len(starts), bool), (starts, pieces.indices)), (width, width))
    return np.asarray(connected_components(links, directed=False)[1])


def fingerprints(rows: BinaryMatrix) -> Array:
    """62 bits for each row, and 0 for an empty one. Two different rows agree once in 2^62."""
    return rows.times_words(np.random.default_rng(0).integers(2**62, size=rows.shape[1]))


def among(keys: Array, known: Array) -> Array:
    """As numpy's isin, which is many times slower on fingerprints."""
    return Places(known).of(keys) >= 0


class Places:
    """A hash table of fingerprints. Binary search among them is several times slower."""

    def __init__(self, keys: Array) -> None:
        self._keys = np.append(keys, -1)
        self._table = np.full(1 << (4 * len(keys)).bit_length(), -1, np.int32)
        waiting = np.arange(len(keys))
        step = 0
        while len(waiting):  # a key goes to the first slot from its own on that no other key holds
            slots = keys[waiting] + step & len(self._table) - 1
            free = self._table[slots] < 0
            self._table[slots[free]] = waiting[free]
            waiting = waiting[self._keys[self._table[slots]] != keys[waiting]]
            step = step + 1

    def of(self, wanted: Array) -> Array:
        """For each of these, an index at which the keys have it, or -1."""
        found: Array = self._table[wanted & len(self._table) - 1]
        waiting = np.flatnonzero(found >= 0)
        step = 1
        while len(waiting := waiting[self._keys[found[waiting]] != wanted[waiting]]):
            found[waiting] = self._table[wanted[waiting] + step & len(self._table) - 1]
            waiting = waiting[found[waiting] >= 0]
            step = step + 1
        return found


def merge_equal(keys: Array, chances: Array) -> tuple[Array, Array]:
    """The first place of each key that is not 0 and can happen, and the chance that an odd number of its kind do."""
    merged = chances * (keys != 0)
    suspects = _maybe_repeated(keys)
    suspects = suspects[merged[suspects] > 0]
    _, firsts, groups = np.unique(keys[suspects], return_index=True, return_inverse=True)
    # That chance is (1 - prod(1 - 2p)) / 2. Logarithms keep the digits of tiny ones.
    chances = merged[suspects]
    with np.errstate(divide="ignore"):
        logs = np.bincount(groups, np.log1p(-2 * np.minimum(chances, 1 - chances)), len(firsts))
    odd = -np.expm1(logs) / 2
    likely = np.bincount(groups, chances > 0.5, len(firsts)) % 2 == 1
    merged[suspects] = 0
    merged[suspects[firsts]] = np.where(likely, 1 - odd, odd)
    places = np.flatnonzero(merged > 0)  # two certain ones cancel
    return places, merged[places]


def _maybe_repeated(keys: Array) -> Array:
    """The places of keys whose low bits occur again, equal ones in order. `sort` is far faster than `argsort`."""
    bits = len(keys).bit_length()
    tagged = np.sort(keys.astype(np.int64, copy=False) << bits | np.arange(len(keys)))
    repeats = np.zeros(len(keys) + 1, bool)
    repeats[1:-1] = (tagged[1:] ^ tagged[:-1]) >> bits == 0
    return np.asarray(tagged[repeats[1:] | repeats[:-1]] & (1 << bits) - 1)

"""The detectors of the observables' basis, found from the errors alone.

An error is *pure* if it flips detectors of one basis only. A Y error is not, but it is the disjoint sum of two pure
ones. So an error is pure if it is no sum of two others, or if it is part of one that is such a sum in only one way.
"""

from itertools import pairwise

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array
from ..checks import Mechanisms
from ..checks.mechanisms import Places, fingerprints, first_columns, graph_of_column

_PAIRS_PER_STEP = 2**17


def split_by_basis(whole: Mechanisms, is_other: Array) -> Mechanisms:
    """Each mechanism in two pieces: what it flips of the columns outside a mask, and of those in it."""
    effects = whole.effects
    halves = 2 * effects.entry_rows + is_other[effects.indices]
    shape = (2 * effects.shape[0], effects.shape[1])
    pieces = BinaryMatrix.from_entries(halves, effects.indices, shape)
    used = np.flatnonzero(pieces.row_weights)
    pieces = BinaryMatrix._sound(np.append(pieces.indptr[used], len(pieces.indices)), pieces.indices, shape[1])
    return attrs.evolve(whole, pieces=pieces, owners=used // 2)


def sides(pure: BinaryMatrix, anchors: slice) -> tuple[Array, Array]:
    """The columns that these errors connect to the `anchors`, and those that they connect only to other detectors."""
    graphs = graph_of_column(pure)
    is_own = np.isin(graphs, graphs[anchors])
    return is_own, ~is_own & (np.bincount(graphs)[graphs] > 1)


def bases(effects: BinaryMatrix, anchors: slice) -> tuple[Array, Array]:
    """As `sides`, for errors that need not be pure."""
    wholes, parts, rests = _sums(effects)
    pure = np.bincount(wholes, minlength=effects.shape[0]) == 0
    possible = np.ones(len(wholes), bool)
    while True:
        only = possible & (np.bincount(wholes[possible], minlength=len(pure))[wholes] == 1)
        pure[parts[only]] = pure[rests[only]] = True
        is_own, is_other = sides(effects.take_rows(pure), anchors)
        # A sum with a part that lies in both bases is not the one that shows which errors are pure.
        mixed = ~pure & _touches(effects, is_own) & _touches(effects, is_other)
        if not (ruled_out := possible & (mixed[parts] | mixed[rests])).any():
            return is_own, is_other
        possible &= ~ruled_out


def _touches(rows: BinaryMatrix, columns: Array) -> Array:
    return np.diff(np.append(0, columns[rows.indices].cumsum())[rows.indptr]) > 0


def _sums(effects: BinaryMatrix) -> Array:
    """Shape (3, sums): a row of `effects`, a part that holds its first column, and the rest, both also rows."""
    keys = fingerprints(effects)
    weights = effects.row_weights
    firsts = first_columns(effects)
    ranks = firsts * (weights.max(initial=0) + 1) + weights
    order = np.argsort(ranks)
    places = Places(keys)
    keys, weights, ranks = keys[order], weights[order], ranks[order]  # so that memory is read in sequence
    starts = np.searchsorted(ranks, ranks - weights)
    counts = np.searchsorted(ranks, ranks) - starts
    cuts = np.searchsorted(counts.cumsum(), np.arange(_PAIRS_PER_STEP, counts.sum(), _PAIRS_PER_STEP))
    found = []
    for start, end in pairwise([0, *cuts, len(keys)]):
        some = counts[start:end]
        wholes = np.repeat(np.arange(start, end), some)
        parts = np.repeat(starts[start:end] - some.cumsum() + some, some) + np.arange(len(wholes))
        rests = places.of(keys[wholes] ^ keys[parts])
        listed = np.flatnonzero(rests >= 0)
        found.append(np.stack([order[wholes[listed]], order[parts[listed]], rests[listed]]))
    sums = np.hstack(found)
    sizes = effects.row_weights[sums]
    return sums[:, sizes[0] == sizes[1] + sizes[2]]

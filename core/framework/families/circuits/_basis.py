"""The detectors of the observables' basis, found from the errors alone.

An error is *pure* if it flips detectors of one basis only. A Y error is not, but it is the disjoint sum of two pure
ones. So an error is pure if it is no sum of two others, or if it is part of one that is such a sum in only one way.
"""

from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array
from ..checks.mechanisms import fingerprints, first_columns, graph_of_column
from .dem import looped_of, model_text
from .models import CircuitModel, _model_of

_PAIRS_PER_STEP = 2**21


def basis_detectors(model: CircuitModel) -> Array:
    """A mask. In doubt, a detector is kept."""
    assert model.observables is not None
    detectors = model.check_matrix.shape[0]
    effects = BinaryMatrix.vstack([model.check_matrix, BinaryMatrix.of(model.observables)]).T
    is_own, is_other = _bases(effects, detectors)
    if not (is_own | is_other).all():
        # In a patch's corner, a pure edge and a Y error can look alike. stim's decomposition knows which is which.
        edges = looped_of(_model_of(model.source, split=True)).merged(split=True)[0]
        is_other |= _sides(edges, detectors)[1] & ~is_own
    return np.asarray(~is_other[:detectors])


def _sides(pure: BinaryMatrix, detectors: int) -> tuple[Array, Array]:
    """The columns that these errors connect to an observable, and those that they connect only to other detectors."""
    graphs = graph_of_column(pure)
    is_own = np.isin(graphs, graphs[detectors:])
    return is_own, ~is_own & (np.bincount(graphs)[graphs] > 1)


def _bases(effects: BinaryMatrix, detectors: int) -> tuple[Array, Array]:
    wholes, parts, rests = _sums(effects)
    pure, possible = np.bincount(wholes, minlength=effects.shape[0]) == 0, np.ones(len(wholes), bool)
    while True:
        only = possible & (np.bincount(wholes[possible], minlength=len(pure))[wholes] == 1)
        pure[parts[only]] = pure[rests[only]] = True
        is_own, is_other = _sides(effects.take_rows(pure), detectors)
        # A sum with a part that lies in both bases is not the one that shows which errors are pure.
        mixed = ~pure & _touches(effects, is_own) & _touches(effects, is_other)
        if not (ruled_out := possible & (mixed[parts] | mixed[rests])).any():
            return is_own, is_other
        possible &= ~ruled_out


def _touches(rows: BinaryMatrix, columns: Array) -> Array:
    return np.bincount(rows.entry_rows[columns[rows.indices]], minlength=rows.shape[0]) > 0


def _sums(effects: BinaryMatrix) -> Array:
    """Shape (3, sums): a row of `effects`, a part that holds its first column, and the rest, both also rows."""
    keys, weights, firsts = fingerprints(effects), effects.row_weights, first_columns(effects)
    ranks = firsts * (weights.max(initial=0) + 1) + weights
    order, by_key = np.argsort(ranks), np.argsort(keys)
    starts = np.searchsorted(ranks[order], ranks - weights)
    counts, sorted_keys = np.searchsorted(ranks[order], ranks) - starts, keys[by_key]
    is_listed = np.zeros(1 << (16 * len(keys)).bit_length(), bool)  # by a key's low bits, to spare most searches
    is_listed[keys & (len(is_listed) - 1)] = True
    cuts = np.searchsorted(counts.cumsum(), np.arange(_PAIRS_PER_STEP, counts.sum(), _PAIRS_PER_STEP))
    found = []
    for start, end in pairwise([0, *cuts, len(keys)]):
        some = counts[start:end]
        wholes = np.repeat(np.arange(start, end), some)
        parts = order[np.repeat(starts[start:end] - some.cumsum() + some, some) + np.arange(len(wholes))]
        wanted = keys[wholes] ^ keys[parts]
        likely = is_listed[wanted & (len(is_listed) - 1)]
        wholes, parts, wanted = wholes[likely], parts[likely], wanted[likely]
        rests = by_key[np.searchsorted(sorted_keys, wanted).clip(max=len(keys) - 1)]
        fits = (keys[rests] == wanted) & (weights[parts] + weights[rests] == weights[wholes])
        found.append(np.stack([wholes, parts, rests])[:, fits])
    return np.hstack(found)


def with_detectors(source: Any, kept: Array) -> Any:
    """A stim circuit or model with only the detectors of a mask, renumbered."""
    import stim

    if hasattr(source, "detector_error_model"):
        lines, wanted = str(source.flattened()).splitlines(), iter(kept.tolist())
        return stim.Circuit("\n".join(line for line in lines if not line.startswith("DETECTOR") or next(wanted)))
    whole, places = looped_of(source).unrolled(), source.get_detector_coordinates()
    pieces = whole.pieces.take_columns(np.pad(kept, (0, source.num_observables), constant_values=True))
    narrow = attrs.evolve(whole, pieces=pieces, detectors=int(kept.sum()))
    return stim.DetectorErrorModel(model_text(narrow, [places[old] for old in np.flatnonzero(kept).tolist()]))

"""What every matching decoder asks of a model: that its errors are edges, and that a syndrome can be matched."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from framework import Array, InputError
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import ErrorModel, SyndromeDecoder

if TYPE_CHECKING:
    import pymatching

_MOST_BITS_TRIED = 2**28


def check_graph(model: ErrorModel) -> None:
    graph = model.as_graph()
    weights = graph.check_matrix.column_weights
    for bit in np.flatnonzero(weights > 2)[:1]:
        if not hasattr(model, "source"):
            raise InputError(
                f"the code is not a graph: error bit {bit} flips {weights[bit]} checks, and matching allows two; "
                "use gari or bp-osd"
            )
        error = " ".join(f"D{detector}" for detector in graph.check_matrix.T.row(int(bit))[:8])
        if hasattr(model.source, "detector_error_model"):
            raise InputError(
                f"the model is not a graph: stim cannot decompose the error {error} into edges; use gari or bp-osd"
            )
        raise InputError(
            f"the model is not a graph as written: the error {error} is not decomposed into edges with ^; give the "
            "circuit, write the model with decompose_errors=True, or use gari or bp-osd"
        )


def splitting_warnings(suspects: BinaryMatrix, model: ErrorModel, matcher: SyndromeDecoder) -> Sequence[str]:
    detectors = model.check_matrix.shape[0]
    width = suspects.shape[1]
    tried = suspects.take_rows(slice(_MOST_BITS_TRIED // width)).to_bits()
    answers = matcher.decode(tried.shifted(0, detectors)).value
    wrong = int((answers ^ tried.shifted(-detectors, width - detectors)).any().sum())
    loss = f"loses distance: it miscorrects {wrong:,} single faults" if wrong else "can lose distance"
    return [
        f"matching has to split {suspects.shape[0]:,} of this model's {len(model.mechanisms.chances):,} faults into "
        f"edges, which {loss}; the rate may be far above the code's own, so use gari, bp-osd or relay-bp"
    ]


def closed_parities(checks: BinaryMatrix) -> LinearMap | None:
    """The parity of the events in each part of a graph that has no boundary. If one is odd, no matching exists."""
    from scipy.sparse.csgraph import connected_components

    if not checks.shape[0]:
        return None
    table = checks.to_scipy()
    count, labels = connected_components(table @ table.T)
    members = BinaryMatrix.from_entries(labels, np.arange(len(labels)), (count, len(labels)))
    closed = members.take_rows((members @ checks).row_weights == 0)
    return LinearMap(closed) if closed.shape[0] else None


def matched(matching: "pymatching.Matching", syndromes: Bits, width: int, **options: bool) -> Array:
    packed = np.ascontiguousarray(syndromes.to_bytes())
    found = matching.decode_batch(packed, bit_packed_shots=True, bit_packed_predictions=True, **options)
    words = Bits.zeros(len(syndromes), width).words
    words.view(np.uint8)[:, : found.shape[1]] = found
    return words

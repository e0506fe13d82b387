"""What every matching decoder asks of a model: that its errors are edges."""

from collections.abc import Sequence

import numpy as np

from framework import InputError
from framework.algebra import BinaryMatrix
from framework.families.checks import ErrorModel, SyndromeDecoder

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

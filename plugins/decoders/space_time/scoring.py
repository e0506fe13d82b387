"""Scoring every codeword with one real matrix product."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from framework import Array, CompiledDecoder, Estimate
from framework.families.signals import bits_of

_SCORES_PER_STEP = 2**18


@attrs.frozen
class Labeller(CompiledDecoder):
    """Answers with the bits of the (rows, symbols) labels that a function finds."""

    labels_of: Callable[[Any], Array]
    bits: int

    def decode(self, seen: Any) -> Estimate:
        return Estimate(value=bits_of(self.labels_of(seen), self.bits))


def features_of(*matrices: Array) -> Array:
    """Batches of complex matrices as real rows, whose products are Re tr(A* B)."""
    return np.ascontiguousarray(np.concatenate([matrix.reshape(len(matrix), -1) for matrix in matrices], axis=1)).view(
        float
    )


def least_scores(features: Array, table: Array, offsets: Array | float = 0.0) -> Array:
    """For each row, as a column, the place of the least entry of features @ table + offsets."""
    step = max(_SCORES_PER_STEP // table.shape[1], 1)
    parts = [
        (features[start : start + step] @ table + offsets).argmin(axis=1) for start in range(0, len(features), step)
    ]
    return np.concatenate(parts)[:, None]

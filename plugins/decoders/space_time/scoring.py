"""Scoring every codeword with one real matrix product."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from framework import Array, CompiledDecoder, Estimate
from framework.families.signals import bits_of
from framework.families.soft import SoftDecoder, SoftEstimate, checked_priors

_SCORES_PER_STEP = 2**18


@attrs.frozen
class Labeller(CompiledDecoder):
    """Answers with the bits of the (rows, symbols) labels that a function finds."""

    labels_of: Callable[[Any], Array]
    bits: int

    def decode(self, seen: Any) -> Estimate:
        return Estimate(value=bits_of(self.labels_of(seen), self.bits))


def _in_single_precision(table: Array) -> Array:
    return np.ascontiguousarray(table, np.float32)


@attrs.frozen
class SoftLabeller(SoftDecoder):
    """Each label's cost, minus its log-likelihood, is the product of its row of `table` with some features.

    `features_for` takes what is seen and the priors, and gives the shape (rows, symbols, features). LLRs are summed
    over all labels, and end near 80.
    """

    features_for: Callable[[Any, Array | None], Array]
    table: Array = attrs.field(converter=_in_single_precision)

    def decode(self, seen: Any) -> Estimate:
        return self.soft(seen).estimate

    def soft(self, seen: Any, priors: Array | None = None) -> SoftEstimate:
        from framework.lanes import lane_zeros

        from ._labels_kernel import extrinsic_llrs

        features = self.features_for(seen, priors)
        rows, symbols, count = features.shape
        bits = len(self.table).bit_length() - 1
        told = np.zeros((0, bits), np.float32) if priors is None else checked_priors(priors, rows, symbols * bits)
        extrinsic = np.empty((rows, symbols * bits), np.float32)
        scratch = lane_zeros(count + bits), lane_zeros(len(self.table))
        flat = np.ascontiguousarray(features, float).reshape(-1, count)
        extrinsic_llrs(flat, self.table, told.reshape(-1, bits), *scratch, extrinsic.reshape(-1, bits))
        llrs = extrinsic if priors is None else extrinsic + told
        return SoftEstimate(estimate=Estimate(value=(llrs < 0).view(np.uint8)), llrs=llrs, extrinsic=extrinsic)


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

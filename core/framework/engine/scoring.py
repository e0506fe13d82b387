"""From a decoder's answers to a chunk's row of sums."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..errors import PluginError
from ..protocols import Array, Estimate
from . import batches


@attrs.frozen(eq=False)
class Scores:
    """An entry for each row. `figures` has an array for each figure that the metrics report."""

    failed: Array
    gave_up: Array | None
    figures: Sequence[Array]
    discarded: Array | None = None

    @classmethod
    def joined(cls, slices: Sequence["Scores"]) -> "Scores":
        gave_up = [np.zeros_like(one.failed, bool) if one.gave_up is None else one.gave_up for one in slices]
        figures = [np.concatenate(arrays) for arrays in zip(*(one.figures for one in slices), strict=True)]
        flags = [np.zeros_like(one.failed, bool) if one.discarded is None else one.discarded for one in slices]
        discarded = np.concatenate(flags) if any(map(np.any, flags)) else None
        return cls(np.concatenate([one.failed for one in slices]), np.concatenate(gave_up), figures, discarded)

    def copy(self) -> "Scores":
        """A decoder may use its arrays again in its next call."""
        return Scores.joined([self])

    def split(self, count: int) -> Iterator["Scores"]:
        """Into so many equal parts."""
        size = len(self.failed) // count
        for part in range(count):
            rows = slice(part * size, (part + 1) * size)
            failed = self.failed[rows]
            yield Scores(
                failed,
                None if self.gave_up is None else self.gave_up[rows],
                [failed if values is self.failed else values[rows] for values in self.figures],
                None if self.discarded is None else self.discarded[rows],
            )

    def sums(self, shots: int, weights: Array | None, ratios: Array | None) -> list[float]:
        """A row of a report's table. A sampler's likelihood `ratios` multiply the figures, and leave the counts."""
        discards = 0.0
        if self.discarded is not None:
            discards = _sums(self.discarded, weights)[0]
            weights = ~self.discarded * (1.0 if weights is None else weights)
        failures = _sums(self.failed, weights)
        row = [shots, failures[0], 0.0 if self.gave_up is None else _sums(self.gave_up, weights)[0], 0.0, discards]
        for values in self.figures:
            if ratios is None:
                row += failures if values is self.failed else _sums(values, weights)
            elif values.dtype == bool and weights is None:
                row += _sums(ratios[values], None)
            else:
                row += _sums(values * ratios, weights)
        return row


def as_estimate(answer: Estimate | Array, rows: int) -> Estimate:
    """A decoder's answer, which may be a bare array, checked to have a row for each one given."""
    estimate = answer if isinstance(answer, Estimate) else Estimate(value=answer)
    if (found := batches.row_count(estimate.value)) != rows:
        what = f"{found} rows" if found else f"{type(estimate.value).__name__}, not an array,"
        raise PluginError(f"decode returned {what} for a batch of {rows}")
    check_flags("gave_up", estimate.gave_up, rows)
    check_flags("discarded", estimate.discarded, rows)
    return estimate


def check_flags(name: str, flags: object, rows: int) -> None:
    if flags is not None and not (isinstance(flags, np.ndarray) and flags.shape == (rows,) and flags.dtype == bool):
        raise PluginError(f"{name} must be a boolean array of shape ({rows},)")


def checked_scores(scores: ArrayLike, rows: int, *, rate: bool = False) -> Array:
    if not isinstance(scores, np.ndarray) or scores.shape != (rows,) or scores.dtype.kind not in "biuf":
        found = f"shape {scores.shape} of {scores.dtype}" if isinstance(scores, np.ndarray) else type(scores).__name__
        raise PluginError(f"scores must be a real array of shape ({rows},), not {found}")
    if scores.dtype.kind == "f" and not np.isfinite(scores).all():
        raise PluginError("a score is NaN or infinite")
    if rate and scores.dtype != bool and not 0 <= scores.min() <= scores.max() <= 1:
        raise PluginError("a rate's scores must lie from 0 to 1; for others, return Statistic(kind='mean')")
    return scores


def _sums(scores: Array, weights: Array | None) -> list[float]:
    """The weighted sum of the scores and of their squares. Not by BLAS, whose rounding varies."""
    if scores.dtype == bool:
        total = float(np.count_nonzero(scores) if weights is None else weights[scores].sum())
        return [total, total]
    values = scores.astype(float, copy=False)
    weighted = values if weights is None else values * weights
    return [float(weighted.sum()), float((weighted * values).sum())]

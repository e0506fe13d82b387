"""When a point has run enough."""

import math

import attrs
import numpy as np

from ...protocols import Array
from ...results.intervals import errors_for_precision
from ...results.totals import Totals
from .chunks import MAX_SHOTS
from .jobs import ERRORS, SECONDS, SHOTS

_DEFAULT_SHOTS, _DEFAULT_ERRORS, _DEFAULT_SECONDS = 10**8, 1000, 1.0
_TARGET_ERRORS = 100


@attrs.frozen(kw_only=True)
class StopRule:
    """A point stops at the first chunk that reaches any limit.

    Each limit is on a sum that only grows. So whether a stored checkpoint lies before the stop can be
    told from that checkpoint alone.
    """

    shots: int
    errors: float
    seconds: float
    target: float | None
    shots_reason: str
    errors_reason: str

    @classmethod
    def of(
        cls,
        *,
        shots: int | None = None,
        max_errors: int | None = None,
        precision: float | None = None,
        max_seconds: float | None = None,
        target: float | None = None,
    ) -> "StopRule":
        if not (shots or max_errors or precision or max_seconds):
            if target:
                max_errors = _TARGET_ERRORS
            else:
                shots, max_errors, max_seconds = _DEFAULT_SHOTS, _DEFAULT_ERRORS, _DEFAULT_SECONDS
        error_limits = {
            "max_errors": max_errors or math.inf,
            "precision": errors_for_precision(precision) if precision else math.inf,
        }
        errors_reason = min(error_limits, key=lambda reason: error_limits[reason])
        errors = error_limits[errors_reason]
        shots, shots_reason = shots or MAX_SHOTS, "shots"
        if target and errors / target < shots:
            # A point that is still short of its errors by now is below the target.
            shots, shots_reason = round(errors / target), "target"
        return cls(
            shots=shots,
            errors=errors,
            seconds=max_seconds or math.inf,
            target=target,
            shots_reason=shots_reason,
            errors_reason=errors_reason,
        )

    def reason(self, totals: Totals) -> str | None:
        if totals.errors >= self.errors:
            return self.errors_reason
        if totals.shots >= self.shots:
            return self.shots_reason
        return "max_seconds" if totals.cut or totals.seconds >= self.seconds else None

    def chunks_to_take(self, running: Array) -> int:
        """Given the running sums after each of some chunks, how many of them count."""
        met = (running[:, [ERRORS, SHOTS, SECONDS]] >= (self.errors, self.shots, self.seconds)).any(axis=1)
        return int(np.argmax(met)) + 1 if met.any() else len(running)

    def passes_through(self, totals: Totals) -> bool:
        """Whether a fresh run under this rule would arrive at these totals."""
        fits = totals.shots == self.shots if totals.partial else totals.shots <= self.shots
        if totals.cut:
            fits = totals.shots <= self.shots and totals.seconds >= self.seconds
        return fits and totals.errors_before < self.errors

    def expected_shots(self, totals: Totals) -> float:
        """A guess at the number of shots on which the point will stop."""
        by_errors = totals.shots * self.errors / totals.errors if totals.errors else math.inf
        by_time = totals.shots * self.seconds / totals.seconds if totals.seconds else math.inf
        return min(self.shots, by_errors, by_time)

"""Where a sampled curve crosses another. `data` has rows of size, noise, rate and the rate's standard error."""

import numpy as np

from ..protocols import Array, Interval

Z = 1.96
_RESAMPLES = 400
_CURVATURE_MARGIN = 3  # a curve may bend this much more within a step of the grid than it does across its ends


def resampled(data: Array) -> Array:
    """Rates as other runs might have measured them, a run in each row."""
    return np.asarray(data[:, 2] + data[:, 3] * np.random.default_rng(0).standard_normal((_RESAMPLES, len(data))))


def spread(value: float, others: Array) -> Interval:
    low, high = np.percentile(others, [2.5, 97.5])
    return Interval(float(value), float(min(low, value)), float(max(high, value)))


def sign_change(gaps: Array, errors: Array) -> tuple[int, int] | None:
    """The neighbouring levels between which a gap that is beyond its noise changes sign."""
    clear = np.flatnonzero(np.abs(gaps) > Z * errors)
    changes = np.flatnonzero(np.diff(np.sign(gaps[clear])))
    return (clear[changes[0]], clear[changes[0] + 1]) if len(changes) else None


def meeting_point(data: Array, baseline: Array, *, logarithmic: bool) -> tuple[Interval, bool] | None:
    """The noise at which a curve meets a baseline, and whether the grid limits its interval more than the shots do.

    A line through the points around the crossing misses it by as much as the curve bends. Parabolas through the next
    point on either side show how much that is. Without such a point, the crossing may be anywhere in its step.
    """
    if not (ends := sign_change(data[:, 2] - baseline, data[:, 3])):
        return None
    (first, last), positions = ends, np.log(data[:, 1]) if logarithmic else data[:, 1]
    gaps = np.log(np.vstack([data[:, 2], resampled(data)]).clip(1e-300) / baseline)
    fine, step = np.linspace(positions[first], positions[last], 513), positions[last] - positions[first]

    def roots(points: list[int], degree: int) -> Array:
        """For the measured curve and each resampled one."""
        fit = np.polyfit((positions[points] - fine[0]) / step, gaps[:, points].T, degree)
        rising = np.vander((fine - fine[0]) / step, degree + 1) @ fit * np.sign(gaps[0, last])
        return np.array([np.interp(0, np.maximum.accumulate(curve), fine) for curve in rising.T])

    inner = list(range(first, last + 1))
    # A neighbour that is very near shows only its noise.
    beside = [
        *np.flatnonzero(positions < fine[0] - step / 4)[-1:],
        *np.flatnonzero(positions > fine[-1] + step / 4)[:1],
    ]
    straight = roots(inner, 1)
    bent = [roots([*inner, *extra], 2) for extra in [[one] for one in beside] or [[]] * (len(inner) > 2)]
    sampling = spread(straight[0], straight[1:])
    value, low, high = straight[0], fine[0], fine[-1]
    if bent:
        reach = [sampling, *(spread(one[0], straight[1:] + _CURVATURE_MARGIN * (one - straight)[1:]) for one in bent)]
        value = np.mean([one[0] for one in bent])
        low, high = max(min(one.low for one in reach), low), min(max(one.high for one in reach), high)
    is_coarse = high - low > 3 * (sampling.high - sampling.low)
    limits = np.exp([value, low, high]) if logarithmic else np.array([value, low, high])
    return Interval(*limits.tolist()), bool(is_coarse)

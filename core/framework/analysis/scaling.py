"""Finite-size scaling: near a threshold, the rate is a polynomial in x = (noise - threshold) size^(1 / exponent).

Small codes depart from that by a term D size^-omega, which makes their crossings drift. After Wang, Harrington and
Preskill, Confinement-Higgs Transition in a Disordered Gauge Theory and the Accuracy Threshold for Quantum Memory.
"""

import attrs
import numpy as np

from ..protocols import Array, Interval
from .crossings import Z, resampled, spread

# A few sizes cannot tell omega, so the interval takes in all of these. The value is that of the first.
_OMEGAS = (1.0, 0.25, 2.0)
_SIGNIFICANT_GAIN = 9.0  # in chi-squared, for one more power of x


@attrs.frozen(kw_only=True, eq=False)
class Fit:
    """`crossing` and `exponent` have an entry for the data, and then one for each resampling of it."""

    crossing: Array
    exponent: Array
    chi_squared: float  # for each degree of freedom

    @property
    def interval(self) -> Interval:
        """Widened by as much as the model misses the data."""
        deviations = (self.crossing[1:] - self.crossing[0]) * max(self.chi_squared, 1) ** 0.5
        return spread(self.crossing[0], self.crossing[0] + deviations)


def fit(data: Array, start: float, *, omega: float | None = None, rows: Array | None = None) -> Fit:
    """Of all the data or some `rows`. Resamplings are the same for every choice, so that fits can be compared."""
    from scipy.optimize import least_squares

    chosen = slice(None) if rows is None else rows
    (sizes, noise, rates, errors), others = data[chosen].T, resampled(data)[:, chosen]
    errors, sizes, reach = np.maximum(errors, 1e-9 * rates.max()), sizes / sizes.max(), np.ptp(data[:, 1]) / 2
    drift = [] if omega is None else [sizes**-omega]

    def misfits(guess: Array, terms: int) -> Array:
        design = np.column_stack([np.vander((noise - guess[0]) * sizes ** guess[1] / reach, terms), *drift])
        design /= errors[:, None]
        return np.asarray(design @ np.linalg.lstsq(design, rates / errors)[0] - rates / errors)

    lowest, highest = [data[:, 1].min() - reach * bool(drift), 0.02], [data[:, 1].max() + reach * bool(drift), 5]
    spare = len(rates) - 2 - len(drift)
    tried = {
        terms: least_squares(misfits, [start, 0.7], bounds=(lowest, highest), x_scale=[reach, 1], args=(terms,))
        for terms in range(3, max(min(5, spare - 3), 3) + 1)
    }
    terms = min(tried, key=lambda count: 2 * tried[count].cost + _SIGNIFICANT_GAIN * count)
    best = tried[terms]
    # The noise is small, so one step of Gauss and Newton refits each resampling.
    moved = best.x + ((others - rates) / errors) @ np.linalg.pinv(best.jac).T
    crossings, powers = np.vstack([best.x, moved]).T
    chi_squared = float(2 * best.cost / max(spare - terms, 1))
    return Fit(crossing=crossings, exponent=1 / powers.clip(lowest[1], highest[1]), chi_squared=chi_squared)


def extrapolated(data: Array, start: float) -> tuple[Interval, Fit]:
    """The crossing of infinitely large codes, and the fit that gives its value."""
    fits = [fit(data, start, omega=omega) for omega in _OMEGAS]
    limits = [one.interval for one in fits]
    return Interval(limits[0].value, min(one.low for one in limits), max(one.high for one in limits)), fits[0]


def drift_in_words(data: Array, start: float) -> str:
    """How the crossing of the two largest sizes differs from that of the two smallest."""
    sizes = np.unique(data[:, 0])
    pairs = [np.isin(data[:, 0], pair) for pair in (sizes[:2], sizes[-2:])]
    if len(sizes) < 3 or min(pair.sum() for pair in pairs) < 6:
        return "the crossing drifts with size, and these points cannot show which way"
    small, large = (fit(data, start, rows=pair).crossing for pair in pairs)
    change = large - small
    words = f"{'up' if change[0] > 0 else 'down'} with size, from {small[0]:.4g} to {large[0]:.4g}"
    if abs(change[0]) < Z * change[1:].std():
        return f"the crossing seems to drift {words}, but that is within its noise and needs more shots"
    return f"the crossing drifts {words}"

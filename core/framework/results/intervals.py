"""95% intervals from sums of scores."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby

import attrs

from ..protocols import Interval, Statistic

_TAIL = 0.025


def interval(statistic: Statistic, shots: int, total: float, squares: float) -> Interval:
    """The figure for `shots` independent scores, given their sum and the sum of their squares."""
    if not shots:  # all were discarded
        return Interval(0.0, -math.inf, math.inf) if statistic.kind == "mean" else Interval(0.0, 0.0, 1.0)
    if statistic.kind == "mean":
        return _mean(shots, total, squares)
    return rescaled(statistic, _rate(shots, total, squares))


def ratio_interval(scale: float, shots: int, sums: Sequence[Sequence[float]]) -> Interval:
    """From the sums and squares of the gain, of the cost, and of the two added: a rate with the same variance."""
    (gain, gain_squares), (cost, cost_squares), (_, sum_squares) = sums
    if not cost:
        return Interval(0.0, 0.0, scale)
    value = gain / cost
    products = (sum_squares - gain_squares - cost_squares) / 2
    # One more imagined shot, which misses by 1, keeps equal scores from looking certain.
    variance = (max(gain_squares - 2 * value * products + value**2 * cost_squares, 0.0) + 1) / cost**2
    trials = max(round(value * (1 - value) / variance), shots if value in (0, 1) else 1)
    rate = _rate(trials, value * trials, value * trials)
    return Interval(scale * value, scale * rate.low, scale * rate.high)


def rescaled(statistic: Statistic, rate: Interval) -> Interval:
    """A block's rate as that of one of its `root` parts."""

    def convert(limit: float) -> float:
        if not statistic.parities:
            return _per_unit(limit, statistic.root)
        flips = min(_per_unit(limit, statistic.parities), 0.5)
        return _per_unit(_per_unit(2 * flips, statistic.root) / 2, 1 / statistic.parities)

    return rate if statistic.root == 1 else Interval(*map(convert, attrs.astuple(rate)))


def quantiles(levels: Sequence[float], exceeding: Mapping[str, Interval]) -> dict[str, Interval]:
    """From the shares that exceed each number, which are named as work[12]."""
    named = [name.removesuffix("]").rpartition("[") for name in exceeding]
    steps = sorted(zip((int(parts[2]) for parts in named), exceeding.values(), strict=True), key=lambda step: step[0])

    def at(level: float) -> Interval:
        tail = 1 - level + 1e-12
        value, high = (
            next((float(number) for number, share in steps if getattr(share, end) <= tail), math.inf)
            for end in ("value", "high")
        )
        return Interval(value, max((number + 1.0 for number, share in steps if share.low > tail), default=0.0), high)

    return {f"{named[0][0]}[{100 * level:g}%]": at(level) for level in levels} if named else {}


def shown(statistics: Mapping[str, Statistic], figures: Mapping[str, Interval]) -> dict[str, Interval]:
    """The figures by name, with each metric that asks for quantiles reduced to them."""
    found: dict[str, Interval] = {}
    for _, names in groupby(figures, lambda name: name.rpartition("[")[0] or name):
        own = {name: figures[name] for name in names}
        levels = statistics.get(next(iter(own)), Statistic()).quantiles
        found |= quantiles(levels, own) if levels else own
    return found


def _rate(shots: int, total: float, squares: float) -> Interval:
    """Clopper-Pearson. Fractional scores use the number of trials that has their variance."""
    from scipy.special import betainccinv, betaincinv

    value = min(total / shots, 1.0)
    trials = float(shots)
    if 0 < value < 1 and squares < total:
        # One more imagined shot, which scores zero, keeps a few equal scores from looking certain.
        padded = total / (shots + 1)
        variance = squares / (shots + 1) - padded**2
        trials *= max(1.0, padded * (1 - padded) / variance) if variance > 0 else 1.0
    elif value > 0 and squares > total:  # scores that carry likelihood ratios may vary more than a coin
        trials *= total / squares
    events = value * trials
    low = betaincinv(events, trials - events + 1, _TAIL) if value > 0 else 0.0
    high = betainccinv(events + 1, trials - events, _TAIL) if value < 1 else 1.0
    return Interval(value, min(float(low), value), max(float(high), value))


def _mean(shots: int, total: float, squares: float) -> Interval:
    """Student's t."""
    from scipy.special import stdtrit

    value = total / shots
    if shots < 2:
        return Interval(value, -math.inf, math.inf)
    variance = max(squares - total * value, 0.0) / (shots - 1)
    half = float(stdtrit(shots - 1, 1 - _TAIL)) * math.sqrt(variance / shots)
    return Interval(value, value - half, value + half)


def _per_unit(rate: float, units: float) -> float:
    return -math.expm1(math.log1p(-rate) / units) + 0.0 if rate < 1 else 1.0


@cache
def errors_for_precision(precision: float) -> int:
    """The fewest errors that put both limits within `precision` of the value, whatever the rate.

    The upper Poisson limit is the farthest that a Clopper-Pearson limit gets for a given count.
    """
    from scipy.special import gammainccinv

    low, high = 1, math.ceil((4 / precision) ** 2) + 8
    while low < high:
        errors = (low + high) // 2
        if gammainccinv(errors + 1, _TAIL) <= errors * (1 + precision):
            high = errors
        else:
            low = errors + 1
    return low

"""The chance that a frame's gains allow less than its rate: no code of any length does better."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from framework import Array, Bound
from framework.families.modulation import Modulation

_MOST_BLOCKS = 64
_BINS = 2048
_LEVELS = np.arange(-30, 41, 1.0)  # dB
_MOST_POINTS = 64
_SAMPLED_GAINS = 400_000
_FEWEST_OUTAGES = 100
_METRICS = ("block_error", "message_error")


def outages(
    modulation: Modulation | None, rate: float, variance: float, lengths: Array, paths: int, rician: float
) -> list[Bound]:
    """With any input, and with this `modulation`. The blocks have these `lengths`, and `rate` is for each symbol."""
    from scipy.special import chndtr, gammainc

    if len(lengths) > _MOST_BLOCKS:
        return []

    def below(snrs: Array) -> Array:
        powers = np.minimum(snrs * variance * (1 + rician), 1e15)
        return np.asarray(chndtr(2 * powers, 2 * paths, 2 * paths * rician) if rician else gammainc(paths, powers))

    needs: dict[str, Callable[[Array], Array]] = {"outage": lambda bits: np.expm1(math.log(2) * bits.clip(max=200))}
    if modulation is not None and (len(modulation.points) <= _MOST_POINTS):
        needs["modulation-outage"] = _snr_for(modulation)
    values = {name: _short_of(rate, lengths, lambda bits, need=need: below(need(bits))) for name, need in needs.items()}
    return [
        Bound(name=name, metric=metric, value=value) for name, value in values.items() if value for metric in _METRICS
    ]


@lru_cache(maxsize=16)
def _snr_for(modulation: Modulation) -> Callable[[Array], Array]:
    """The signal-to-noise ratio at which a symbol carries so many bits."""
    from scipy.interpolate import PchipInterpolator
    from scipy.special import logit

    shares = np.array([modulation.information(10 ** (-level / 10))[0] for level in _LEVELS])
    is_clear = shares < 1 - 1e-6
    curve = PchipInterpolator(logit(shares[is_clear]), _LEVELS[is_clear])

    def snr(bits: Array) -> Array:
        wanted = bits / modulation.bits
        within = wanted.clip(shares[0], shares[is_clear][-1])
        found = 10 ** (curve(logit(within)) / 10) * np.minimum(wanted / shares[0], 1)
        return np.where(wanted < 1, found, np.inf)

    return snr


def _short_of(rate: float, lengths: Array, below: Callable[..., Array]) -> float:
    """The chance that the blocks carry less than the `rate`, given each one's chance to stay `below` so many bits."""
    edges = np.append(0, np.arange(_BINS + 1) + 0.5) * rate / _BINS
    shares = lengths / lengths.sum()
    chances = np.eye(1, _BINS + 1)[0]
    for share in shares[1:]:
        chances = np.convolve(chances, np.diff(below(edges / share)))[: _BINS + 1]
    return float(chances @ below(np.linspace(rate, 0, _BINS + 1) / shares[0]))


def sampled_outage(
    draw: Callable[[int], Array], shape: Sequence[int], shares: Array, variance: float, rate: float
) -> list[Bound]:
    """With equal power on each antenna. It is left out where the sample has too few outages for 10% precision."""
    if len(shares) > _MOST_BLOCKS:
        return []
    gains = draw(max(_SAMPLED_GAINS // math.prod(shape), 1))
    grams = gains @ gains.conj().swapaxes(2, 3) / (shape[2] * variance)
    is_short = np.linalg.slogdet(np.eye(shape[1]) + grams)[1] @ shares < rate * math.log(2)
    metrics = _METRICS if is_short.sum() >= _FEWEST_OUTAGES else ()
    return [Bound(name="outage", metric=metric, value=float(is_short.mean())) for metric in metrics]

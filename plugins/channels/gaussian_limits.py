"""The best that a code can do with BPSK in Gaussian noise.

After Font-Segura, Vazquez-Vilar, Martinez, Guillén i Fàbregas and Lancho, Saddlepoint Approximations of Lower and Upper
Bounds to the Error Probability in Channel Coding. Every mean is over the LLR of one bit that was sent as 0.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from framework import Array, Bound

from .limits import as_bounds

_SHORTEST = 7  # below it, a saddle point is too rough
_FEWEST_BITS = 3
_SNRS = (1e-3, 40.0)
_LARGEST_TILT = 12.0
_HALVINGS = 26
_NODES = 301
_LONGEST_SAMPLED = 512
_LEVELS = 2**13  # of a sampled LLR
_SAMPLED_BITS = 2**20
_THINNING = 24
_NEWTON_STEPS = 5
_LEAST_SPREAD = 0.3  # with less, the sum is too far from Gaussian for a saddle point
_TILTS = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.7, 2.2, 3, 4, 6, 9])


@lru_cache(maxsize=1024)
def gaussian_limits(n: int, k: int, snr: float) -> tuple[Bound, ...]:
    """`snr` is that of a real sample."""
    if n < _SHORTEST or not _FEWEST_BITS <= k < n or not _SNRS[0] < snr < _SNRS[1]:
        return ()
    union = _sampled_union(n, k, snr) if n <= _LONGEST_SAMPLED else _union(n, k, *_grid(snr, _NODES))
    converse = _converse(n, k, *_grid(snr, _NODES))
    return as_bounds(max(union, converse), converse)


def _grid(snr: float, nodes: int) -> tuple[Array, Array]:
    """LLRs, and the logarithms of their chances."""
    noise = np.linspace(-9 - 2 * math.sqrt(snr), 9, nodes)
    return 2 * snr + 2 * math.sqrt(snr) * noise, -(noise**2) / 2 - np.logaddexp.reduce(-(noise**2) / 2)


def _densities(llrs: Array, tilt: float | Array) -> Array:
    """The information density, with the likelihoods raised to the power 1 / (1 + tilt)."""
    return np.asarray(math.log(2) - np.logaddexp(0, -llrs / (1 + tilt)))


def _tilted(values: Array, log_weights: Array, tilt: float | Array) -> tuple[Array, Array, Array, Array]:
    """Along the last axis: log E exp(-tilt values), and the weights, mean and variance under that tilt."""
    logs = log_weights - tilt * values
    top = logs.max(axis=-1, keepdims=True)
    weights = np.exp(logs - top)
    total = weights.sum(axis=-1, keepdims=True)
    weights /= total
    mean = (weights * values).sum(axis=-1, keepdims=True)
    return top + np.log(total), weights, mean, (weights * (values - mean) ** 2).sum(axis=-1, keepdims=True)


def _root(falling: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_above = falling(middle) > 0
        low = np.where(is_above, middle, low)
        high = np.where(is_above, high, middle)
    return np.asarray((low + high) / 2)


def _scaled_tail(z: Array) -> Array:
    """Q(|z|) exp(z^2 / 2), with the sign of z."""
    from scipy.special import erfcx

    return np.asarray(np.copysign(erfcx(np.abs(z) / math.sqrt(2)) / 2, z))


def _sampled_union(n: int, k: int, snr: float) -> float:
    """The mean of min(1, (M - 1) times the share of words as likely as the one sent), to about 3%.

    Frames are drawn under the tilt of Gallager's bound, always from one seed. They are sorted by their information
    density, and an even choice of them has its rivals counted.
    """
    llrs, log_weights = _grid(snr, _NODES)
    tilts = np.linspace(0, 1, 21)[:, None]
    exponents = _tilted(_densities(llrs, tilts), log_weights, tilts)[0] + tilts * k / n * math.log(2)
    tilt = float(tilts[exponents.argmin(), 0])
    llrs, log_weights = _grid(snr, _LEVELS)
    total, weights, _, _ = _tilted(_densities(llrs, tilt), log_weights, tilt)
    levels = llrs[np.searchsorted(weights.cumsum(), (np.arange(_LEVELS) + 0.5) / _LEVELS)]
    frames = np.random.default_rng(0).integers(_LEVELS, size=(_SAMPLED_BITS // n, n), dtype=np.uint16)
    sums = _densities(levels, tilt).take(frames).sum(axis=1)
    chosen = np.argsort(sums)[_THINNING // 2 :: _THINNING]
    logs = _log_rivals(levels[frames[chosen]], 1 / (1 + tilt)) + (k - n) * math.log(2) + math.log1p(-(2.0**-k))
    return min(float(np.exp(logs.clip(max=0) + n * total + tilt * sums[chosen]).mean()), 1.0)


def _log_rivals(llrs: Array, start: float) -> Array:
    """For each row, the words that overrule no more than the all-zero one does, by Lugannani and Rice."""
    sizes = np.abs(llrs)
    cost = np.maximum(-llrs, 0).sum(axis=1, keepdims=True) + 1e-9
    following = np.full(cost.shape, start)
    for _ in range(_NEWTON_STEPS):
        slope = following
        chances = 1 / (1 + np.exp(np.minimum(slope * sizes, 80)))
        mean = (chances * sizes).sum(axis=1, keepdims=True)
        variance = (chances * (1 - chances) * sizes**2).sum(axis=1, keepdims=True)
        following = (slope + np.log(mean / cost) * mean / variance).clip(slope / 3, 3 * slope)
    logs = slope * cost - np.log1p(-chances).sum(axis=1, keepdims=True)
    distance = np.sqrt(np.maximum(2 * (llrs.shape[1] * math.log(2) - logs), 0))
    correction = 1 / np.maximum(slope * np.sqrt(variance), 0.3) - 1 / np.maximum(distance, 0.3)
    shares = np.maximum(_scaled_tail(distance) + correction / math.sqrt(2 * math.pi), 1e-9)
    # A saddle point counts half of the word itself.
    return np.where(cost > 1e-8, np.logaddexp(logs + np.log(shares), -math.log(2)).clip(0), 0).ravel()


def _union(n: int, k: int, llrs: Array, log_weights: Array) -> float:
    """By a saddle point alone, which is off by a few percent at a length of 500, and by a tenth at 100."""
    rate = (k * math.log(2) + math.log1p(-(2.0**-k))) / n

    def gallager(tilt: Array) -> Array:
        return -_tilted(_densities(llrs, tilt), log_weights, tilt)[0]

    def slope(tilt: Array, step: float = 1e-3) -> Array:
        return np.asarray((gallager(tilt + step) - gallager(tilt - step)) / (2 * step))

    def prefactor(tilt: float) -> float:
        weights = _tilted(_densities(llrs, tilt), log_weights, tilt)[1]
        spread = weights @ (llrs / (2 * np.cosh(llrs / (2 + 2 * tilt)))) ** 2
        return float(((1 + tilt) / math.sqrt(2 * math.pi * n * spread)) ** tilt / math.sqrt(1 + tilt))

    at = _root(lambda tilt: slope(tilt) - rate, np.array([-0.9]), np.array([_LARGEST_TILT]))
    tilt = at.item()
    width = np.sqrt(np.maximum(n * (slope(at - 0.01) - slope(at + 0.01)) / 0.02, 0))
    tails = (_scaled_tail(tilt * width) + _scaled_tail((1 - tilt) * width)).item()
    value = prefactor(tilt) * tails * math.exp(-n * (gallager(at).item() - tilt * rate))
    if tilt > 1:
        value += prefactor(1) * math.exp(-n * (gallager(np.ones(1)).item() - rate))
    return min(max(value + (tilt < 0), 0.0), 1.0)


def _converse(n: int, k: int, llrs: Array, log_weights: Array) -> float:
    """The best test of the channel against an output that ignores the input. Each of `_TILTS` gives such an output."""
    tilts = _TILTS[:, None]
    ratios = (1 + tilts) * _densities(llrs, tilts)
    ratios += _tilted(ratios, log_weights, 1.0)[0]

    def log_tail(at: Array, shift: float, sign: float) -> tuple[Array, Array]:
        """Of the ratios' sum: below a threshold, or under the other output above it. And whether it is sound."""
        total, _, mean, variance = _tilted(ratios, log_weights, at)
        tilt = at - shift
        distance = np.sqrt(np.maximum(-2 * n * (total + tilt * mean), 1e-8))
        is_far = sign * tilt > 0
        spread = np.maximum(np.abs(tilt) * np.sqrt(n * variance), 1e-4)
        correction = np.where(distance > 0.01, (1 / spread - 1 / distance) / math.sqrt(2 * math.pi), 0)
        logs = np.log((_scaled_tail(distance) + correction).clip(1e-300, 1)) - distance**2 / 2
        is_sound = spread > _LEAST_SPREAD * np.minimum(distance, 1)
        return np.where(is_far, logs, np.log1p(-np.exp(logs).clip(max=1 - 1e-9))), is_sound

    low = np.full(tilts.shape, -50.0)
    at = _root(lambda at: -k * math.log(2) - log_tail(at, 1, -1)[0], low, np.full(tilts.shape, 0.999))
    logs, is_sound = log_tail(at, 0, 1)
    return float(np.exp(logs).max(where=is_sound & log_tail(at, 1, -1)[1], initial=0))

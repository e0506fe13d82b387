"""The reliability of a polar transform's inputs, if every LLR is taken to be Gaussian (Trifonov, Efficient Design and
Decoding of Polar Codes)."""

import math
from functools import cache

import numpy as np

from framework import Array

_TYPICAL_FAILURES = 1e-2


@cache
def _curve() -> tuple[Array, Array]:
    """The logs of an LLR's mean m and of -log(phi), where phi = 1 - E[tanh(LLR / 2)]. Both rise."""
    means = np.geomspace(1e-6, 1e9, 1500)[:, None]
    step = np.minimum(np.sqrt(2 * means), 4) / 8
    values = step * np.arange(-160, 161)
    integral = (np.exp(-(values**2) / (4 * means)) / np.cosh(values / 2) * step).sum(axis=1, keepdims=True)
    return np.log(means).ravel(), np.log(means / 4 - np.log(integral / np.sqrt(4 * np.pi * means))).ravel()


def _along(x: Array, known: Array, values: Array) -> Array:
    """Below the table, the two are proportional."""
    return np.asarray(np.interp(x, known, values) + np.minimum(x - known[0], 0))


def log_means(length: int, rate: float, ebn0: float) -> Array:
    """The log of each input's mean LLR, with BPSK."""
    (means, losses), logs = _curve(), np.array([math.log(4 * rate * 10 ** (ebn0 / 10))])
    while len(logs) < length:
        log_loss = _along(logs, means, losses)
        loss = np.exp(np.maximum(log_loss, -30))
        # The worse input has phi' = 1 - (1 - phi)^2, in forms that keep their digits at either end.
        both = np.where(loss > 1, loss - np.log(2 - np.exp(-loss)), -np.log1p(-(np.expm1(-loss.clip(max=1)) ** 2)))
        worse = _along(np.where(log_loss > -30, np.log(both), 2 * log_loss), losses, means)
        logs = np.column_stack([worse, logs + math.log(2)]).ravel()
    return logs


def waterfall(length: int, used: int, rate: float) -> float:
    """The Eb/N0, to 0.1 dB, at which successive cancellation on the best inputs fails about once in a hundred."""
    from scipy.special import ndtr

    low, high = -20, 200
    while low < high:
        middle = (low + high) // 2
        best = np.exp(np.sort(log_means(length, rate, middle / 10))[-used:])
        low, high = (low, middle) if ndtr(-np.sqrt(best / 2)).sum() <= _TYPICAL_FAILURES else (middle + 1, high)
    return low / 10

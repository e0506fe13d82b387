"""Extrinsic information transfer curves of the two components of an `Exchange`."""

from functools import cache
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..protocols import Array, Channel

# Decoding counts as converged at this much information. A non-recursive inner code never reaches 1.
CONVERGED = 0.98
_LEVELS = np.concatenate([np.linspace(0, 0.88, 12), [0.93, 0.97, 0.99, 0.9999]])
_CALIBRATION_SAMPLES = 20_000


@attrs.frozen(eq=False)
class TransferCurve:
    """Extrinsic against a-priori mutual information, both from 0 to 1 for each bit."""

    priors: Array
    extrinsics: Array

    def __call__(self, priors: ArrayLike) -> Any:
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self.priors, self.extrinsics)(np.clip(priors, self.priors[0], self.priors[-1]))

    @property
    def area(self) -> float:
        return float(self(np.linspace(0.0005, 0.9995, 1000)).mean())


GRID = np.linspace(0, CONVERGED, 99)


def opening(returned: Array) -> Any:
    """The tunnel's narrowest point, from what one iteration returns for each value of GRID. It is open if positive."""
    return ((returned - GRID) / np.sqrt(1 - GRID)).min(axis=-1)


def information(chances: Array) -> Array:
    """For each frame of (frames, count, size) chances: equation 6.63, which needs no knowledge of the truth."""
    entropies = -np.einsum("fcs,fcs->f", chances, np.log2(chances + np.float32(1e-30)), dtype=float)
    return np.asarray(1 - entropies / (chances.shape[1] * np.log2(chances.shape[2])))


def _priors(truth: Array, size: int, spreads: Array, symmetric: bool, rng: np.random.Generator) -> Array:
    """Gaussian a-priori chances: for each bit apart, as in the thesis, or alike for all wrong symbols."""
    values, bits = np.arange(size), size.bit_length() - 1
    signals = np.eye(size) / np.sqrt(2) if symmetric else values[:, None] >> np.arange(bits) & 1
    signals, spreads = signals.astype(np.float32), spreads.astype(np.float32)[:, None, None]
    samples = spreads * signals[truth] + rng.standard_normal((*truth.shape, signals.shape[1]), np.float32)
    logs = (spreads * (samples @ signals.T) - spreads**2 * (signals**2).sum(axis=1) / 2).transpose(2, 0, 1).copy()
    chances = np.exp(logs - logs.max(axis=0))
    return np.asarray((chances / chances.sum(axis=0)).transpose(1, 2, 0))


@cache
def _spreads(size: int, symmetric: bool) -> Array:
    trials, truth = np.linspace(0, 10, 41), np.zeros((1, _CALIBRATION_SAMPLES), int)
    found = [information(_priors(truth, size, trial[None], symmetric, np.random.default_rng(0)))[0] for trial in trials]
    return np.asarray(np.interp(_LEVELS, found, trials))


def transfer_curves(
    code: Any, channel: Channel, components: tuple[int, ...], symbols: int, seed: int
) -> list[TransferCurve]:
    """Each point is measured on about this many symbols. A seed gives the same noise at every level of it."""
    rng = np.random.default_rng(seed)
    sums, counts, turn = np.zeros((1 + len(components), len(_LEVELS))), np.zeros(len(_LEVELS)), 0
    while counts.min() < symbols:
        exchange, symmetric = code.exchange(channel, rng.spawn(1)[0]), getattr(code, "symmetric_priors", False)
        frames, count = exchange.truth.shape
        levels, turn = (turn + np.arange(frames)) % len(_LEVELS), turn + frames
        priors = _priors(exchange.truth, exchange.size, _spreads(exchange.size, symmetric)[levels], symmetric, rng)
        for row, chances in enumerate([priors, *(exchange.extrinsic(index, priors) for index in components)]):
            np.add.at(sums[row], levels, count * information(chances))
        np.add.at(counts, levels, count)
    given, *replies = (sums / counts).clip(0, 1)
    given = np.maximum.accumulate(given) + 1e-9 * np.arange(len(given))
    return [TransferCurve(given, reply) for reply in replies]


def trajectories(
    code: Any, channel: Channel, iterations: int, count: int, seed: int
) -> list[list[tuple[float, float]]]:
    """For some frames of real decoding, the information of the inner and of the outer reply in each iteration."""
    exchange = code.exchange(channel, np.random.default_rng(seed))
    chances, steps = np.full((*exchange.truth.shape, exchange.size), 1 / exchange.size, np.float32), []
    for _ in range(iterations):
        inner = exchange.extrinsic(0, chances)
        chances = exchange.extrinsic(1, inner)
        steps.append(np.stack([information(inner[:count]), information(chances[:count])], axis=1))
        if steps[-1][:, 1].min() > 0.9999:
            break
    return [[(float(a), float(b)) for a, b in frame] for frame in np.stack(steps, axis=1)]

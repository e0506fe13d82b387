"""LLRs of a chirp's bits, from the chirps around a close one."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from framework import Array, Channel, Estimate, InputError
from framework.families.chirps import ChirpCode, chirps
from framework.families.signals import GaussianChannel, Reception, bits_of
from framework.families.soft import SoftDecoder, SoftEstimate, checked_priors

MOST_SOFT_M = 8
_NODES = 128
_SAMPLES_PER_STEP = 2**18


@attrs.frozen
class ChirpSearcher(SoftDecoder[Reception, Array]):
    """Its LLRs sum over every b, and every S that differs from the answer's by a rank of at most 1.

    Those are the answer's nearest neighbours, and hold both values of each bit. All other chirps count as random
    directions, so that a search that has found only noise is not sure of it.
    """

    code: ChirpCode
    channel: Channel
    search: Callable[[Array], Array]

    def decode(self, seen: Reception) -> Estimate[Array]:
        return Estimate(value=self.search(Reception.of(seen, (self.code.n,)).samples))

    def soft(self, seen: Reception | None, priors: Array | None = None) -> SoftEstimate:
        code = self.code
        if code.m > MOST_SOFT_M or not isinstance(self.channel, GaussianChannel):
            raise InputError(f"LLRs need Gaussian noise, and m up to {MOST_SOFT_M}")
        samples = Reception.of(seen, (code.n,)).samples
        told = np.zeros((len(samples), code.k)) if priors is None else checked_priors(priors, len(samples), code.k)
        noise = self.channel.noise_variance(code.k / code.n)
        step = max(_SAMPLES_PER_STEP // code.n**2, 1)
        parts = [slice(start, start + step) for start in range(0, len(samples), step)]
        llrs = np.vstack([self._llrs(samples[rows], told[rows], noise) for rows in parts])
        return SoftEstimate.of(Estimate(value=(llrs < 0).view(np.uint8)), llrs, told)

    def _llrs(self, samples: Array, priors: Array, noise: float) -> Array:
        m = self.code.m
        n = self.code.n
        vectors = bits_of(np.arange(n)[:, None], m)
        rows, columns = np.triu_indices(m)
        matrices = self.search(samples)[:, None, :-m] ^ vectors[:, rows] & vectors[:, columns]
        masks = chirps(np.pad(matrices.reshape(-1, len(rows)), ((0, 0), (0, m)))).reshape(-1, n, n)
        products = (masks.conj() * samples[:, None]) @ (1 - 2.0 * (vectors @ vectors.T % 2))
        is_blind = "unknown-gain" in self.channel.offers
        logs = np.abs(products) ** 2 / (noise * (noise + n)) if is_blind else 2 * products.real / noise
        reach = n * (np.abs(samples) ** 2).sum(axis=1) + 1e-300  # the largest squared product that a chirp could have
        largest = reach / (noise * (noise + n)) if is_blind else 2 * np.sqrt(reach) / noise
        unseen = _mean_below(logs.max(axis=(1, 2)), largest, n, is_blind) + np.logaddexp(0, -priors).sum(axis=1)
        logs = logs - matrices @ priors[:, :-m, None] - (priors[:, -m:] @ vectors.T)[:, None]
        listed = np.concatenate(
            [_by_value(_log_sum(logs, 2), matrices), _by_value(_log_sum(logs, 1), vectors[None])], 2
        )
        zero, one = np.logaddexp(listed, unseen[:, None] - np.logaddexp(0, [-priors, priors]))
        return np.asarray(zero - one)


def _mean_below(best: Array, largest: Array, n: int, is_blind: bool) -> Array:
    """The logarithm of a random direction's mean likelihood, if that is no more than the `best`."""
    low = 0 if is_blind else -1
    width = (np.minimum(best / largest, 1) - low)[:, None] / _NODES
    shares = low + width * (np.arange(_NODES) + 0.5)
    if is_blind:
        densities = math.log(n - 1) + (n - 2) * np.log1p(-shares)
    else:
        densities = math.lgamma(n) - math.lgamma(n - 0.5) - math.log(math.pi) / 2 + (n - 1.5) * np.log1p(-(shares**2))
    return _log_sum(densities + largest[:, None] * shares + np.log(width + 1e-300), 1)


def _log_sum(logs: Array, axis: int) -> Array:
    top = logs.max(axis=axis, keepdims=True)
    return np.asarray(np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis))


def _by_value(logs: Array, bits: Array) -> Array:
    """From the log-likelihoods (rows, choices) and each choice's bits, those of 0 and 1, as (2, rows, bits)."""
    return np.array([_log_sum(np.where(bits == value, logs[..., None], -np.inf), 1) for value in (0, 1)])

"""Models of fading. Each gives gains, and serves bits, samples and antennas alike."""

import math
from abc import abstractmethod
from collections.abc import Set
from typing import Literal

import numpy as np

from framework import Array, InputError, param, parameter_group
from framework.families.signals import GaussianChannel, Reception, Transmission, complex_normal

Shape = tuple[int, int, int, int]  # frames, places in a frame, receive antennas, transmit antennas


def rayleigh_sizes(normals: Array, paths: int = 1, rician: float = 0.0) -> Array:
    """For each standard normal number, the size of a gain, or the combined size of several.

    A deep fade is a far tail of that number, so that splitting reaches it as it reaches loud noise.
    """
    from scipy.special import chndtrix, log_ndtr, ndtr

    if paths == 1 and not rician:
        return np.asarray(np.sqrt(-log_ndtr(-normals.astype(float))))
    shares = ndtr(normals.astype(float)).clip(1e-300, 1 - 1e-15)
    return np.asarray(np.sqrt(chndtrix(shares, 2 * paths, 2 * paths * rician) / (2 + 2 * rician)))


@parameter_group
class FadingChannel(GaussianChannel):
    """A frame is a row of *places*, each with one gain: symbols, or codewords of a space-time code."""

    @abstractmethod
    def gains(self, rng: np.random.Generator, shape: Shape, uses: int) -> Array:
        """Of mean power 1, for places of so many channel `uses`."""

    def correlated(self, gains: Array) -> Array:
        """What becomes of independent gains whose last two axes are the antennas."""
        return gains

    def sizes(self, rng: np.random.Generator, frames: int, places: int, receivers: int) -> Array:
        """Of the gains from one antenna, once the receive antennas are combined."""
        gains = self.gains(rng, (frames, places, receivers, 1), 1)
        return np.asarray(np.sqrt((gains.real**2 + gains.imag**2).sum(axis=(2, 3))))

    def faded(self, signal: Array, receivers: int, variance: float, rng: np.random.Generator) -> Reception:
        """The signal has the shape (frames, places, antennas, uses)."""
        frames, places, antennas, uses = signal.shape
        gains = self.gains(rng, (frames, places, receivers, antennas), uses)
        return Reception(received(signal, gains, variance, rng), gains)

    def combined(self, samples: Array, receivers: int, variance: float, rng: np.random.Generator) -> Reception:
        """For samples of shape (frames, places) from one antenna, after maximum-ratio combining."""
        found = self.faded(samples[..., None, None], receivers, variance, rng)
        assert found.gains is not None
        sizes = np.linalg.norm(found.gains[..., 0], axis=2)
        return Reception((found.gains.conj() * found.samples).sum(axis=(2, 3)) / sizes, sizes.astype(complex))


def received(signal: Array, gains: Array, variance: float, rng: np.random.Generator) -> Array:
    from ._mimo_kernel import add_products

    *places, receivers, antennas = gains.shape
    uses = signal.shape[-1]
    samples = complex_normal(rng, (*places, receivers, uses), variance)
    flat = np.ascontiguousarray(signal, complex).reshape(-1, antennas, uses)
    add_products(
        np.ascontiguousarray(gains).reshape(-1, receivers, antennas), flat, samples.reshape(-1, receivers, uses)
    )
    return samples


@parameter_group
class BlockFading(FadingChannel):
    """Independent gains, each held for a block. A subclass has the parameter `rician`."""

    block: Literal["frame"] | int = param(
        1, help="symbols, or space-time codewords, that share a gain; or `frame`", low=1, added=True
    )
    pilots: int = param(
        0, help="from each antenna in each block, to estimate the gains; with 0 they are known", low=0, added=True
    )

    @property
    def direct_ratio(self) -> float:
        return float(self.rician)  # type: ignore[attr-defined]

    def block_length(self, places: int) -> int:
        return places if self.block == "frame" else min(self.block, places)

    def block_count(self, places: int) -> int:
        return -(-places // self.block_length(places))

    def held(self, by_block: Array, places: int) -> Array:
        length = self.block_length(places)
        return by_block if length == 1 else by_block.repeat(length, axis=1)[:, :places]

    def _by_block(self, rng: np.random.Generator, shape: Shape) -> Array:
        gains = self.correlated(complex_normal(rng, (shape[0], self.block_count(shape[1]), *shape[2:])))
        if self.direct_ratio:
            gains = (gains + np.sqrt(self.direct_ratio)) / np.sqrt(1 + self.direct_ratio)
        return gains

    def gains(self, rng: np.random.Generator, shape: Shape, uses: int) -> Array:
        return self.held(self._by_block(rng, shape), shape[1])

    def sizes(self, rng: np.random.Generator, frames: int, places: int, receivers: int) -> Array:
        if self.direct_ratio or receivers > 1:
            return super().sizes(rng, frames, places, receivers)
        return self.held(np.sqrt(rng.standard_exponential((frames, self.block_count(places)))), places)

    def faded(self, signal: Array, receivers: int, variance: float, rng: np.random.Generator) -> Reception:
        """The receiver counts its estimate's error as noise. All is scaled so that both have the stated `variance`."""
        if not self.pilots:
            return super().faded(signal, receivers, variance, rng)
        frames, places, antennas, uses = signal.shape
        noise = variance
        if self.snr is None:  # the pilots take their share of each bit's energy
            noise *= 1 + self.block_count(places) * self.pilots * antennas / (places * uses)
        gains = self._by_block(rng, (frames, places, receivers, antennas))
        scattered = 1 / (1 + self.direct_ratio)
        direct = math.sqrt(1 - scattered)
        trust = scattered / (scattered + noise / self.pilots)
        estimates = direct + trust * (gains - direct + complex_normal(rng, gains.shape, noise / self.pilots))
        scale = math.sqrt(variance / (noise + trust * noise / self.pilots))
        samples = received(signal, self.held(gains, places), noise, rng)
        return Reception(scale * samples, self.held(scale * estimates, places))

    def check_pilots(self, offered: Set[str]) -> None:
        if self.pilots and offered.isdisjoint({"binary", "channel-knowledge", "coherent"}):
            raise InputError("this code's receiver uses no gains, so it needs no pilots")


@parameter_group
class Correlated(FadingChannel):
    """Arrays of antennas at both ends."""

    needs = frozenset({"antennas"})
    receive: int | None = param(None, help="receive antennas; by default as many as transmit", low=1, high=1024)
    transmit_correlation: float = param(0.0, help="r, for a correlation of r^|i - j| between antennas", low=0, high=1)
    receive_correlation: float = param(0.0, help="the same at the receiver", low=0, high=1)

    def correlated(self, gains: Array) -> Array:
        _correlate(np.moveaxis(gains, -1, 0), self.transmit_correlation)
        _correlate(np.moveaxis(gains, -2, 0), self.receive_correlation)
        return gains

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        *blocks, antennas, uses = sent.signal.shape
        variance = self.noise_variance(sent.message.size * antennas / sent.signal.size)
        signal = sent.signal.reshape(len(sent.signal), -1, antennas, uses)
        found = self.faded(signal, self.receive or antennas, variance, rng)
        assert found.gains is not None
        return Reception(found.samples.reshape(*blocks, -1, uses), found.gains.reshape(*blocks, -1, antennas))


def _correlate(by_antenna: Array, correlation: float) -> None:
    """In place, as an autoregression along the array."""
    for antenna in range(1, len(by_antenna) if correlation else 0):
        by_antenna[antenna] = correlation * by_antenna[antenna - 1] + np.sqrt(1 - correlation**2) * by_antenna[antenna]

"""Channels for bits."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from framework import Array, Bound, Code, param, plugin
from framework.families.checks import CERTAIN
from framework.families.constellations import psk_points, qam
from framework.families.linear import BinaryChannel
from framework.families.signals import (
    GaussianChannel,
    Transmission,
    checked_symbols,
    complex_normal,
    numbers_of,
    random_bits,
    real_normal,
)

_BITS = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16qam": 4, "64qam": 6}
_SPARSE_BELOW = 0.05


def _struck(rng: np.random.Generator, size: int, p: float) -> Array:
    """The places, out of `size`, at which something of probability p happens."""
    if p < _SPARSE_BELOW:
        return rng.choice(size, rng.binomial(size, p), replace=False, shuffle=False)
    return np.flatnonzero(rng.random(size) < p)


def _llrs(bits: Array, size: float) -> Array:
    return np.array([size, -size], np.float32).take(bits)


@plugin
class Bsc(BinaryChannel):
    """The binary symmetric channel."""

    title = "BSC"
    noise_parameter = "p"
    p: float = param(help="probability of a flip", low=0, high=1)

    @property
    def crossover(self) -> float:
        """The chance that a hard decision is wrong."""
        return min(self.p, 1 - self.p)

    def llrs_of(self, received: Array) -> Array:
        size = math.log1p(-self.p) - math.log(self.p) if 0 < self.p < 1 else CERTAIN * (1 - 2 * self.p)
        return _llrs(received, size)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        received = sent.signal.copy()
        received.ravel()[_struck(rng, received.size, self.p)] ^= 1
        return self.llrs_of(received)

    def fault_chances(self, code: Code) -> Sequence[float]:
        return [self.p]

    def with_faults(self, sent: Transmission, places: Array, letters: Array) -> Array:
        received = sent.signal.copy()
        received[np.arange(len(places))[:, None], places] ^= 1
        return self.llrs_of(received)

    def capacity(self, rate: float, symbol_bits: int = 1) -> float:
        return 1 + sum(chance * math.log2(chance) for chance in (self.p, 1 - self.p) if chance)


@plugin
class Erasure(BinaryChannel):
    """The binary erasure channel. An erased bit has LLR 0."""

    noise_parameter = "p"
    p: float = param(help="probability of an erasure", low=0, high=1)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        llrs = _llrs(sent.signal, CERTAIN)
        llrs.ravel()[_struck(rng, llrs.size, self.p)] = 0
        return llrs

    def capacity(self, rate: float, symbol_bits: int = 1) -> float:
        return 1 - self.p


@plugin
class Awgn(BinaryChannel, GaussianChannel):
    """Gray-labelled modulation in additive white Gaussian noise, with exact LLRs."""

    title = "AWGN"

    modulation: Literal["bpsk", "qpsk", "8psk", "16qam", "64qam"] = param("bpsk", help="the constellation")

    def _powers(self, rng: np.random.Generator, count: int) -> Array:
        """The squared gain of each symbol, or one for all."""
        return np.ones(1)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        from ._demapping_kernels import antipodal, demap

        signal = checked_symbols(sent.signal, None, name="codewords")
        (rows, n), width = signal.shape, _BITS[self.modulation]
        # A codeword that ends inside a symbol shares it with the next one.
        bits = np.hstack([signal, random_bits(rng, rows, -n % width)]) if n % width else signal
        count, llrs = bits.size // width, np.empty(bits.shape, np.float32)
        snrs = self._powers(rng, count) / self.noise_variance(width * sent.message.shape[1] / n)
        if width <= 2:
            antipodal(
                bits.ravel(),
                real_normal(rng, bits.size),
                snrs.repeat(width if len(snrs) > 1 else 1) / width,
                llrs.ravel(),
            )
        elif width == 3:
            demap(psk_points(8), numbers_of(bits, 3).ravel(), complex_normal(rng, [count]), snrs, llrs.reshape(-1, 3))
        else:  # the two axes of a square are apart
            levels, noise = (
                qam(2**width).points[: 2 ** (width // 2)].imag + 0j,
                real_normal(rng, 2 * count, 0.5).astype(complex),
            )
            demap(
                levels,
                numbers_of(bits, width // 2).ravel(),
                noise,
                snrs.repeat(1 + (len(snrs) > 1)),
                llrs.reshape(2 * count, -1),
            )
        return llrs[:, :n]

    def bounds(self, code: Code) -> Sequence[Bound]:
        if _BITS[self.modulation] > 2:
            return ()
        rate = _BITS[self.modulation] * code.k / code.n
        return [Bound(name="uncoded", metric="bit_error", value=self._uncoded(1 / (rate * self.noise_variance(rate))))]

    def _uncoded(self, ebn0: float) -> float:
        return math.erfc(math.sqrt(ebn0)) / 2


@plugin
class Rayleigh(Awgn):
    """Gray-labelled modulation with a new Rayleigh gain on each symbol, known to the receiver."""

    title = "Rayleigh"

    def _powers(self, rng: np.random.Generator, count: int) -> Any:
        return rng.standard_exponential(count)

    def _uncoded(self, ebn0: float) -> float:
        return 1 / (2 * (1 + ebn0) * (1 + math.sqrt(ebn0 / (1 + ebn0))))

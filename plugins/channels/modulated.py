"""Channels that modulate bits, and add Gaussian noise."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from framework import Array, Bound, Channel, Code, InputError, param, plugin
from framework.families.linear import BinaryChannel
from framework.families.modulation import Modulation, ModulationName
from framework.families.signals import GaussianChannel, Transmission, checked_symbols, random_bits, real_normal
from framework.methods import NormalSamples
from framework.traits import FiveGInterleaver, has_trait

from .fading import rayleigh_sizes
from .limits import normal_approximation

_information = lru_cache(maxsize=1024)(Modulation.information)


def _interleaved_bits(code: Code) -> int | None:
    return code.symbol_bits if has_trait(code, FiveGInterleaver) else None


@plugin
class _Modulated(BinaryChannel, GaussianChannel):
    revision = 2
    modulation: ModulationName = param("bpsk", help="the constellation")
    points: tuple[complex, ...] | None = param(
        None, help="your own in its place; they are scaled to mean energy 1", added=True
    )
    labels: tuple[str, ...] | None = param(
        None,
        help="of your points, as numbers or bits; for a named QAM, `5g` or `halves`, by default as the code expects",
        added=True,
    )

    def validate(self) -> None:
        if self.points is not None and self.modulation != "bpsk":
            raise InputError("give either modulation or points")
        self._modulation  # noqa: B018

    def resolved(self, code: Code) -> Channel:
        is_named_qam = self.points is None and self.modulation.endswith("qam")
        if is_named_qam and self.labels is None and _interleaved_bits(code) not in (None, 1):
            return self.with_values(labels=("5g",))
        return self

    def warnings(self, code: Code) -> Sequence[str]:
        bits = self._modulation.bits
        if (expected := _interleaved_bits(code)) in (None, bits):
            return ()
        return [
            f"the code interleaves for symbol_bits={expected}, but the modulation has {bits}, "
            "so this is not the standard's link"
        ]

    @cached_property
    def _modulation(self) -> Modulation:
        return Modulation.of(self.modulation if self.points is None else self.points, self.labels)

    def _variance(self, k: int, n: int) -> float:
        return self.noise_variance(self._modulation.bits * k / n)

    def _whole_symbols(self, sent: Transmission, rng: np.random.Generator) -> Array:
        """A codeword that ends inside a symbol shares it with the next one."""
        spare = -np.shape(sent.signal)[-1] % self._modulation.bits
        if not spare:
            return sent.signal
        signal = checked_symbols(sent.signal, None, name="codewords")
        return np.hstack([signal, random_bits(rng, len(signal), spare)])

    def _uncoded(self, ebn0: float) -> float:
        return math.erfc(math.sqrt(ebn0)) / 2

    def bounds(self, code: Code) -> Sequence[Bound]:
        if not self._modulation.is_antipodal:
            return ()
        ebn0 = code.n / (self._modulation.bits * code.k * self._variance(code.k, code.n))
        return [Bound(name="uncoded", metric="bit_error", value=self._uncoded(ebn0))]


@plugin
class Awgn(_Modulated):
    """Modulation in additive white Gaussian noise, with exact LLRs. The named constellations have Gray labels."""

    title = "AWGN"

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        k, n = np.shape(sent.message)[-1], np.shape(sent.signal)[-1]
        return self._modulation.through_awgn(self._whole_symbols(sent, rng), self._variance(k, n), rng)[:, :n]

    def noise_source(self, code: Code) -> NormalSamples:
        return _Added(self._modulation, self._variance(code.k, code.n), code.n)

    def bounds(self, code: Code) -> Sequence[Bound]:
        modulation = self._modulation
        uses = code.n if modulation.is_antipodal else code.n / modulation.bits
        best = normal_approximation(code, *_information(modulation, self._variance(code.k, code.n)), uses)
        return [*super().bounds(code), *best]


class _Added(NormalSamples[Transmission, Array]):
    """The noise on each real sample, and then if the channel `fades` a number for each symbol's gain."""

    def __init__(self, modulation: Modulation, variance: float, n: int, *, fades: bool = False) -> None:
        self._modulation = modulation
        self._variance = variance
        self._n = n
        symbols = -(-n // modulation.bits)
        self._samples = symbols * modulation.dimensions
        self.size = self._samples + (symbols if fades else 0)

    def received(self, sent: Transmission, normals: Array) -> Array:
        bits, spare = sent.signal, -self._n % self._modulation.bits
        if spare:  # the bits that fill the last symbol must be random, and yet the same at every call
            bits = np.hstack([bits, sent.message[:, np.arange(spare) % sent.message.shape[1]]])
        noise, fading = np.split(normals, [self._samples], axis=1)
        gains = rayleigh_sizes(fading) if fading.size else 1.0
        return self._modulation.noisy_llrs(bits, self._variance, noise, gains)[:, : self._n]


@plugin
class Rayleigh(_Modulated):
    """Modulation with a new Rayleigh gain on each symbol, known to the receiver."""

    title = "Rayleigh"

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        k, n, modulation = np.shape(sent.message)[-1], np.shape(sent.signal)[-1], self._modulation
        bits = checked_symbols(self._whole_symbols(sent, rng), None, name="codewords")
        gains = np.sqrt(rng.standard_exponential((len(bits), bits.shape[1] // modulation.bits)))
        normals = real_normal(rng, gains.size * modulation.dimensions).reshape(len(bits), -1)
        return modulation.noisy_llrs(bits, self._variance(k, n), normals, gains)[:, :n]

    def noise_source(self, code: Code) -> NormalSamples:
        return _Added(self._modulation, self._variance(code.k, code.n), code.n, fades=True)

    def _uncoded(self, ebn0: float) -> float:
        return 1 / (2 * (1 + ebn0) * (1 + math.sqrt(ebn0 / (1 + ebn0))))

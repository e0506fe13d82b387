"""Channels that modulate bits, and add Gaussian noise."""

import math
from collections.abc import Callable, Sequence, Set
from functools import lru_cache

import numpy as np

from framework import Array, Bound, Channel, Code, InputError, param, plugin, varying
from framework.families.linear import BinaryChannel
from framework.families.modulation import Modulating, Modulation
from framework.families.signals import GaussianChannel, Transmission, checked_symbols, random_bits, real_normal
from framework.methods import FaultSites, NormalSamples
from framework.traits import FiveGInterleaver, Layered, OwnModulation, has_trait

from .fading import BlockFading, FadingChannel, rayleigh_sizes
from .gaussian_limits import gaussian_limits
from .limits import normal_approximation
from .outage import outages

_Generators = np.random.Generator | Sequence[np.random.Generator]
_ANGLES = 2000
_information = lru_cache(maxsize=1024)(Modulation.information)


def _interleaved_bits(code: Code) -> int | None:
    return code.symbol_bits if has_trait(code, FiveGInterleaver) else None


@plugin
class _Modulated(Modulating, BinaryChannel, GaussianChannel):
    revision = 2

    @varying({"independent-llrs"})
    def offers(self) -> Set[str]:
        return {"independent-llrs"} if self.symbols.is_antipodal and self._knows_gains else set()

    @property
    def _knows_gains(self) -> bool:
        return True

    def resolved(self, code: Code) -> Channel:
        own = code.modulation_settings if has_trait(code, OwnModulation) else {}
        if own and self.points is None and self.modulation in ("bpsk", own["modulation"]):
            given = {name: value for name in ("labels", "rings") if (value := getattr(self, name)) is not None}
            return self.with_values(**{**own, **given})
        is_named_qam = self.points is None and self.modulation.endswith("qam")
        if is_named_qam and self.labels is None and _interleaved_bits(code) not in (None, 1):
            return self.with_values(labels=("5g",))
        return self

    def warnings(self, code: Code) -> Sequence[str]:
        bits = self.symbols.bits
        if (expected := _interleaved_bits(code)) in (None, bits):
            return ()
        return [
            f"the code interleaves for symbol_bits={expected}, but the modulation has {bits}, "
            "so this is not the standard's link"
        ]

    def _variance(self, k: int, n: int) -> float:
        return self.noise_variance(self.symbols.bits * k / n)

    def _whole_symbols(self, sent: Transmission, rng: _Generators) -> Array:
        """A codeword that ends inside a symbol shares it with the next one."""
        spare = -np.shape(sent.signal)[-1] % self.symbols.bits
        if not spare:
            return sent.signal
        signal = checked_symbols(sent.signal, None, name="codewords")
        return np.hstack([signal, random_bits(rng, len(signal), spare)])

    def _uncoded(self, ebn0: float) -> float | None:
        return math.erfc(math.sqrt(ebn0)) / 2

    def bounds(self, code: Code) -> Sequence[Bound]:
        if not self.symbols.is_antipodal:
            return ()
        ebn0 = code.n / (self.symbols.bits * code.k * self._variance(code.k, code.n))
        value = self._uncoded(ebn0)
        return [] if value is None else [Bound(name="uncoded", metric="bit_error", value=value)]


@plugin
class Awgn(_Modulated):
    """Modulation in additive white Gaussian noise, with exact LLRs. The named constellations have Gray labels."""

    title = "AWGN"

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        return self._llrs(sent, rng)

    def apply_chunks(self, sent: Transmission, rngs: Sequence[np.random.Generator]) -> Array:
        return self._llrs(sent, rngs)

    def _llrs(self, sent: Transmission, rng: _Generators) -> Array:
        k, n = np.shape(sent.message)[-1], np.shape(sent.signal)[-1]
        return self.symbols.through_awgn(self._whole_symbols(sent, rng), self._variance(k, n), rng)[:, :n]

    def noise_source(self, code: Code) -> NormalSamples:
        return _Added(self.symbols, self._variance(code.k, code.n), code.n)

    def bounds(self, code: Code) -> Sequence[Bound]:
        modulation = self.symbols
        uses = code.n if modulation.is_antipodal else code.n / modulation.bits
        best = normal_approximation(code, *_information(modulation, self._variance(code.k, code.n)), uses)
        if modulation.is_antipodal:
            best += gaussian_limits(code.n, code.k, 2 / (modulation.bits * self._variance(code.k, code.n)))
        return [*super().bounds(code), *best]


class _Added(NormalSamples[Transmission, Array]):
    """The noise on each real sample, and then a number for each of some `gains`, which `fade` turns into sizes."""

    def __init__(
        self, modulation: Modulation, variance: float, n: int, gains: int = 0, fade: Callable[[Array], Array] = np.abs
    ) -> None:
        self._modulation = modulation
        self._variance = variance
        self._n = n
        self._fade = fade
        self._samples = -(-n // modulation.bits) * modulation.dimensions
        self.size = self._samples + gains

    def received(self, sent: Transmission, normals: Array) -> Array:
        bits, spare = sent.signal, -self._n % self._modulation.bits
        if spare:  # the bits that fill the last symbol must be random, and yet the same at every call
            bits = np.hstack([bits, sent.message[:, np.arange(spare) % sent.message.shape[1]]])
        noise, fading = np.split(normals, [self._samples], axis=1)
        gains = self._fade(fading) if fading.size else 1.0
        return self._modulation.noisy_llrs(bits, self._variance, noise, gains)[:, : self._n]


@plugin
class FadedBits(_Modulated, FadingChannel):
    receive: int = param(1, help="receive antennas, which are combined", low=1, high=1024, added=True)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        n = np.shape(sent.signal)[-1]
        variance = self._variance(np.shape(sent.message)[-1], n)
        modulation = self.symbols
        bits = checked_symbols(self._whole_symbols(sent, rng), None, name="codewords")
        if not self._knows_gains:
            found = self.combined(modulation.modulate(bits), self.receive, variance, rng)
            return modulation.demodulate(found.samples, variance, np.asarray(found.gains))[:, :n]
        gains = self.sizes(rng, len(bits), bits.shape[1] // modulation.bits, self.receive)
        normals = real_normal(rng, gains.size * modulation.dimensions).reshape(len(bits), -1)
        return modulation.noisy_llrs(bits, variance, normals, gains)[:, :n]

    def warnings(self, code: Code) -> Sequence[str]:
        lines = list(super().warnings(code))
        if has_trait(code, Layered) and code.layers > 1:
            lines.append(
                "its layers go from one antenna in turn; for one each, concatenate it with spatial-multiplexing"
            )
        return lines

    def _uncoded(self, ebn0: float) -> float | None:
        return None


@plugin
class Rayleigh(FadedBits, BlockFading):
    """Modulation with a new Rayleigh or Rician gain for each symbol or block, known or estimated from pilots."""

    title = "Rayleigh"
    rician: float = param(0.0, help="K, the power of a direct path over the scattered", low=0, high=1e12, added=True)

    @property
    def _knows_gains(self) -> bool:
        return not self.pilots

    def noise_source(self, code: Code) -> NormalSamples | FaultSites:
        if self.pilots:
            raise InputError("with pilots, only the direct method serves it")
        places = -(-code.n // self.symbols.bits)

        def fade(normals: Array) -> Array:
            return self.held(rayleigh_sizes(normals, self.receive, self.rician), places)

        return _Added(self.symbols, self._variance(code.k, code.n), code.n, self.block_count(places), fade)

    def _uncoded(self, ebn0: float) -> float | None:
        if self.pilots:
            return None
        if self.receive == 1 and not self.rician:
            return 1 / (2 * (1 + ebn0) * (1 + math.sqrt(ebn0 / (1 + ebn0))))
        # Craig's form of the Gaussian tail turns the mean over gains into their moment generating function.
        loads = ebn0 / (1 + self.rician) / np.sin((np.arange(_ANGLES) + 0.5) * math.pi / (2 * _ANGLES)) ** 2
        return float(np.mean((np.exp(-self.rician * loads / (1 + loads)) / (1 + loads)) ** self.receive) / 2)

    def bounds(self, code: Code) -> Sequence[Bound]:
        if self.block == 1:
            return super().bounds(code)
        places = -(-code.n // self.symbols.bits)
        lengths = np.bincount(np.arange(places) // self.block_length(places))
        rate = self.symbols.bits * code.k / code.n
        limits = outages(self.symbols, rate, self.noise_variance(rate), lengths, self.receive, self.rician)
        return [*super().bounds(code), *limits]

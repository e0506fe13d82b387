"""Channels for codes that make their own complex samples."""

from collections.abc import Sequence

import numpy as np

from framework import Array, Bound, Channel, Code, param, plugin
from framework.families.chirps import Source
from framework.families.signals import GaussianChannel, Reception, Transmission, complex_normal
from framework.methods import FaultSites, NormalSamples, arrays_of

from .fading import BlockFading, FadingChannel, rayleigh_sizes
from .outage import outages


class _Waveform(GaussianChannel):
    needs = frozenset({"waveform"})
    fades = False

    def _noise(self, sent: Transmission, rng: np.random.Generator) -> np.ndarray:
        return complex_normal(rng, sent.signal.shape, self.noise_variance(sent.message.size / sent.signal.size))

    def _samples_of(self, code: Code) -> NormalSamples:
        sent = code.emit(1, np.random.default_rng(0))
        return _Added(sent.signal.size, self.noise_variance(sent.message.size / sent.signal.size), self.fades)


@plugin
class Awgn(_Waveform):
    """Additive white Gaussian noise on a code's own samples."""

    title = "AWGN"
    offers = frozenset({"channel-knowledge"})

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        return Reception(sent.signal + self._noise(sent, rng))

    def noise_source(self, code: Code) -> NormalSamples:
        return self._samples_of(code)


class _Added(NormalSamples[Transmission, Reception]):
    """The noise on each real sample, and then if the channel `fades` a number for each gain."""

    def __init__(self, samples: int, variance: float, fades: bool) -> None:
        self.size = (3 if fades else 2) * samples
        self._spread = (variance / 2) ** 0.5

    def received(self, sent: Transmission, normals: Array) -> Reception:
        shape = sent.signal.shape
        real, fading = np.split(normals, [2 * sent.signal[0].size], axis=1)
        noise = self._spread * real.astype(float).view(complex).reshape(shape)
        if not fading.size:
            return Reception(sent.signal + noise)
        gains = rayleigh_sizes(fading).reshape(shape).astype(complex)  # a phase that is known changes nothing
        return Reception(gains * sent.signal + noise, gains)


@plugin
class FadedSamples(_Waveform, FadingChannel):
    needs = frozenset({"waveform", "coherent"})
    fades = True
    offers = frozenset({"channel-knowledge"})
    receive: int = param(1, help="receive antennas, which are combined", low=1, high=1024, added=True)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        variance = self.noise_variance(sent.message.size / sent.signal.size)
        found = self.combined(sent.signal.reshape(len(sent.signal), -1), self.receive, variance, rng)
        return Reception(*(np.reshape(part, sent.signal.shape) for part in arrays_of(found)))


@plugin
class Rayleigh(FadedSamples, BlockFading):
    """A new Rayleigh or Rician gain on each of a code's own samples, or block of them."""

    title = "Rayleigh"
    rician: float = param(0.0, help="K, the power of a direct path over the scattered", low=0, high=1e12, added=True)

    @property
    def _is_plain(self) -> bool:
        return (self.block, self.rician, self.pilots, self.receive) == (1, 0, 0, 1)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        if not self._is_plain:
            return super().apply(sent, rng)
        gains = complex_normal(rng, sent.signal.shape)
        return Reception(gains * sent.signal + self._noise(sent, rng), gains)

    def noise_source(self, code: Code) -> NormalSamples | FaultSites:
        return self._samples_of(code) if self._is_plain else super().noise_source(code)

    def bounds(self, code: Code) -> Sequence[Bound]:
        if self.block == 1:
            return ()
        rate = code.k / code.n
        lengths = np.bincount(np.arange(code.n) // self.block_length(code.n))
        return outages(None, rate, self.noise_variance(rate), lengths, self.receive, self.rician)


@plugin
class NoncoherentFading(_Waveform):
    """z = h w + n, with one Rayleigh gain h for the block, unknown to the receiver."""

    needs = frozenset({"waveform", "noncoherent"})
    offers = frozenset({"unknown-gain"})

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        return Reception(complex_normal(rng, (*sent.signal.shape[:-1], 1)) * sent.signal + self._noise(sent, rng))


@plugin
class UniformLines(Channel):
    """A source for quantization: uniformly random lines. The right answer is the closest chirp."""

    needs = frozenset({"chirps"})

    def check(self, code: object) -> None:
        code.check_searchable()  # type: ignore[attr-defined]

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Source:
        return Source(complex_normal(rng, sent.signal.shape))

"""Channels for codes that make their own complex samples."""

import numpy as np

from framework import Array, Channel, Code, plugin
from framework.families.chirps import Source
from framework.families.signals import GaussianChannel, Reception, Transmission, complex_normal
from framework.methods import NormalSamples

from .fading import rayleigh_sizes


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
class Rayleigh(_Waveform):
    """A new Rayleigh gain on each of a code's own samples, known to the receiver."""

    title = "Rayleigh"
    needs = frozenset({"waveform", "coherent"})
    fades = True
    offers = frozenset({"channel-knowledge"})

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        gains = complex_normal(rng, sent.signal.shape)
        return Reception(gains * sent.signal + self._noise(sent, rng), gains)

    def noise_source(self, code: Code) -> NormalSamples:
        return self._samples_of(code)


@plugin
class NoncoherentFading(_Waveform):
    """z = h w + n, with one Rayleigh gain h for the block, unknown to the receiver."""

    needs = frozenset({"waveform", "noncoherent"})

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        return Reception(complex_normal(rng, (len(sent.signal), 1)) * sent.signal + self._noise(sent, rng))


@plugin
class UniformLines(Channel):
    """A source for quantization: uniformly random lines. The right answer is the closest chirp."""

    needs = frozenset({"chirps"})

    def check(self, code: object) -> None:
        code.check_searchable()  # type: ignore[attr-defined]

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Source:
        return Source(complex_normal(rng, sent.signal.shape))

"""Channels for codes that make their own complex samples."""

import numpy as np

from framework import Channel, plugin
from framework.families.chirps import Source
from framework.families.signals import GaussianChannel, Reception, Transmission, complex_normal


class _Waveform(GaussianChannel):
    needs = frozenset({"waveform"})
    fades = False

    def _noise(self, sent: Transmission, rng: np.random.Generator) -> np.ndarray:
        return complex_normal(rng, sent.signal.shape, self.noise_variance(sent.message.size / sent.signal.size))


@plugin
class Awgn(_Waveform):
    """Additive white Gaussian noise on a code's own samples."""

    title = "AWGN"
    offers = frozenset({"channel-knowledge"})

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        return Reception(sent.signal + self._noise(sent, rng))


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

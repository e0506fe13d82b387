"""A channel. It gives LLRs, so every decoder of a binary code takes it."""

import numpy as np

from framework import Array, param, plugin
from framework.families.linear import BinaryChannel
from framework.families.signals import Transmission


@plugin
class Impulsive(BinaryChannel):
    """BPSK in Gaussian noise that is far louder on a few samples. The receiver does not know on which."""

    noise_parameter = "ebn0"
    larger_is_noisier = False

    ebn0: float = param(help="in dB, over the quiet noise", low=-100, high=300)
    share: float = param(0.02, help="of the samples that are loud", low=1e-9, high=0.5)
    loudness: float = param(100.0, help="their variance, as a multiple of the others'", low=1)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        rate = sent.message.shape[1] / sent.signal.shape[1]
        quiet = 10 ** (-self.ebn0 / 10) / (2 * rate)
        is_loud = rng.random(sent.signal.shape) < self.share
        samples = rng.normal(1 - 2.0 * sent.signal, np.sqrt(np.where(is_loud, self.loudness * quiet, quiet)))
        llrs = self._log_density(samples - 1, quiet) - self._log_density(samples + 1, quiet)
        return np.asarray(llrs, np.float32)

    def _log_density(self, noise: Array, quiet: float) -> Array:
        if_quiet = np.log1p(-self.share) - noise**2 / (2 * quiet)
        if_loud = np.log(self.share / np.sqrt(self.loudness)) - noise**2 / (2 * self.loudness * quiet)
        return np.asarray(np.logaddexp(if_quiet, if_loud))

"""Block fading between several antennas."""

import numpy as np

from framework import Array, param, plugin
from framework.families.signals import GaussianChannel, Reception, Transmission, complex_normal


@plugin
class MimoRayleigh(GaussianChannel):
    """A new gain matrix for each space-time codeword: Rayleigh, or Rician, or correlated."""

    title = "MIMO Rayleigh"
    needs = frozenset({"antennas"})
    receive: int | None = param(None, help="receive antennas; by default as many as transmit", low=1, high=1024)
    rician: float = param(
        0.0, help="K, the power of an all-ones direct path over the scattered power", low=0, high=1e12
    )
    transmit_correlation: float = param(0.0, help="r, for a correlation of r^|i - j| between antennas", low=0, high=1)
    receive_correlation: float = param(0.0, help="the same at the receiver", low=0, high=1)

    @property
    def is_iid_rayleigh(self) -> bool:
        return not (self.rician or self.transmit_correlation or self.receive_correlation)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Reception:
        from ._mimo_kernel import add_products

        *blocks, antennas, uses = sent.signal.shape
        receivers = self.receive or antennas
        gains = complex_normal(rng, (*blocks, receivers, antennas))
        _correlate(np.moveaxis(gains, -1, 0), self.transmit_correlation)
        _correlate(np.moveaxis(gains, -2, 0), self.receive_correlation)
        if self.rician:
            gains = (gains + np.sqrt(self.rician)) / np.sqrt(1 + self.rician)
        rate = sent.message.size * antennas / sent.signal.size
        samples = complex_normal(rng, (*blocks, receivers, uses), self.noise_variance(rate))
        signal = np.ascontiguousarray(sent.signal, complex).reshape(-1, antennas, uses)
        add_products(gains.reshape(-1, receivers, antennas), signal, samples.reshape(-1, receivers, uses))
        return Reception(samples, gains)


def _correlate(by_antenna: Array, correlation: float) -> None:
    """In place, as an autoregression along the array."""
    for antenna in range(1, len(by_antenna) if correlation else 0):
        by_antenna[antenna] = correlation * by_antenna[antenna - 1] + np.sqrt(1 - correlation**2) * by_antenna[antenna]

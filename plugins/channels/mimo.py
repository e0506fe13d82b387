"""Block fading between several antennas."""

from collections.abc import Sequence

import numpy as np

from framework import Bound, Code, param, plugin

from .fading import BlockFading, Correlated
from .outage import sampled_outage


@plugin
class MimoRayleigh(Correlated, BlockFading):
    """A new gain matrix for each space-time codeword, or block of them: Rayleigh, or Rician, or correlated."""

    title = "MIMO Rayleigh"
    rician: float = param(
        0.0, help="K, the power of an all-ones direct path over the scattered power", low=0, high=1e12
    )

    @property
    def is_iid_rayleigh(self) -> bool:
        return not (self.rician or self.transmit_correlation or self.receive_correlation)

    def check(self, code: Code) -> None:
        self.check_pilots(code.offers)

    def bounds(self, code: Code) -> Sequence[Bound]:
        if self.block == 1 or code.retransmits:
            return ()
        rng = np.random.default_rng(0)
        *blocks, antennas, _ = code.emit(1, rng).signal.shape
        places = int(np.prod(blocks))
        shares = np.bincount(np.arange(places) // self.block_length(places)) / places
        shape = len(shares), self.receive or antennas, antennas
        rate = code.k / code.n
        each = self.with_values(block=1)
        return sampled_outage(
            lambda frames: each.gains(rng, (frames, *shape), 1), shape, shares, self.noise_variance(rate), rate
        )


@plugin
class Rayleigh(MimoRayleigh):
    """For a code with antennas, another name of `mimo-rayleigh`."""

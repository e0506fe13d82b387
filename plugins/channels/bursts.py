"""Flips that come in bursts."""

import math

import numpy as np

from framework import Array, InputError, param, plugin
from framework.families.checks import CERTAIN
from framework.families.linear import BinaryChannel
from framework.families.signals import Transmission


@plugin
class GilbertElliott(BinaryChannel):
    """A Markov chain of a good and a bad state, each with its own chance of a flip. A frame begins in its steady state.

    By default just the bits in the bad state are flipped, so the flips themselves are a Markov chain. The LLRs say
    nothing of the bursts.

    Examples:
        >>> import framework
        >>> [round(chance, 4) for chance in framework.make_channel("gilbert-elliott:p=0.01,burst=4").flip_chances]
        [0.0025, 0.75]
    """

    title = "Gilbert-Elliott"
    offers = frozenset({"bursts", "crossover", "hard-bits"})
    noise_parameter = "p"
    p: float = param(help="the share of all bits that are flipped", low=0, high=0.5)
    burst: float = param(4.0, help="the mean stay in the bad state, in bits", low=1, high=1e9)
    bad: float = param(1.0, help="the chance of a flip there", low=0, high=1)
    good: float = param(0.0, help="and in the good state", low=0, high=0.5)

    def validate(self) -> None:
        if not self.good <= self.p < self.bad:
            raise InputError("p must be at least good, and below bad")
        if self._entering > 1:
            raise InputError(f"such short bursts cannot flip so many bits; burst must be {self._odds:.3g} or more")

    @property
    def _odds(self) -> float:
        """Of the bad state."""
        return (self.p - self.good) / (self.bad - self.p)

    @property
    def _entering(self) -> float:
        return self._odds / self.burst

    @property
    def crossover(self) -> float:
        return self.p

    @property
    def flip_chances(self) -> tuple[float, float]:
        moves = np.array([[1 - self._entering, self._entering], [1 / self.burst, 1 - 1 / self.burst]])
        flips = np.array([self.good, self.bad])
        both = float(np.array([1, self._odds]) / (1 + self._odds) * flips @ moves @ flips)
        return (self.p - both) / (1 - self.p), both / self.p if self.p else 0.0

    def llrs_of(self, received: Array) -> Array:
        size = math.log1p(-self.p) - math.log(self.p) if self.p else CERTAIN
        return np.array([size, -size], np.float32).take(received)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        is_bad = self._states(len(sent.signal), sent.signal.shape[1], rng)
        if (self.good, self.bad) == (0, 1):
            return self.llrs_of(sent.signal ^ is_bad)
        return self.llrs_of(sent.signal ^ (rng.random(is_bad.shape) < np.where(is_bad, self.bad, self.good)))

    def _states(self, frames: int, n: int, rng: np.random.Generator) -> Array:
        """Stay by stay, for all frames that have not ended."""
        changes = np.zeros((frames, n), bool)
        if not self._entering:
            return changes
        is_bad = rng.random(frames) < self._odds / (1 + self._odds)
        changes[:, 0] = is_bad
        rows = np.arange(frames)
        places = np.zeros(frames, np.int64)
        while len(rows):
            places = places + rng.geometric(np.where(is_bad, 1 / self.burst, self._entering)).clip(max=n)
            is_within = places < n
            rows = rows[is_within]
            places = places[is_within]
            is_bad = ~is_bad[is_within]
            changes[rows, places] = True
        return np.logical_xor.accumulate(changes, axis=1)

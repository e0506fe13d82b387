"""Channels that flip or erase bits."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from framework import Array, Bound, Code, param, plugin
from framework.families.checks import CERTAIN
from framework.families.linear import BinaryChannel
from framework.families.signals import Transmission
from framework.methods import FaultSites

from .limits import erasure_limits, flip_limits, normal_approximation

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
    offers = frozenset({"crossover", "hard-bits", "independent-llrs"})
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
        return self._flipped(sent.signal, (np.arange(len(places))[:, None], places))

    def bounds(self, code: Code) -> Sequence[Bound]:
        spread = self.p * (1 - self.p) * math.log2((1 - self.p) / self.p) ** 2 if 0 < self.p < 1 else 0.0
        estimates = normal_approximation(code, self.capacity(0), spread, code.n)
        return [*estimates, *flip_limits(code.n, code.k, self.crossover)]

    def noise_source(self, code: Code) -> FaultSites:
        return _Struck(code, self.p, self._flipped)

    def _flipped(self, bits: Array, places: tuple[Array, Array]) -> Array:
        received = bits.copy()
        received[places] ^= 1
        return self.llrs_of(received)

    def capacity(self, rate: float, symbol_bits: int = 1) -> float:
        return 1 + sum(chance * math.log2(chance) for chance in (self.p, 1 - self.p) if chance)


class _Struck(FaultSites[Transmission, Array]):
    """Each bit is struck with the chance p. `received_if` makes the LLRs from the bits and the struck places."""

    def __init__(self, code: Any, p: float, received_if: Callable[[Array, tuple[Array, Array]], Array]) -> None:
        self.chances = np.full((code.n, 1), p)
        self._received_if = received_if
        if "syndromes" in code.offers:
            self.checks = code.check_matrix.T.take_rows(code.sent_columns)

    def received(self, sent: Transmission, rows: Array, faults: Array) -> Array:
        return self._received_if(sent.signal, (rows, faults))

    def names(self, faults: Array) -> list[str]:
        return [f"bit {fault}" for fault in faults.tolist()]


@plugin
class Erasure(BinaryChannel):
    """The binary erasure channel. An erased bit has LLR 0."""

    offers = frozenset({"bit-erasures", "independent-llrs"})
    noise_parameter = "p"
    p: float = param(help="probability of an erasure", low=0, high=1)

    def apply(self, sent: Transmission, rng: np.random.Generator) -> Array:
        llrs = _llrs(sent.signal, CERTAIN)
        llrs.ravel()[_struck(rng, llrs.size, self.p)] = 0
        return llrs

    def noise_source(self, code: Code) -> FaultSites:
        return _Struck(code, self.p, self._erased)

    def bounds(self, code: Code) -> Sequence[Bound]:
        return erasure_limits(code.n, code.k, self.p)

    def _erased(self, bits: Array, places: tuple[Array, Array]) -> Array:
        llrs = _llrs(bits, CERTAIN)
        llrs[places] = 0
        return llrs

    def capacity(self, rate: float, symbol_bits: int = 1) -> float:
        return 1 - self.p

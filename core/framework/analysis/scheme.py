"""An iterative code with a channel whose noise can be varied."""

import math
from collections.abc import Callable
from typing import Any

import attrs

from ..traits import CapacityMargin, has_trait
from .transfer import GRID, TransferCurve, opening, transfer_curves

_DECIBEL_RANGE = (-15.0, 35.0)
_LOWEST_CHANCE, _HIGHEST_CHANCE = 1e-3, 0.5


@attrs.frozen(kw_only=True)
class Scheme:
    """`channel_at` makes the channel for a value of `parameter`."""

    code: Any
    channel_at: Callable[[float], Any]
    parameter: str
    symbols: int
    seed: int

    @property
    def in_decibels(self) -> bool:
        return not self.channel_at(_LOWEST_CHANCE).larger_is_noisier

    def link_at(self, noise: float) -> tuple[Any, Any]:
        """The code and the channel as they are simulated."""
        channel = self.channel_at(noise).resolved(self.code)
        return channel.exposed(self.code), channel

    def curves(self, noise: float, components: tuple[int, ...] = (0, 1)) -> list[TransferCurve]:
        return transfer_curves(*self.link_at(noise), components, self.symbols, self.seed)

    def limit(self) -> float | None:
        """The noise at which the code's rate is the capacity, or the hashing bound."""

        def is_below_capacity(noise: float) -> bool:
            code, channel = self.link_at(noise)
            return bool(code.capacity_margin(channel) > 0)

        return self.last_good(is_below_capacity, 24, None) if has_trait(self.code, CapacityMargin) else None

    def threshold(self) -> float | None:
        """The most noise at which the tunnel is open."""

        def is_open(noise: float) -> bool:
            inner, outer = self.curves(noise)
            return bool(opening(outer(inner(GRID))) > 0)

        return self.last_good(is_open, 10, self.limit())

    def last_good(self, is_good: Callable[[float], bool], halvings: int, limit: float | None) -> float | None:
        """By bisection from little noise to the limit. None if it is good nowhere, or everywhere."""
        if self.in_decibels:
            quiet, noisy = _DECIBEL_RANGE[::-1] if limit is None else (limit + 10, limit - 1)
            halvings += 2 * (limit is None)
        else:
            quiet, noisy = _LOWEST_CHANCE, _HIGHEST_CHANCE if limit is None else min(1.05 * limit, 1)
            while limit is None and noisy < 0.99 and is_good(noisy):
                noisy = min(noisy + 0.125, 0.999)
        good, bad = quiet, noisy
        for _ in range(halvings):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if is_good(middle) else (good, middle)
        return None if good == quiet or bad == noisy else (good + bad) / 2

    def decibels_between(self, noise: float, limit: float) -> float:
        return noise - limit if self.in_decibels else 10 * math.log10(limit / noise)

    def backed_off(self, noise: float, decibels: float) -> float:
        return noise + decibels if self.in_decibels else float(noise * 10 ** (-decibels / 10))

    def varied(self, changes: dict[str, Any]) -> "Scheme":
        return attrs.evolve(self, code=attrs.evolve(self.code, **changes))

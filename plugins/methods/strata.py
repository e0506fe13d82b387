"""Errors of one weight: drawn at random, or listed in order."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from framework import Array, Channel
from framework.methods import Draw, Notes, Sampler

_BINOMIAL_CAP = 2**62


@attrs.frozen(kw_only=True, slots=False)
class Stratum(Sampler):
    """`weight` of the `sites` have a fault, and each fault takes a letter with these `shares`."""

    sites: int
    shares: tuple[float, ...]
    weight: int = 0
    listed: bool = False

    def of_weight(self, weight: int, listed: bool) -> "Stratum":
        return attrs.evolve(self, weight=weight, listed=listed)

    @cached_property
    def _letters(self) -> Array:
        return np.flatnonzero(self.shares)

    @property
    def patterns(self) -> int:
        return int(math.comb(self.sites, self.weight) * len(self._letters) ** self.weight)

    @property
    def notes(self) -> Notes:
        return {"weight": self.weight, "patterns": self.patterns if self.listed else 0}

    @property
    def is_listing(self) -> bool:
        return self.listed

    @property
    def stream(self) -> Sequence[object]:
        return self.shares, self.weight

    def draw(self, channel: Channel, sent: object, shots: range, rng: np.random.Generator) -> Draw:
        places, letters, ratios = self.faults(shots.start, len(shots), rng)
        return Draw(received=channel.with_faults(sent, places, letters), ratios=ratios)

    def faults(self, start: int, shots: int, rng: np.random.Generator) -> tuple[Array, Array, Array | None]:
        """Places and letters as (shots, weight). A listing also has ratios, whose mean over the stratum is 1."""
        if not self.listed:
            return (
                self._random_places(shots, rng),
                rng.choice(len(self.shares), (shots, self.weight), p=self.shares),
                None,
            )
        ranks, words = np.divmod(np.arange(start, start + shots), len(self._letters) ** self.weight)
        letters = self._letters[words[:, None] // len(self._letters) ** np.arange(self.weight) % len(self._letters)]
        places = np.empty((shots, self.weight), np.int64)
        for index in reversed(range(self.weight)):  # the combinatorial number system
            places[:, index] = np.searchsorted(self._binomials[index], ranks, "right") - 1
            ranks = ranks - self._binomials[index, places[:, index]]
        return places, letters, (len(self._letters) * np.array(self.shares))[letters].prod(axis=1)

    @cached_property
    def _binomials(self) -> Array:
        """C(place, index + 1)."""
        table, row = np.empty((self.weight, self.sites), np.int64), np.ones(self.sites)
        for index in range(self.weight):
            row = np.minimum(np.concatenate([[0], row[:-1].cumsum()]), _BINOMIAL_CAP)
            table[index] = row
        return table

    def _random_places(self, shots: int, rng: np.random.Generator) -> Array:
        if self.weight**2 > 8 * self.sites:
            return np.sort(
                rng.random((shots, self.sites)).argpartition(self.weight - 1, axis=1)[:, : self.weight], axis=1
            )
        places = np.empty((self.weight, shots), np.int64)
        for index, top in enumerate(range(self.sites - self.weight, self.sites)):  # Floyd's algorithm
            drawn = rng.integers(top + 1, size=shots)
            places[index] = np.where((places[:index] == drawn).any(axis=0), top, drawn)
        return places.T


@attrs.frozen(kw_only=True, slots=False)
class Events(Stratum):
    """A circuit's faults under a `channel`. Each of `weight` events is one of them, and two of a kind cancel."""

    channel: Channel

    def of_weight(self, weight: int, listed: bool) -> "Stratum":
        return attrs.evolve(self, sites=weight, weight=weight, listed=listed)

    @cached_property
    def _sources(self) -> list[Any]:
        return []

    def _random_places(self, shots: int, rng: np.random.Generator) -> Array:
        return np.zeros(0)

    def draw(self, channel: Channel, sent: Any, shots: range, rng: np.random.Generator) -> Draw:
        if not self._sources:
            self._sources.append(self.channel.noise_source(sent.code))
        _, faults, ratios = self.faults(shots.start, len(shots), rng)
        rows = np.arange(len(shots)).repeat(self.weight)
        return Draw(received=self._sources[0].received(sent, rows, faults.ravel()), ratios=ratios)

"""The turbo code of LTE: 3GPP TS 36.212, sections 5.1.1, 5.1.3.2 and 5.1.4.1."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array, InputError, param, plugin
from framework.families.signals import checked_symbols

from ..classical.convolutional import MAX_LENGTH, ParallelCode
from .checked import Checker
from .tabulated import listed, table

_CRC_BITS = 24
_COLUMNS = 32


@plugin
class LteTurbo(ParallelCode):
    """One code block of LTE's turbo code, with a CRC and rate matching if you ask for them.

    Without `n`, its three streams are sent in turn, a bit from each.
    """

    title = "LTE turbo"
    feedback, generator = 13, 15
    k: int = param(1024, help="message bits; with any CRC, one of the standard's 188 sizes from 40 to 6144")
    _n: int | None = param(None, help="bits sent, by rate matching", low=1, high=MAX_LENGTH, added=True)
    crc: Literal["crc24a", "crc24b"] | None = param(None, help="of a transport block, or a code block", added=True)
    redundancy: Literal[0, 1, 2, 3] | tuple[int, ...] = param(
        0, help="the redundancy version, or several, which share the n bits equally", low=0, high=3, added=True
    )

    def validate(self) -> None:
        spare = self._size - self.k
        listed("k", self.k, [size - spare for size in table("lte-turbo")["k"]])
        if self._n is None and self.redundancy != 0:
            raise InputError("a redundancy version needs rate matching, so give n")
        if not self._versions or self.n % len(self._versions) or self.n <= self.k:
            raise InputError("n must be above k, and a multiple of the number of redundancy versions")

    @property
    def _size(self) -> int:
        """Of the interleaver."""
        return self.k + (_CRC_BITS if self.crc else 0)

    @property
    def _versions(self) -> tuple[int, ...]:
        return self.redundancy if isinstance(self.redundancy, tuple) else (self.redundancy,)

    def with_versions(self, versions: Sequence[int]) -> "LteTurbo":
        return self.with_values(n=self.n // len(self._versions) * len(versions), redundancy=tuple(versions))

    @property
    def n(self) -> int:
        return self._n or 3 * self._size + 12

    def interleaver(self) -> Array:
        sizes = table("lte-turbo")
        every = np.arange(self._size)
        linear, square = (sizes[name][sizes["k"].index(self._size)] for name in ("f1", "f2"))
        return np.asarray((linear * every + square * every**2) % self._size)

    def places(self) -> Array:
        size = self._size
        places = np.full((2, size + 3, 2), -1)
        places[0, :size, 0], places[0, :size, 1], places[1, :size, 1] = np.arange(3 * size).reshape(-1, 3).T
        places[:, size:] = 3 * size + np.arange(12).reshape(2, 3, 2)
        return places

    @cached_property
    def sent_labels(self) -> Array | None:
        if self._n is None:
            return None
        rows = -(-(self._size + 4) // _COLUMNS)
        # The columns are read in the order of their numbers with the bits reversed.
        columns = [int(f"{column:05b}"[::-1], 2) for column in range(_COLUMNS)]
        order = np.add.outer(columns, _COLUMNS * np.arange(rows)).ravel()
        dummies = len(order) - self._size - 4
        streams = [3 * (own - dummies) + stream for stream, own in enumerate([order, order, (order + 1) % len(order)])]
        circle = np.append(streams[0], np.column_stack(streams[1:]))
        turned = (np.roll(circle, -rows * (24 * version + 2)) for version in self._versions)
        return np.concatenate([np.resize(own[own >= 0], self._n // len(self._versions)) for own in turned])

    @cached_property
    def _checker(self) -> Checker | None:
        return Checker(self.crc, self.k) if self.crc else None

    def with_checks(self, messages: Array) -> Array:
        return self._checker.attached(checked_symbols(messages, self.k)) if self._checker else messages

    def rejected(self, symbols: Array) -> Array | None:
        return ~self._checker.passes(symbols) if self._checker else None

    @property
    def has_outer_check(self) -> bool:
        return self.crc is not None

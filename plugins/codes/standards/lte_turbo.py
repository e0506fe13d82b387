"""The turbo code of LTE: 3GPP TS 36.212, section 5.1.3.2."""

import numpy as np

from framework import Array, param, plugin

from ..classical.convolutional import ParallelCode
from .tabulated import listed, table


@plugin
class LteTurbo(ParallelCode):
    """One code block of LTE's turbo code, at n = 3k + 12. Its three streams are sent in turn, a bit from each."""

    title = "LTE turbo"
    feedback, generator = 13, 15
    k: int = param(1024, help="message bits: one of the standard's 188 sizes from 40 to 6144")

    def validate(self) -> None:
        listed("k", self.k, table("lte-turbo")["k"])

    def interleaver(self) -> Array:
        sizes, every = table("lte-turbo"), np.arange(self.k)
        linear, square = (sizes[name][sizes["k"].index(self.k)] for name in ("f1", "f2"))
        return np.asarray((linear * every + square * every**2) % self.k)

    def places(self) -> Array:
        places = np.full((2, self.k + 3, 2), -1)
        places[0, : self.k, 0], places[0, : self.k, 1], places[1, : self.k, 1] = np.arange(3 * self.k).reshape(-1, 3).T
        places[:, self.k :] = 3 * self.k + np.arange(12).reshape(2, 3, 2)
        return places

"""The codes that Cuvelier et al. compare with in section VII."""

from typing import Literal

import numpy as np

from framework import Array, InputError, param, plugin
from framework.families.constellations import best_labels
from framework.families.signals import bits_of
from framework.families.space_time import CodebookCode


def _pilots(antennas: int) -> Array:
    from scipy.linalg import hadamard

    return np.asarray(hadamard(antennas) / np.sqrt(antennas))


def _design(antennas: int, a: float, b: float, c: float, d: float) -> Array:
    """An orthogonal design in four real numbers."""
    if antennas == 4:
        return np.array([[a, b, c, d], [-b, a, -d, c], [-c, d, a, -b], [-d, -c, b, a]]).T
    first, *others = (a + 1j * d, b + 1j * c) if antennas == 2 else (a, b, c, d)
    word = np.array([[first]], complex)
    for symbol in others:
        unit = np.eye(len(word))
        word = np.block([[word, -np.conj(symbol) * unit], [symbol * unit, word.conj().T]])
    return word


@plugin
class PilotOrthogonal(CodebookCode):
    """Orthogonal pilots, then Alamouti's code or the orthogonal design for 4 or 8 antennas, for as many uses."""

    title = "orthogonal design with pilots"
    offers = CodebookCode.offers | {"pilots"}
    antennas: Literal[2, 4, 8] = param(2, help="transmit antennas")
    bits: int = param(2, help="in a block; they are repeated to fill four real dimensions", low=1, high=4)

    def build(self) -> Array:
        signs = 1.0 - 2 * bits_of(np.arange(2**self.bits)[:, None], self.bits)
        return np.array(
            [np.hstack([_pilots(self.antennas), _design(self.antennas, *np.resize(row, 4) / 2)]) for row in signs]
        )


@plugin
class Differential(CodebookCode):
    """Hughes's differential group codes for two antennas: a reference matrix, then that times a group element."""

    offers = CodebookCode.offers | {"pilots"}
    rate: float = param(
        0.5, help="bits for each use: 0.5 is the cyclic group of order 4, and 1 the dicyclic of order 16"
    )

    def validate(self) -> None:
        if self.rate not in (0.5, 1):
            raise InputError(f"rate must be 0.5 or 1, not {self.rate:g}")

    def build(self) -> Array:
        order = round(8 * self.rate)
        group = np.array([np.diag(np.exp(2j * np.pi * step / order * np.array([1, -1]))) for step in range(order)])
        if self.rate == 1:
            group = np.concatenate([group, group @ [[0, -1], [1, 0]]])
        gaps = (np.abs(group[:, None] - group) ** 2).sum(axis=(2, 3)).round(9)
        return np.array(
            [np.hstack([_pilots(2), _pilots(2) @ element]) for element in group[np.argsort(best_labels(gaps))]]
        )

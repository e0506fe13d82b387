"""Linear codes for a known channel (Boutros and Randriambololona, The Aladdin-Pythagoras Space-Time Code)."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from framework import Array, InputError, param, plugin
from framework.families.constellations import Constellation, hexagonal, qam, qam_5g
from framework.families.space_time import LinearSpaceTimeCode
from framework.formats import read_vectors

_MOST_SYMBOLS = 64


def _complex_linear(matrices: Any) -> Array:
    return np.stack([matrices, 1j * np.asarray(matrices)], axis=1)


def _genie_form(alpha: complex, beta: complex) -> Array:
    """Theorem 1, with gamma = alpha beta. The paper's rows are channel uses, and ours antennas."""
    gamma = alpha * beta
    return _complex_linear(
        [[[1, 0], [0, 1]], [[alpha, 0], [0, -alpha]], [[0, beta], [beta, 0]], [[0, -gamma], [gamma, 0]]]
    )


def _unit_factor(prime: int, residue: int, modulus: int, axis: complex) -> complex:
    """x / |x| for an x = a + b axis whose norm is the prime."""
    if prime % modulus != residue or any(prime % factor == 0 for factor in range(2, math.isqrt(prime) + 1)):
        raise InputError(
            f"prime must be a prime that is {residue} mod {modulus}, such as {residue}, and {prime} is not"
        )
    cross = round(2 * axis.real)
    pairs = ((a, b) for a in range(2 * math.isqrt(prime) + 1) for b in range(1, a))
    a, b = next((a, b) for a, b in pairs if a * a + cross * a * b + b * b == prime)
    return (a + b * axis) / math.sqrt(prime)


def _two_layers(diagonal: Array, crossed: Array) -> Array:
    """Two symbols mixed onto the diagonal, and two onto the other places. Each row of a mixer is one symbol's."""
    return _complex_linear([*map(np.diag, diagonal), *(np.fliplr(np.diag(row)) for row in crossed)])


def _rotation(tangent_of_double: float) -> Array:
    angle = math.atan(tangent_of_double) / 2
    return np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])


@plugin
class _OnQam(LinearSpaceTimeCode):
    qam: Literal[2, 4, 16, 64, 256] = param(4, help="points of the Gray-labelled constellation; 2 is BPSK")

    labels: Literal["halves", "5g"] = param(
        "halves", help="a half of a label for each axis, or as in 3GPP TS 38.211", added=True
    )

    @property
    def constellation(self) -> Constellation:
        return qam_5g(self.qam) if self.labels == "5g" and self.qam > 2 else qam(self.qam)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"snr": [snr + 3 * (self.symbol_bits - 2) for snr in range(0, 21, 4)]}


@plugin
class Aladdin(_OnQam):
    """The Aladdin-Pythagoras code: the best 2 x 2 perfect code that meets the genie conditions."""

    title = "Aladdin-Pythagoras"

    def build(self) -> Array:
        return _genie_form(np.exp(1j * np.pi / 4), (2 + 1j) / math.sqrt(5))


@plugin
class Pythagorean(_OnQam):
    """Aladdin's family, with minimum determinant at least 1 / (2 sqrt(prime))."""

    title = "Pythagorean"

    prime: int = param(13, help="5 mod 8", low=2, high=10**6)

    def build(self) -> Array:
        return _genie_form(np.exp(1j * np.pi / 4), _unit_factor(self.prime, 5, 8, 1j))


@plugin
class Hexagonal(LinearSpaceTimeCode):
    """Aladdin's family over the hexagonal lattice."""

    prime: int = param(7, help="7 mod 12", low=2, high=10**6)
    points: Literal[4, 8, 16, 32, 64, 128, 256] = param(4, help="of the hexagonal constellation")

    @property
    def constellation(self) -> Constellation:
        return hexagonal(self.points)

    def build(self) -> Array:
        return _genie_form(1j, _unit_factor(self.prime, 7, 12, complex(-0.5, 0.75**0.5)))


@plugin
class Golden(_OnQam):
    """Belfiore, Rekaya and Viterbo's Golden code."""

    title = "Golden"

    def build(self) -> Array:
        theta = (1 + np.array([1, -1]) * math.sqrt(5)) / 2
        mixer = (1 + 1j - 1j * theta) * np.stack([np.ones(2), theta])
        return _two_layers(mixer, mixer * [1, 1j])


@plugin
class DayalVaranasi(_OnQam):
    """Dayal and Varanasi's code, which has the Golden code's minimum determinant."""

    title = "Dayal-Varanasi"

    def build(self) -> Array:
        return _two_layers(_rotation(2), np.exp(-1j * np.pi / 4) * _rotation(2))


@plugin
class TiltedQam(_OnQam):
    """Yao and Wornell's code of two rotated pairs."""

    title = "tilted QAM"

    def build(self) -> Array:
        return _two_layers(_rotation(1 / 2), _rotation(2)[:, ::-1])


@plugin
class Cyclotomic(_OnQam):
    """The rotation by 16th roots of unity."""

    genie: bool = param(True, help="with Boutros, Gresset and Brunel's phases, which meet the genie conditions")

    def build(self) -> Array:
        symbol, antenna, use = np.indices((4, 2, 2))
        turns = symbol * (1 / 16 + (2 * use + antenna) / 4) + self.genie * use * (1 / 8 + antenna / 2)
        return _complex_linear(np.exp(2j * np.pi * turns))


@plugin
class Alamouti(_OnQam):
    """Alamouti's orthogonal design: two symbols in two uses."""

    title = "Alamouti"

    def build(self) -> Array:
        return np.array([[[[1, 0], [0, 1]], [[1j, 0], [0, -1j]]], [[[0, -1], [1, 0]], [[0, 1j], [1j, 0]]]])


@plugin
class SpatialMultiplexing(_OnQam):
    """One symbol on each antenna, with no precoding."""

    antennas: int = param(2, help="transmit antennas", low=1, high=_MOST_SYMBOLS)
    uses: int = param(1, help="channel uses in a block", low=1, high=_MOST_SYMBOLS)

    def validate(self) -> None:
        if self.antennas * self.uses > _MOST_SYMBOLS:
            raise InputError(f"antennas times uses is above the limit of {_MOST_SYMBOLS} symbols")

    def build(self) -> Array:
        return _complex_linear(np.eye(self.antennas * self.uses).reshape(-1, self.uses, self.antennas).swapaxes(1, 2))


@plugin
class Precoder(_OnQam):
    """The user's own precoder S: a row of symbols c is sent as cS, the antennas of one use after another."""

    matrix: Path | tuple[tuple[complex, ...], ...] = param(help="a file, or rows such as [[1,0,0,1],[1j,0,0,-1j]]")
    antennas: int = param(2, help="transmit antennas", low=1, high=_MOST_SYMBOLS)

    def build(self) -> Array:
        rows: Any = read_vectors(self.matrix) if isinstance(self.matrix, Path) else self.matrix
        if len({len(row) for row in rows}) != 1 or not np.isfinite(rows).all():
            raise InputError("the matrix needs rows of equal length, with finite entries")
        if len(rows[0]) % self.antennas:
            raise InputError(f"rows of {len(rows[0])} entries do not fill whole uses of {self.antennas} antennas")
        if max(np.shape(rows)) > _MOST_SYMBOLS or not np.any(rows, axis=1).all():
            raise InputError(f"the matrix may have at most {_MOST_SYMBOLS} rows and columns, and no zero row")
        return _complex_linear(np.reshape(rows, (len(rows), -1, self.antennas)).swapaxes(1, 2))

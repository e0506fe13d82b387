"""Signal sets, and labels for them."""

from collections.abc import Sequence
from functools import cache

import attrs
import numpy as np

from ..errors import InputError
from ..protocols import Array

__all__ = ["Constellation", "best_labels", "dvb_s2_points", "gray", "hexagonal", "psk_points", "qam", "qam_5g"]

_NEIGHBOURS = 16
# For each label, its ring, and its angle in steps of 7.5 degrees.
_DVB_S2_POINTS = {
    8: ("00000000", (6, 0, 24, 30, 12, 42, 18, 36)),
    16: ("1111111111110000", (6, -6, 18, -18, 2, -2, 22, -22, 10, -10, 14, -14, 6, -6, 18, -18)),
    32: ("11111111222222221010101022222222", (
        6, 10, -6, -10, 18, 14, -18, -14, 3, 9, -6, -12, 18, 12, -21, -15,
        2, 6, -2, -6, 22, 18, -22, -18, 0, 6, -3, -9, 21, 15, 24, -18,
    )),
}  # fmt: skip


def gray(count: int) -> Array:
    """The first `count` numbers of the Gray code, in which neighbours differ in one bit.

    Examples:
        >>> gray(4).tolist()
        [0, 1, 3, 2]
    """
    return np.arange(count) ^ np.arange(count) >> 1


@attrs.frozen(eq=False)
class Constellation:
    """Part of a lattice, at mean energy 1: `labels[a, b]` sits at origin + spacing (a + b `axis`), or is -1."""

    labels: Array
    axis: complex
    origin: complex
    spacing: float

    @classmethod
    def centred(cls, labels: Array, axis: complex) -> "Constellation":
        """The constellation of these `labels`, moved to mean 0 and scaled to mean energy 1."""
        a, b = np.nonzero(labels >= 0)
        points = a + axis * b
        spacing = float(1 / points.std())
        return cls(labels, axis, complex(-spacing * points.mean()), spacing)

    @property
    def bits(self) -> int:
        """The bits in a label."""
        return int(self.labels.max()).bit_length()

    @property
    def points(self) -> Array:
        """By label."""
        a, b = np.nonzero(self.labels >= 0)
        return np.asarray(self.origin + self.spacing * (a + self.axis * b))[np.argsort(self.labels[a, b])]


@cache
def qam(size: int) -> Constellation:
    """Gray-labelled square QAM, or BPSK for size 2. The first half of a label's bits is the real part's."""
    height = int(size**0.5)
    return Constellation.centred(gray(size // height)[::-1, None] * height + gray(height)[::-1], 1j)


def psk_points(size: int) -> Array:
    """Gray-labelled PSK, by label."""
    return np.asarray(np.exp(2j * np.pi * np.argsort(gray(size)) / size))


@cache
def qam_5g(size: int) -> Constellation:
    """Square QAM with the labels of 3GPP TS 38.211: bits alternate between the axes, and the first two are signs."""
    half = (size.bit_length() - 1) // 2
    numbers = np.arange(2**half)
    levels = np.zeros(len(numbers), np.int64)
    for place in range(half):  # from the last bit on
        levels = (1 - 2 * (numbers >> place & 1)) * (2**place - levels)
    spread = sum((numbers >> place & 1) << 2 * place for place in range(half))
    by_level = np.asarray(spread)[np.argsort(levels)]
    return Constellation.centred(2 * by_level[:, None] + by_level, 1j)


def dvb_s2_points(size: int, rings: Sequence[float] = ()) -> Array:
    """By label, the 8PSK, 16APSK or 32APSK of ETSI EN 302 307-1. `rings` are the radii over the innermost one."""
    own_rings, angles = _DVB_S2_POINTS[size]
    return np.asarray(np.array([1, *rings])[list(map(int, own_rings))] * np.exp(1j * np.pi * np.array(angles) / 24))


@cache
def hexagonal(size: int) -> Constellation:
    """The points of Z[j] nearest to a lattice point, an edge or a hole, whichever has the least energy."""
    axis, reach = complex(-0.5, 0.75**0.5), int(size**0.5) + 1
    a, b = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    options = []
    for sixths_a, sixths_b in ((0, 0), (3, 0), (4, 2)):
        x, y = 6 * a - sixths_a, 6 * b - sixths_b
        options.append(np.argsort(x * x - x * y + y * y, kind="stable")[:size])
    chosen = min(options, key=lambda option: round(float((a + axis * b)[option].var()), 9))
    a, b = a[chosen] - a[chosen].min(), b[chosen] - b[chosen].min()
    x, y = a[:, None] - a, b[:, None] - b
    labels = np.full((a.max() + 1, b.max() + 1), -1)
    labels[a, b] = best_labels(x * x - x * y + y * y)
    return Constellation.centred(labels, axis)


def best_labels(squared_distances: Array) -> Array:
    """Labels under which likely confusions flip few bits, by annealed swaps.

    A pair's weight is its distance to the power -8, the pairwise error rate at diversity 4.
    """
    from ._labels_kernel import anneal

    size = len(squared_distances)
    if np.shape(squared_distances) != (size, size) or size < 2:
        raise InputError(f"expected a square table of distances, not shape {np.shape(squared_distances)}")
    distances = np.where(np.eye(size, dtype=bool), np.inf, squared_distances)
    weights = distances.min() / distances
    weights *= weights
    weights *= weights
    neighbours = np.argsort(distances, axis=1, kind="stable")[:, :_NEIGHBOURS]
    near = np.zeros((size, size), bool)
    np.put_along_axis(near, neighbours, True, axis=1)
    weights = np.take_along_axis(weights * (near & near.T), neighbours, axis=1)
    labels = anneal(np.ascontiguousarray(neighbours), weights, np.random.default_rng(0), 4000 * size)
    return np.asarray(labels ^ labels[0])

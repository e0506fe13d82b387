"""Signal sets, and labels for them."""

from functools import cache

import attrs
import numpy as np

from ..errors import InputError
from ..protocols import Array

__all__ = ["Constellation", "best_labels", "gray", "hexagonal", "psk_points", "qam"]

_NEIGHBOURS = 16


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

"""Packings of lines in two complex dimensions, which are points on the Bloch sphere."""

from functools import cache

import numpy as np

from ...errors import InputError
from ...protocols import Array
from ..constellations import best_labels

MAX_LINES = 4096
_SMALL = 32  # up to here every pair is watched, and there are several starts
_NEIGHBOURS = 14


@cache
def line_packing(size: int) -> Array:
    """Unit vectors (size, 2) with a small largest overlap, in the order of labels that keep bit errors few."""
    if not 2 <= size <= MAX_LINES or size & (size - 1):
        raise InputError(f"the number of points must be a power of two from 2 to {MAX_LINES}, not {size}")
    heights, turns = 1 - (2 * np.arange(size) + 1) / size, np.pi * (3 - 5**0.5) * np.arange(size)
    rings = np.sqrt(1 - heights**2)
    spiral = np.stack([rings * np.cos(turns), rings * np.sin(turns), heights], axis=1).round(6)
    starts = [spiral, *np.random.default_rng(0).standard_normal((8 * (size <= _SMALL), size, 3))]
    points = max(map(_spread, starts), key=lambda found: round(np.sort(_gaps(found), axis=1)[:, 1].min(), 9))
    x, y, z = points[np.argsort(best_labels(_gaps(points)))].T
    lines = np.stack([np.sqrt((1 + z) / 2), np.sqrt((1 - z) / 2) * np.exp(1j * np.arctan2(y, x))], axis=1)
    lines.setflags(write=False)
    return lines


def _gaps(points: Array) -> Array:
    return np.asarray(sum((axis[:, None] - axis) ** 2 for axis in points.T))


def _spread(start: Array) -> Array:
    """Let the points repel, ever more steeply, until only the closest pairs count."""
    from scipy.spatial import KDTree

    from ._packing_kernel import repel

    points: Array = start / np.sqrt((start**2).sum(axis=1, keepdims=True))
    small = len(points) <= _SMALL
    for squarings in range(1, 15) if small else np.repeat(np.arange(3, 9), 3):
        near = KDTree(points).query(points, len(points) if small else _NEIGHBOURS)[1]
        pairs = np.unique(np.sort([np.repeat(np.arange(len(points)), near.shape[1]), near.ravel()], axis=0), axis=1)
        repel(points, np.ascontiguousarray(pairs[:, pairs[0] < pairs[1]].T), int(squarings), 400 if small else 100)
    return points

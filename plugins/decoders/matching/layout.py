"""What the matching kernels work on.

A *source* is a fired check. A *region* is a source, or an odd cycle of regions, called a blossom. Each region has a
radius, which is its dual variable, and *claims* the nodes that lie within it. Two regions that touch have a *link*, and
the edges of its path are its *trail*. Sources are numbered from 1, and source i has claim i and region i. Number 0 is
the boundary's source, claim and region, and is also the missing link and the empty trail.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from framework import Array

GROWING = 1
RESTING = 0
SHRINKING = -1
MEMO_BITS = 14
signed = cast(Callable[[int | np.integer], int], np.int64)
"""In a kernel it widens a narrow number, so that each helper is compiled for one type."""


def _record(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in names], align=True)


ARC = np.dtype([("head", np.uint32), ("bit", np.uint32)], align=True)
"""An edge, as one of its ends sees it."""
NODE = np.dtype([("level", np.int64), ("grower", np.int32), ("claim", np.int32)], align=True)
"""`level` is how far the node's region reaches beyond it, less the time if that is the growing region `grower`.

A node of a shrinking region has the level 0, as a free one has: no other region can arrive before it is let go.
"""
CLAIM = _record("node", "source", "region", "trail", "offset", "next", "event")
"""The outermost `region` reaches its radius plus `offset` beyond the node. `trail` leads back to the `source`.

While the region grows, `event` is the one that was last queued for the node. Any other is out of date.
"""
REGION = _record("base", "pace", "first", "mate", "up", "next", "mark", "blossom", "shortcut", "sibling", "around")
"""The radius is `base + pace * now`, and `first` begins the list of claims. The link `mate` is in the matching.

In a tree, the link `up` leads towards the root, and `next` lists the members. In a `blossom`, the link `around` leads
to the next `sibling`, and `shortcut` is a blossom further out, or 0.
"""
LINK = _record("source", "trail")
"""It starts at `source`. Link i ^ 1 is link i backwards."""
STEP = _record("bit", "before")
"""One edge of a trail."""
COUNTS = _record("now", "sources", "claims", "regions", "links", "steps", "queued", "member")
"""The time in the present tree, how much of each array is in use, and the tree's newest member."""
HINT = np.dtype([("bit", np.uint32), ("discount", np.int32)], align=True)
"""Another edge, and how much lighter it becomes."""


class Work(NamedTuple):
    """A graph, and room to match on it. The arcs of node i are those from `starts[i]` to `starts[i + 1]`."""

    starts: Array
    arcs: Array
    tails: Array  # (arcs,), the node that has each
    weights: Array  # (bits,), even whole numbers
    boundary: int  # the last node
    place_bits: int  # an event is its time, then a bit that puts growth after shrinkage, then an arc or a source
    nodes: Array
    room: int  # the length of each array below, but `queue` has twice that
    claims: Array
    regions: Array
    links: Array
    steps: Array
    queue: Array
    counts: Array


class Lists(NamedTuple):
    """For each bit i, the `members` from `starts[i]` to `starts[i + 1]`."""

    starts: Array
    members: Array


class Plan(NamedTuple):
    """What to do with a shot. The masks are packed rows of checks."""

    wanted: Array  # the checks to match for the answer
    outputs: Lists  # the columns of the answer that an edge flips
    hinting: Array  # the checks to match first, for their hints
    hints: Lists
    lowered: Array  # (bits + 1,), room to note the edges that hints have changed
    busy: Array  # (words + 1, 2), room for a shot's words that are not zero, and their places
    memo: Array  # (2^MEMO_BITS, words + 1), syndromes and their answers; or no rows

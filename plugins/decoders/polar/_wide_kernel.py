"""List decoding in double precision and input by input, for the frames that short lanes cannot hold.

Level l of the tree has nodes of 2^l bits. A path's LLRs there, and the bits of its last left child there, lie in the
columns from 2^l on. All paths write a level at the same time, so a path that branches only notes whose rows it reads.
"""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, trailing_zeros

from .tables import Tree


class _List(NamedTuple):
    llrs: Array  # (paths, 2 * length)
    bits: Array  # (paths, 2 * length)
    llr_rows: Array  # (paths, levels), the row that holds a path's LLRs at each level
    bit_rows: Array  # the same for its bits
    metrics: Array  # (paths,)
    origins: Array  # (length, paths), the path that each one was before each input
    inputs: Array  # (length, paths)
    leaves: Array  # (paths,), the LLR of the input in hand
    flipped: Array  # (paths,), the metric after flipping it
    traced: Array  # (length,), one path's inputs


@inline
def _descend(paths: _List, path: int, place: int, levels: int) -> float:
    """The LLR of the input at this place."""
    top = trailing_zeros(np.uint64(place)) if place else levels - 1
    for level in range(top, -1, -1):
        size = 1 << level
        parent = paths.llrs[paths.llr_rows[path, level + 1], 2 * size : 4 * size]
        own = paths.llrs[path, size : 2 * size]
        if place and level == top:
            left = paths.bits[paths.bit_rows[path, level], size : 2 * size]
            for index in range(size):
                own[index] = parent[size + index] + (-parent[index] if left[index] else parent[index])
        else:
            for index in range(size):
                a = parent[index]
                b = parent[size + index]
                own[index] = max(min(a, b), -max(a, b))
        paths.llr_rows[path, level] = path
    return float(paths.llrs[paths.llr_rows[path, 0], 1])


@inline
def _ascend(paths: _List, path: int, place: int) -> None:
    """Join the nodes that end at this place, up to the first that is a left child."""
    top = trailing_zeros(np.uint64(place + 1))
    own = paths.bits[path, 1 << top : 2 << top]
    own[-1] = paths.inputs[place, path]
    for level in range(top):
        size = 1 << level
        left = paths.bits[paths.bit_rows[path, level], size : 2 * size]
        start = len(own) - 2 * size
        for index in range(size):
            own[start + index] = left[index] ^ own[start + size + index]
    paths.bit_rows[path, top] = path


@inline
def _branch(paths: _List, count: int, place: int, llrs: Array, flipped: Array) -> int:
    """The best flips fill the list, and then replace the paths that they beat. Returns the number of paths."""
    for path in range(count):
        flipped[path] = paths.metrics[path] + abs(llrs[path])
    parents = count
    while True:
        winner = loser = 0
        for path in range(1, parents):
            winner = path if flipped[path] < flipped[winner] else winner
        for path in range(1, count):
            loser = path if paths.metrics[path] > paths.metrics[loser] else loser
        if count < len(paths.metrics) and flipped[winner] < np.inf:
            loser = count
            count += 1
        elif flipped[winner] >= paths.metrics[loser]:
            return count
        paths.metrics[loser] = flipped[winner]
        paths.origins[place, loser] = winner
        paths.inputs[place, loser] = llrs[winner] >= 0
        for level in range(paths.llr_rows.shape[1]):
            paths.llr_rows[loser, level] = paths.llr_rows[winner, level]
            paths.bit_rows[loser, level] = paths.bit_rows[winner, level]
        flipped[winner] = flipped[loser] = np.inf


@inline
def _passes(tree: Tree, inputs: Array) -> bool:
    for check in range(len(tree.starts) - 1):
        parity = 0
        for entry in range(tree.starts[check], tree.starts[check + 1]):
            parity ^= inputs[tree.members[entry]]
        if parity:
            return False
    return True


def decode(tree: Tree, size: int, frames: Array, rows: Array, found: Array, gave_up: Array) -> None:
    """frames: (all rows, length) LLRs. The answers of these `rows` are replaced by those of a list of this `size`."""
    length = frames.shape[1]
    paths = _List(
        llrs=np.zeros((size, 2 * length)),
        bits=np.zeros((size, 2 * length), np.uint8),
        llr_rows=np.zeros((size, length.bit_length()), np.int64),
        bit_rows=np.zeros((size, length.bit_length()), np.int64),
        metrics=np.zeros(size),
        origins=np.zeros((length, size), np.uint8),
        inputs=np.zeros((length, size), np.uint8),
        leaves=np.zeros(size),
        flipped=np.zeros(size),
        traced=np.zeros(length, np.uint8),
    )
    _decode(tree, paths, frames, rows, found, gave_up)


@lean_kernel
def _decode(tree: Tree, paths: _List, frames: Array, rows: Array, found: Array, gave_up: Array) -> None:
    length = frames.shape[1]
    levels = trailing_zeros(np.uint64(length))
    llrs = paths.leaves
    inputs = paths.traced
    for row in rows:
        for bit in range(length):
            paths.llrs[0, length + bit] = frames[row, bit]
        paths.metrics[0] = 0
        count = 1
        for place in range(length):
            for path in range(count):
                llrs[path] = _descend(paths, path, place, levels)
                paths.origins[place, path] = path
                paths.inputs[place, path] = llrs[path] < 0 and not tree.is_frozen[place]
                if tree.is_frozen[place]:
                    paths.metrics[path] += max(-llrs[path], 0.0)
            if len(llrs) > 1 and not tree.is_frozen[place]:
                count = _branch(paths, count, place, llrs, paths.flipped)
            for path in range(count):
                _ascend(paths, path, place)
        best = np.inf
        gave_up[row] = True
        for last in range(count):
            path = last
            for place in range(length - 1, -1, -1):
                inputs[place] = paths.inputs[place, path]
                path = paths.origins[place, path]
            fails = not _passes(tree, inputs)
            if fails < gave_up[row] or (fails == gave_up[row] and paths.metrics[last] < best):
                best = paths.metrics[last]
                gave_up[row] = fails
                for bit in range(len(tree.message)):
                    found[row, bit] = inputs[tree.message[bit]]

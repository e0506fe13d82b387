"""Successive cancellation, a frame in each short lane.

Paths are never copied. A node notes where each of its paths came from, and its parent reads through that.
"""

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, trailing_zeros
from framework.lanes import (
    ALL_SHORT_LANES,
    SHORT_LANES,
    Lanes,
    LaneView,
    as_lanes,
    maximum,
    minimum,
    select,
    short_splat,
)

from ..short_lanes._staging_kernel import load, review, unload
from ..short_lanes.staging import MARGIN, Frames, Stage
from .tables import Paths, Step, Tree

_UNUSED = 2**14  # the metric of a path that has not yet begun
_LARGEST = 2**15 - 1


@inline
def _worse(a: Lanes, b: Lanes) -> Lanes:
    """The smaller size, with the product of the signs."""
    return maximum(minimum(a, b), -maximum(a, b))


@inline
def _better(a: Lanes, b: Lanes, bit: Lanes) -> Lanes:
    """b + a, or b - a where the bit is set."""
    return b + ((a ^ bit) - bit)


@inline
def _one_path(tree: Tree, paths: Paths) -> int:
    """Returns the lanes with a close decision."""
    llrs = as_lanes(paths.llrs)
    bits = as_lanes(paths.bits)
    least = short_splat(_LARGEST)
    for kind, size, start, _ in tree.steps:
        is_root = size == len(paths.llrs)
        own = as_lanes(paths.frame) if is_root else llrs
        at = 0 if is_root else size
        half = size // 2
        if kind == Step.LEFT:
            for index in range(half):
                llrs[half + index] = _worse(own[at + index], own[at + half + index])
        elif kind == Step.RIGHT:
            for index in range(half):
                llrs[half + index] = _better(own[at + index], own[at + half + index], bits[start + index])
        elif kind == Step.JOIN:
            for index in range(start, start + half):
                bits[index] = bits[index] ^ bits[index + half]
        elif kind == Step.FREE:
            for index in range(size):
                bits[start + index] = own[at + index] >> 15
                least = minimum(least, abs(own[at + index]))
        else:
            for index in range(size):
                bits[start + index] = short_splat(0)
    return int(least <= MARGIN)


@inline
def _set_picks(paths: Paths) -> None:
    count = 0
    for path in range(len(paths.metrics)):
        for other in range(len(paths.metrics)):
            comes_from_other = ((as_lanes(paths.origins)[path] ^ other) - 1) >> 15
            as_lanes(paths.picks)[count] = comes_from_other
            paths.picked[count] = other
            count += (comes_from_other < 0) != 0
        paths.ends[path + 1] = count


@inline
def _through(paths: Paths, source: LaneView, at: int, path: int) -> Lanes:
    """What a path had in `source` from `at` on, before it moved."""
    found = short_splat(0)
    for pick in range(paths.ends[path], paths.ends[path + 1]):
        found ^= source[at + paths.picked[np.uint64(pick)]] & as_lanes(paths.picks)[pick]
    return found


@inline
def _branch(paths: Paths, llrs: LaneView, at: int, start: int) -> tuple[bool, int]:
    """While some path's flip beats the worst path, it takes that one's place.

    Returns whether any did, and the lanes that have dropped a path about as good as their best.
    """
    metrics = as_lanes(paths.metrics)
    flipped = as_lanes(paths.flipped)
    origins = as_lanes(paths.origins)
    bits = as_lanes(paths.bits)
    count = len(paths.metrics)
    leader = dropped = short_splat(_LARGEST)
    for path in range(count):
        flipped[path] = metrics[path] + abs(llrs[at + path])
        origins[path] = short_splat(path)
        bits[start + path] = llrs[at + path] >> 15
        leader = minimum(leader, metrics[path])
    has_moved = False
    while True:
        worst = metrics[0]
        best = flipped[0]
        bit = bits[start]
        loser = winner = short_splat(0)
        for path in range(1, count):
            loser = select(metrics[path] > worst, path, loser)
            worst = maximum(worst, metrics[path])
            is_better = flipped[path] < best
            winner = select(is_better, path, winner)
            bit = select(is_better, bits[start + path], bit)
            best = minimum(best, flipped[path])
        dropped = minimum(dropped, maximum(best, worst))
        if not best < worst:
            return has_moved, dropped - leader <= MARGIN
        has_moved = True
        idle = ((best - worst) >> 15) ^ -1  # an idle lane's loser and winner become negative, and match no path
        loser ^= idle
        winner ^= idle
        for path in range(count):
            loses = abs(loser - path) < 1
            wins = abs(winner - path) < 1
            metrics[path] = select(loses, best, metrics[path])
            origins[path] = select(loses, winner, origins[path])
            bits[start + path] = select(loses, bit ^ -1, bits[start + path])
            flipped[path] = select(loses, _LARGEST, select(wins, _LARGEST, flipped[path]))


@inline
def _is_clear(paths: Paths, llrs: LaneView, at: int, size: int) -> bool:
    """Whether no path would come near to branching in a node of free inputs."""
    metrics = as_lanes(paths.metrics)
    count = len(paths.metrics)
    worst = short_splat(0)
    best = short_splat(_LARGEST)
    for path in range(count):
        least = short_splat(_LARGEST)
        for index in range(size):
            least = minimum(least, abs(llrs[at + index * count + path]))
        worst = maximum(worst, metrics[path])
        best = minimum(best, metrics[path] + least)
    return bool((best > worst + MARGIN) == ALL_SHORT_LANES)


@inline
def _penalise(paths: Paths, llrs: LaneView, at: int, size: int) -> None:
    metrics = as_lanes(paths.metrics)
    count = len(paths.metrics)
    best = short_splat(_LARGEST)
    for path in range(count):
        total = metrics[path]
        for index in range(size):
            total -= minimum(llrs[at + index * count + path], 0)
        metrics[path] = total
        best = minimum(best, total)
    for path in range(count):
        metrics[path] -= best


@inline
def _left(paths: Paths, size: int) -> None:
    llrs = as_lanes(paths.llrs)
    frame = as_lanes(paths.frame)
    count = len(paths.metrics)
    half = size // 2 * count
    if size == len(paths.llrs):
        for index in range(half):
            llrs[half + index] = _worse(frame[index // count], frame[size // 2 + index // count])
    else:
        for index in range(half):
            llrs[half + index] = _worse(llrs[2 * half + index], llrs[3 * half + index])


@inline
def _right(paths: Paths, size: int, start: int, has_moved: bool) -> None:
    llrs = as_lanes(paths.llrs)
    frame = as_lanes(paths.frame)
    bits = as_lanes(paths.bits)
    count = len(paths.metrics)
    half = size // 2 * count
    level = trailing_zeros(np.uint64(size))
    paths.has_moved[level] = has_moved
    if has_moved:
        for path in range(count):
            as_lanes(paths.earlier)[level * count + path] = as_lanes(paths.origins)[path]
    if size == len(paths.llrs):
        for index in range(half):
            llrs[half + index] = _better(frame[index // count], frame[size // 2 + index // count], bits[start + index])
    elif has_moved:
        _set_picks(paths)
        for index in range(0, half, count):
            for path in range(count):
                a = _through(paths, llrs, 2 * half + index, path)
                b = _through(paths, llrs, 3 * half + index, path)
                llrs[half + index + path] = _better(a, b, bits[start + index + path])
    else:
        for index in range(half):
            llrs[half + index] = _better(llrs[2 * half + index], llrs[3 * half + index], bits[start + index])


@inline
def _join(paths: Paths, size: int, start: int, has_moved: bool) -> bool:
    """Takes whether paths have moved in the right child, and returns whether they have in the node."""
    bits = as_lanes(paths.bits)
    spare = as_lanes(paths.spare)
    origins = as_lanes(paths.origins)
    earlier = as_lanes(paths.earlier)
    count = len(paths.metrics)
    half = size // 2 * count
    level = trailing_zeros(np.uint64(size))
    if has_moved:
        _set_picks(paths)
        for index in range(start, start + half, count):
            for path in range(count):
                spare[path] = _through(paths, bits, index, path)
            for path in range(count):
                bits[index + path] = spare[path] ^ bits[index + half + path]
    else:
        for index in range(start, start + half):
            bits[index] = bits[index] ^ bits[index + half]
    if not paths.has_moved[level]:
        return has_moved
    for path in range(count):
        origins[path] = _through(paths, earlier, level * count, path) if has_moved else earlier[level * count + path]
    return True


@inline
def _tied_lanes(paths: Paths) -> int:
    """Those whose two best paths are about as good."""
    best = second = short_splat(_LARGEST)
    for path in range(len(paths.metrics)):
        metric = as_lanes(paths.metrics)[path]
        second = minimum(second, maximum(best, metric))
        best = minimum(best, metric)
    return int(second - best <= MARGIN)


@lean_kernel
def _many_paths(tree: Tree, paths: Paths) -> int:
    """Returns the lanes with a close decision."""
    llrs = as_lanes(paths.llrs)
    bits = as_lanes(paths.bits)
    count = len(paths.metrics)
    for path in range(count):
        as_lanes(paths.metrics)[path] = short_splat(_UNUSED if path else 0)
    place = close = 0
    has_moved = False
    while place < len(tree.steps):
        kind, size, first, jump = tree.steps[place]
        place += 1
        at = size * count
        start = first * count
        if kind == Step.LEFT:
            _left(paths, size)
        elif kind == Step.RIGHT:
            _right(paths, size, start, has_moved)
        elif kind == Step.JOIN:
            has_moved = _join(paths, size, start, has_moved)
        elif kind == Step.FROZEN:
            _penalise(paths, llrs, at, size)
            for index in range(start, start + at):
                bits[index] = short_splat(0)
            has_moved = False
        elif kind == Step.BRANCH:
            has_moved, now_close = _branch(paths, llrs, at, start)
            close |= now_close
        elif size < len(paths.llrs) and _is_clear(paths, llrs, at, size):
            for index in range(at):
                bits[start + index] = llrs[at + index] >> 15
            place += jump
            has_moved = False
    return close | _tied_lanes(paths)


@inline
def _inputs_of(tree: Tree, paths: Paths, path: int) -> int:
    """Put a path's inputs in `masks`. Returns the lanes in which they fail a check."""
    masks = paths.masks
    for index in range(len(masks)):
        masks[index] = as_lanes(paths.bits)[index * len(paths.metrics) + path] < 0
    for level in range(trailing_zeros(np.uint64(len(masks)))):
        half = np.uint64(1 << level)
        for index in range(len(masks) // 2):
            upper = np.uint64(2 * index - (index & ((1 << level) - 1)))
            masks[upper] ^= masks[upper + half]
    failed = 0
    for check in range(len(tree.starts) - 1):
        parity = 0
        for entry in range(tree.starts[check], tree.starts[check + 1]):
            parity ^= masks[tree.members[entry]]
        failed |= parity
    return failed


@inline
def _choose(tree: Tree, paths: Paths) -> int:
    """Put the best path's message in `final`. Returns the lanes in which it passes the checks."""
    metrics = as_lanes(paths.metrics)
    best = short_splat(0)
    passed = 0
    for path in range(len(paths.metrics)):
        is_likelier = metrics[path] < best
        if path and passed == ALL_SHORT_LANES and not is_likelier:
            continue
        passes = ~_inputs_of(tree, paths, path) & ALL_SHORT_LANES
        wins = passes & ~passed | is_likelier & (passes | ~passed) if path else ALL_SHORT_LANES
        best = select(wins, metrics[path], best)
        passed |= passes
        for bit in range(len(tree.message)):
            paths.final[bit] ^= (paths.final[bit] ^ paths.masks[tree.message[bit]]) & wins
    return passed


@lean_kernel
def decode(stage: Stage, tree: Tree, paths: Paths, frames: Frames, rows: Array, found: Array, gave_up: Array) -> None:
    """found: (all rows, k). If no path passes the checks, the likeliest is given, and the row is marked."""
    for start in range(0, len(rows), SHORT_LANES):
        block = rows[start : start + SHORT_LANES]
        loaded = load(stage, frames, block, 0, paths.frame)
        close = _many_paths(tree, paths) if len(paths.metrics) > 1 else _one_path(tree, paths)
        passed = _choose(tree, paths)
        unload(paths.final, stage.rows, loaded, paths.plane, found)
        review(stage, frames, loaded, close, 0)
        for lane in range(len(block)):
            gave_up[block[lane]] = not passed >> lane & 1

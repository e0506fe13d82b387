"""Paths are never copied. A node notes where each of its paths came from, and its parent reads through that."""

from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, trailing_zeros
from framework.lanes import ALL_SHORT_LANES, SHORT_LANES, Lanes, as_lanes, maximum, minimum, select, short_splat

from ..short_lanes._staging_kernel import load, unload
from ..short_lanes.staging import Stage
from .tables import Paths, Step, Tree

_UNUSED, _LARGEST = 2**14, 2**15 - 1


@inline
def _worse(a: Lanes, b: Lanes) -> Lanes:
    """The smaller size, with the product of the signs."""
    return maximum(minimum(a, b), -maximum(a, b))


@inline
def _better(a: Lanes, b: Lanes, bit: Lanes) -> Lanes:
    return b + ((a ^ bit) - bit)


@inline
def _one_path(tree: Tree, paths: Paths) -> None:
    llrs, bits = as_lanes(paths.llrs), as_lanes(paths.bits)
    for kind, size, start, _ in tree.steps:
        own, at = (as_lanes(paths.frame), 0) if size == len(paths.llrs) else (llrs, size)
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
        else:
            for index in range(size):
                bits[start + index] = own[at + index] >> 15 if kind == Step.FREE else short_splat(0)


@inline
def _set_picks(paths: Paths) -> None:
    origins, picks, count = as_lanes(paths.origins), as_lanes(paths.picks), 0
    for path in range(len(paths.metrics)):
        for other in range(len(paths.metrics)):
            picks[count] = mask = ((origins[path] ^ other) - 1) >> 15
            paths.picked[count] = other
            count += (mask < 0) != 0
        paths.ends[path + 1] = count


@inline
def _through(paths: Paths, source: Any, at: int, path: int) -> Lanes:
    """What a path had in `source` from `at` on, before it moved."""
    picks, found = as_lanes(paths.picks), short_splat(0)
    for pick in range(paths.ends[path], paths.ends[path + 1]):
        found ^= source[at + paths.picked[np.uint64(pick)]] & picks[pick]
    return found


@inline
def _branch(paths: Paths, llrs: Any, at: int, start: int) -> bool:
    """While some path's flip beats the worst path, it takes that one's place. Returns whether any did."""
    metrics, flipped, origins = as_lanes(paths.metrics), as_lanes(paths.flipped), as_lanes(paths.origins)
    bits, count, has_moved = as_lanes(paths.bits), len(paths.metrics), False
    for path in range(count):
        flipped[path], origins[path] = metrics[path] + abs(llrs[at + path]), short_splat(path)
        bits[start + path] = llrs[at + path] >> 15
    while True:
        worst, best, loser, winner, bit = metrics[0], flipped[0], short_splat(0), short_splat(0), bits[start]
        for path in range(1, count):
            loser, worst = select(metrics[path] > worst, path, loser), maximum(worst, metrics[path])
            is_better = flipped[path] < best
            winner, bit = select(is_better, path, winner), select(is_better, bits[start + path], bit)
            best = minimum(best, flipped[path])
        if not best < worst:
            return has_moved
        idle, has_moved = ((best - worst) >> 15) ^ -1, True
        loser, winner = loser ^ idle, winner ^ idle  # an idle lane's are negative, and match no path
        for path in range(count):
            loses, wins = abs(loser - path) < 1, abs(winner - path) < 1
            metrics[path], origins[path] = select(loses, best, metrics[path]), select(loses, winner, origins[path])
            bits[start + path] = select(loses, bit ^ -1, bits[start + path])
            flipped[path] = select(loses, _LARGEST, select(wins, _LARGEST, flipped[path]))


@inline
def _is_clear(paths: Paths, llrs: Any, at: int, size: int) -> bool:
    """Whether no path would branch in a node of free inputs."""
    metrics, count, worst, best = as_lanes(paths.metrics), len(paths.metrics), short_splat(0), short_splat(_LARGEST)
    for path in range(count):
        least = short_splat(_LARGEST)
        for index in range(size):
            least = minimum(least, abs(llrs[at + index * count + path]))
        worst, best = maximum(worst, metrics[path]), minimum(best, metrics[path] + least)
    return bool((best > worst) == ALL_SHORT_LANES)


@inline
def _penalise(paths: Paths, llrs: Any, at: int, size: int) -> None:
    metrics, count, best = as_lanes(paths.metrics), len(paths.metrics), short_splat(_LARGEST)
    for path in range(count):
        total = metrics[path]
        for index in range(size):
            total -= minimum(llrs[at + index * count + path], 0)
        metrics[path], best = total, minimum(best, total)
    for path in range(count):
        metrics[path] -= best


@lean_kernel
def _many_paths(tree: Tree, paths: Paths) -> None:
    frame, llrs, bits, spare = as_lanes(paths.frame), as_lanes(paths.llrs), as_lanes(paths.bits), as_lanes(paths.spare)
    origins, earlier, count = as_lanes(paths.origins), as_lanes(paths.earlier), len(paths.metrics)
    for path in range(count):
        as_lanes(paths.metrics)[path] = short_splat(_UNUSED if path else 0)
    place, has_moved = 0, False
    while place < len(tree.steps):
        kind, size, start, jump = tree.steps[place]
        place, is_root, level = place + 1, size == len(paths.llrs), trailing_zeros(np.uint64(size))
        at, half, start = size * count, size // 2 * count, start * count
        if kind == Step.LEFT and is_root:
            for index in range(half):
                llrs[half + index] = _worse(frame[index // count], frame[size // 2 + index // count])
        elif kind == Step.LEFT:
            for index in range(half):
                llrs[half + index] = _worse(llrs[at + index], llrs[at + half + index])
        elif kind == Step.RIGHT:
            paths.has_moved[level] = has_moved
            for path in range(count if has_moved else 0):
                earlier[level * count + path] = origins[path]
            if is_root:
                for index in range(half):
                    llrs[half + index] = _better(
                        frame[index // count], frame[size // 2 + index // count], bits[start + index]
                    )
            elif has_moved:
                _set_picks(paths)
                for index in range(0, half, count):
                    for path in range(count):
                        a, b = _through(paths, llrs, at + index, path), _through(paths, llrs, at + half + index, path)
                        llrs[half + index + path] = _better(a, b, bits[start + index + path])
            else:
                for index in range(half):
                    llrs[half + index] = _better(llrs[at + index], llrs[at + half + index], bits[start + index])
        elif kind == Step.JOIN and has_moved:
            _set_picks(paths)
            for index in range(start, start + half, count):
                for path in range(count):
                    spare[path] = _through(paths, bits, index, path)
                for path in range(count):
                    bits[index + path] = spare[path] ^ bits[index + half + path]
            for path in range(count if paths.has_moved[level] else 0):
                origins[path] = _through(paths, earlier, level * count, path)
        elif kind == Step.JOIN:
            for index in range(start, start + half):
                bits[index] = bits[index] ^ bits[index + half]
            has_moved = paths.has_moved[level]
            for path in range(count if has_moved else 0):
                origins[path] = earlier[level * count + path]
        elif kind == Step.FROZEN:
            _penalise(paths, llrs, at, size)
            for index in range(start, start + at):
                bits[index] = short_splat(0)
            has_moved = False
        elif kind == Step.BRANCH:
            has_moved = _branch(paths, llrs, at, start)
        elif not is_root and _is_clear(paths, llrs, at, size):
            for index in range(at):
                bits[start + index] = llrs[at + index] >> 15
            place, has_moved = place + jump, False


@inline
def _inputs_of(tree: Tree, paths: Paths, path: int) -> int:
    """Put a path's inputs in `masks`. Returns the lanes in which they fail a check."""
    bits, masks, count = as_lanes(paths.bits), paths.masks, len(paths.metrics)
    for index in range(len(masks)):
        masks[index] = bits[index * count + path] < 0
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


@lean_kernel
def decode(
    stage: Stage, tree: Tree, paths: Paths, llrs: Array, words: Array, rows: Array, found: Array, gave_up: Array
) -> None:
    """found: (all rows, k). If no path passes the checks, the likeliest is given, and the row is marked."""
    metrics = as_lanes(paths.metrics)
    for start in range(0, len(rows), SHORT_LANES):
        block = rows[start : start + SHORT_LANES]
        load(stage, llrs, words, block, paths.frame)
        if len(paths.metrics) > 1:
            _many_paths(tree, paths)
        else:
            _one_path(tree, paths)
        best, passed = short_splat(0), 0
        for path in range(len(paths.metrics)):
            if path and passed == ALL_SHORT_LANES and not metrics[path] < best:
                continue
            passes = ~_inputs_of(tree, paths, path) & ALL_SHORT_LANES
            wins = passes & ~passed | (metrics[path] < best) & (passes | ~passed) if path else ALL_SHORT_LANES
            best, passed = select(wins, metrics[path], best), passed | passes
            for bit in range(len(tree.message)):
                paths.final[bit] ^= (paths.final[bit] ^ paths.masks[tree.message[bit]]) & wins
        unload(paths.final, block, ALL_SHORT_LANES, paths.plane, found)
        for lane in range(len(block)):
            gave_up[block[lane]] = not passed >> lane & 1

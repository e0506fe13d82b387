"""List decoding of one frame at a time, with the path as the innermost axis: for long lists, and dynamic frozen bits.

As in the lanes, a node notes where each of its paths came from, and its parent reads through that.
"""

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, scalar_kernel, trailing_zeros

from .tables import LongList, Step, Tree


@scalar_kernel
def _ranked(values: Array, count: int, rank: int) -> float:
    """The value of this rank among the first `count`, which it reorders. The partition has no branch."""
    low = 0
    high = count
    while True:
        pivot = values[(low + high) // 2]
        below = low
        for place in range(low, high):
            value = values[np.uint64(place)]
            values[np.uint64(place)] = values[np.uint64(below)]
            values[np.uint64(below)] = value
            below += value < pivot
        if rank < below:
            high = below
            continue
        low = below
        for place in range(below, high):
            if values[place] == pivot:
                values[place] = values[low]
                values[low] = pivot
                low += 1
        if rank < low:
            return float(pivot)


@scalar_kernel
def _branch(paths: LongList, count: int, place: int) -> int:
    """The best flips fill the list, and take the places of the paths that they beat. Returns the number of paths."""
    size = len(paths.metrics)
    metrics = paths.metrics
    worst = np.inf if count < size else 0.0
    for path in range(count):
        worst = max(worst, metrics[path])
        paths.spare[path] = metrics[path]
        paths.origins[path] = path
        paths.bits[place, path] = paths.llrs[1, path] < 0
    rivals = 0
    for path in range(count):
        paths.flipped[rivals] = paths.spare[count + rivals] = metrics[path] + abs(paths.llrs[1, path])
        paths.rivals[rivals] = path
        rivals += paths.flipped[rivals] < worst
    if not rivals:
        return count
    cut = _ranked(paths.spare, count + rivals, size - 1) if count + rivals > size else np.inf
    ties = size  # the room for those at the cut, which goes to the old paths first
    for path in range(count):
        ties -= metrics[path] < cut
    for rival in range(rivals):
        ties -= paths.flipped[rival] < cut
    vacant = 0
    for path in range(count):
        is_tied = (metrics[path] == cut) & (ties > 0)
        ties -= is_tied
        paths.vacancies[vacant] = path
        vacant += not (is_tied | (metrics[path] < cut))
    for rival in range(rivals):
        is_tied = (paths.flipped[rival] == cut) & (ties > 0)
        ties -= is_tied
        if is_tied | (paths.flipped[rival] < cut):
            if vacant:
                vacant -= 1
                own = paths.vacancies[vacant]
            else:
                own = count
                count += 1
            parent = paths.rivals[rival]
            metrics[own] = paths.flipped[rival]
            paths.origins[own] = parent
            paths.bits[place, own] = paths.llrs[1, parent] >= 0
            for word in range(len(paths.parities)):
                paths.parities[word, own] = paths.parities[word, parent]
    return count


@inline
def _follow(paths: LongList, count: int, place: int) -> None:
    """An input that is a sum of earlier ones."""
    check = paths.own_checks[place]
    parities = paths.parities[check >> 6]
    for path in range(count):
        bit = parities[path] >> np.uint64(check & 63) & np.uint64(1)
        llr = paths.llrs[1, path]
        paths.bits[place, path] = bit
        paths.metrics[path] += max(llr if bit else -llr, 0)
        paths.origins[path] = path


@inline
def _freeze(paths: LongList, count: int, size: int, start: int) -> None:
    for index in range(size):
        for path in range(count):
            paths.metrics[path] += max(-paths.llrs[size + index, path], 0)
            paths.bits[start + index, path] = 0
    for path in range(count):
        paths.origins[path] = path


@inline
def _left(paths: LongList, count: int, size: int) -> None:
    half = size // 2
    for index in range(half):
        upper = paths.llrs[size + index]
        lower = paths.llrs[size + half + index]
        own = paths.llrs[half + index]
        for path in range(count):
            own[path] = max(min(upper[path], lower[path]), -max(upper[path], lower[path]))


@inline
def _right(paths: LongList, count: int, size: int, start: int) -> None:
    half = size // 2
    origins = paths.earlier[trailing_zeros(np.uint64(size))]
    for path in range(count):
        origins[path] = paths.origins[path]
    for index in range(half):
        upper = paths.llrs[size + index]
        lower = paths.llrs[size + half + index]
        own = paths.llrs[half + index]
        bits = paths.bits[start + index]
        for path in range(count):
            origin = origins[path]
            own[path] = lower[origin] + np.float32(1 - 2 * np.int32(bits[path])) * upper[origin]


@inline
def _join(paths: LongList, count: int, size: int, start: int) -> None:
    half = size // 2
    for index in range(start, start + half):
        left = paths.bits[index]
        right = paths.bits[index + half]
        for path in range(count):
            paths.moved[path] = left[paths.origins[path]]
        for path in range(count):
            left[path] = paths.moved[path] ^ right[path]
    earlier = paths.earlier[trailing_zeros(np.uint64(size))]
    for path in range(count):
        paths.origins[path] = earlier[paths.origins[path]]


@scalar_kernel
def _answer(tree: Tree, paths: LongList, count: int, message: Array) -> bool:
    """Returns whether the best path fails the checks, which it does only if all do."""
    best = 0
    best_fails = True
    for path in range(count):
        fails = False
        for word in range(len(paths.parities)):
            fails |= paths.parities[word, path] != 0
        if fails < best_fails or (fails == best_fails and paths.metrics[path] < paths.metrics[best]):
            best = path
            best_fails = fails
    inputs = paths.bits[:, best]
    for level in range(trailing_zeros(np.uint64(len(inputs)))):
        for place in range(len(inputs)):
            if not place >> level & 1:
                inputs[place] ^= inputs[place + (1 << level)]
    for bit in range(len(message)):
        message[bit] = inputs[tree.message[bit]]
    return best_fails


@lean_kernel
def decode(tree: Tree, paths: LongList, frames: Array, rows: Array, found: Array, gave_up: Array) -> None:
    """frames: (all rows, length) LLRs; found: (all rows, k)."""
    length = frames.shape[1]
    for row in rows:
        count = 1
        paths.metrics[0] = 0
        for word in range(len(paths.parities)):
            paths.parities[word, 0] = 0
        for bit in range(length):
            paths.llrs[length + bit, 0] = frames[row, bit]
        for kind, size, start, _ in tree.steps:
            if kind == Step.LEFT:
                _left(paths, count, size)
            elif kind == Step.RIGHT:
                _right(paths, count, size, start)
            elif kind == Step.JOIN:
                _join(paths, count, size, start)
            elif kind == Step.FROZEN:
                _freeze(paths, count, size, start)
            elif kind == Step.BRANCH:
                if paths.own_checks[start] < 0:
                    count = _branch(paths, count, start)
                else:
                    _follow(paths, count, start)
                for word in range(len(paths.parities)):
                    for path in range(count):
                        paths.parities[word, path] ^= paths.columns[start, word] * paths.bits[start, path]
        gave_up[row] = _answer(tree, paths, count, found[row])

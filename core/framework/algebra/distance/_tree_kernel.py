"""Depth-first search for a light logical word, on sparse checks.

A set that fires a check must hold one more of that check's columns. Child i takes the i-th, and forbids the earlier
ones. A lightest logical word has no part that is a word itself, so a set that fires nothing is a leaf. Sets of
columns are rows of bits, in blocks of 512.
"""

import numpy as np

from ...jit import inline, lean_kernel, population, trailing_zeros
from ...lanes import Lanes, as_lanes, short_splat
from ...protocols import Array
from .tables import BLOCK_WORDS, SPLIT_DEPTH, Stack, Tree

_ONE = np.uint64(1)
_UNIT = 12  # a column's cost, which 1 to 4 divide


@inline
def _toggle(tree: Tree, stack: Stack, depth: int, column: int) -> int:
    """The fired checks of the next depth. Returns their number."""
    count = stack.counts[depth]
    fired = stack.fired[depth + 1]
    for place in range(count):
        fired[place] = stack.fired[depth, place]
    for entry in range(tree.starts[column], tree.starts[column + 1]):
        check = tree.checks[entry]
        found = count
        for place in range(count):
            found = place if fired[place] == check else found
        fired[found] = check if found == count else fired[count - 1]
        count += 1 if found == count else -1
    stack.counts[depth + 1] = count
    return int(count)


@inline
def _shares(tree: Tree, stack: Stack, depth: int) -> int:
    """Each fired check costs a column's share at least: 1 over the most fired checks that one of its columns has.

    Returns the sum, or a huge number if a check has no column left.
    """
    rows = as_lanes(tree.rows)
    allowed = as_lanes(stack.allowed)
    fired = stack.fired[depth]
    count = stack.counts[depth]
    for place in range(count):
        stack.covers[place] = 0
    for block in range(tree.blocks):
        free = allowed[depth * tree.blocks + block]
        once = twice = thrice = often = short_splat(0)
        for place in range(count):
            row = rows[fired[place] * tree.blocks + block] & free
            often = _union(often, thrice & row)
            thrice = _union(thrice, twice & row)
            twice = _union(twice, once & row)
            once = _union(once, row)
        as_lanes(stack.once)[block] = once
        as_lanes(stack.twice)[block] = twice
        if _any(once):
            for place in range(count):
                row = rows[fired[place] * tree.blocks + block]
                cover = _any(row & once) + _any(row & twice) + _any(row & thrice) + _any(row & often)
                stack.covers[place] = max(stack.covers[place], cover)
    total = 0
    for place in range(count):
        total += tree.shares[stack.covers[place]]
    return total


@inline
def _union(one: Lanes, other: Lanes) -> Lanes:
    return one ^ other ^ (one & other)


@inline
def _any(lanes: Lanes) -> int:
    return int(((lanes < 0) | (lanes > 0)) != 0)


@inline
def _narrow(tree: Tree, stack: Stack, depth: int, slack: int) -> None:
    """Forbid the columns that would cost more, beyond their shares, than is left."""
    rows = as_lanes(tree.rows)
    allowed = as_lanes(stack.allowed)
    for block in range(tree.blocks):
        wasteful = short_splat(0)
        if 2 * slack < _UNIT:
            for place in range(stack.counts[depth]):
                if stack.covers[place] > 1:
                    wasteful = _union(wasteful, rows[stack.fired[depth, place] * tree.blocks + block])
        lone = wasteful & (as_lanes(stack.twice)[block] ^ -1)
        allowed[depth * tree.blocks + block] = as_lanes(stack.once)[block] & (lone ^ -1)


@inline
def _tightest(tree: Tree, stack: Stack, depth: int) -> int:
    """The fired check with the fewest columns left."""
    words = tree.blocks * BLOCK_WORDS
    best = 0
    fewest = 2**62
    for place in range(stack.counts[depth]):
        check = stack.fired[depth, place]
        free = 0
        for word in range(tree.spans[check, 0], tree.spans[check, 1]):
            free += population(tree.row_words[check * words + word] & stack.allowed_words[depth * words + word])
        best = check if free < fewest else best
        fewest = min(free, fewest)
    return best


@inline
def _next_column(tree: Tree, stack: Stack, depth: int) -> int:
    """It is forbidden from now on. -1 if none is left."""
    words = tree.blocks * BLOCK_WORDS
    check = stack.branches[depth]
    for word in range(tree.spans[check, 0], tree.spans[check, 1]):
        free = tree.row_words[check * words + word] & stack.allowed_words[depth * words + word]
        if free:
            stack.allowed_words[depth * words + word] ^= free & ~(free - _ONE)
            return 64 * word + trailing_zeros(free)
    return -1


@inline
def _is_logical(tree: Tree, stack: Stack, size: int) -> bool:
    flips = np.uint64(tree.flips.shape[1] == 0)
    for word in range(tree.flips.shape[1]):
        total = np.uint64(0)
        for depth in range(size):
            total ^= tree.flips[stack.path[depth], word]
        flips |= total
    return bool(flips)


@lean_kernel
def descend(
    tree: Tree,
    stack: Stack,
    conflicts: Array,
    given: int,
    weight: int,
    part: int,
    parts: int,
    stop: Array,
    found: Array,
) -> int:
    """Search the sets of at most `weight` columns that start with the first `given` of the stack's path.

    A column rules out its row of `conflicts`, if there are rows. Of the sets of `SPLIT_DEPTH` columns, only every
    `parts`-th is followed. Logical words go to the rows of `found`, and their number is returned once that is full or
    the search is over. It is -1 if `stop` was set.
    """
    allowed = as_lanes(stack.allowed)
    stack.counts[0] = 0
    depth = 0
    words = 0
    turn = 0
    while not stop[0]:
        column = stack.path[depth] if depth < given else _next_column(tree, stack, depth)
        is_open = False
        if column >= 0:
            stack.path[depth] = column
            size = depth + 1
            count = _toggle(tree, stack, depth, column)
            if size == SPLIT_DEPTH:
                turn += 1
            if not count and _is_logical(tree, stack, size):
                for place in range(found.shape[1]):
                    found[words, place] = stack.path[place] if place < size else -1
                words += 1
                if words == len(found):
                    return words
            if 0 < count <= (weight - size) * tree.degree and (size != SPLIT_DEPTH or turn % parts == part):
                for block in range(tree.blocks):
                    free = allowed[depth * tree.blocks + block]
                    if len(conflicts):
                        free = free & (as_lanes(conflicts)[column * tree.blocks + block] ^ -1)
                    allowed[size * tree.blocks + block] = free
                slack = (weight - size) * _UNIT - _shares(tree, stack, size)
                is_open = slack >= 0
                if is_open:
                    if slack < _UNIT:
                        _narrow(tree, stack, size, slack)
                    stack.branches[size] = _tightest(tree, stack, size)
        if is_open:
            depth += 1
        elif depth < given or (column < 0 and depth == given):
            return words
        elif column < 0:
            depth -= 1
    return -1

"""The search on sparse checks, cut into branches that symmetry leaves."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import attrs
import numpy as np

from ...protocols import Array
from ..matrix import BinaryMatrix
from .problem import DistanceProblem
from .symmetry import orbit_of_sets, orbits
from .tables import BLOCK_WORDS, Stack, Tree

MOST_BITS = 2**31  # checks times columns
_MOST_PAIRED_COLUMNS = 2048
_PAIRED_ORBITS = 8  # the later ones have so few columns left that they are quick anyway


@attrs.frozen(eq=False)
class Branch:
    """The words that hold the `start`, have no column before the first's orbit, and none of the `barred` pairs."""

    start: tuple[int, ...]
    barred: tuple[Array, ...] = ()


def _as_blocks(matrix: BinaryMatrix, blocks: int) -> Array:
    from ...lanes import short_zeros

    lanes = short_zeros(matrix.shape[0] * blocks)
    words = lanes.view(np.uint64).reshape(matrix.shape[0], blocks * BLOCK_WORDS)
    bits = matrix.to_bits().words
    words[:, : bits.shape[1]] = bits
    return lanes


class TreeSearch:
    def __init__(self, problem: DistanceProblem, symmetries: Sequence[Array]) -> None:
        self._problem = problem
        self._symmetries = symmetries
        self._blocks = -(-problem.columns // (64 * BLOCK_WORDS))
        lowest = orbits(symmetries, problem.columns)
        # Large orbits come first, since all later searches then do without them.
        sizes = np.bincount(lowest)[lowest]
        self._turns = np.unique(np.stack([-sizes, lowest]), axis=1, return_inverse=True)[1].ravel()

    @cached_property
    def _tree(self) -> Tree:
        checks = self._problem.checks
        rows = _as_blocks(checks, self._blocks)
        degree = int(checks.column_weights.max(initial=1))
        padded = np.append(checks.indices, 0)
        return Tree(
            rows=rows,
            row_words=rows.view(np.uint64).ravel(),
            spans=np.column_stack([padded[checks.indptr[:-1]] // 64, padded[checks.indptr[1:] - 1] // 64 + 1]).astype(
                np.int64
            ),
            starts=checks.T.indptr.astype(np.int64),
            checks=checks.T.indices.astype(np.int64),
            flips=self._problem._flip_words,
            shares=np.array([2**40, 12, 6, 4, 12 // max(degree, 4)]),
            degree=degree,
            blocks=self._blocks,
        )

    @cached_property
    def branches(self) -> list[Branch]:
        """Any word has an image in one of them."""
        roots = np.unique(self._turns, return_index=True)[1].tolist()
        return [branch for turn, root in enumerate(roots) for branch in self._from(root, turn)]

    def _from(self, root: int, turn: int) -> Iterator[Branch]:
        """Once the words with some pair have been searched, so have those with any image of that pair."""
        checks = self._problem.checks
        own = checks.T.row(root)
        is_small = self._problem.columns <= _MOST_PAIRED_COLUMNS and turn < _PAIRED_ORBITS
        if not (self._symmetries and is_small and len(own)):
            yield Branch((root,))
            return
        choices = (
            [one for one in checks.row(check).tolist() if one != root and self._turns[one] >= turn] for check in own
        )
        barred: list[Array] = []
        for partner in min(choices, key=len):
            if not any((pairs == sorted((root, partner))).all(axis=1).any() for pairs in barred):
                yield Branch((root, partner), tuple(barred))
                pairs = orbit_of_sets([(root, partner)], self._symmetries, _MOST_PAIRED_COLUMNS**2)
                assert pairs is not None
                barred.append(pairs)

    def run(self, branch: Branch, weight: int, part: int, parts: int, stop: Array, most: int) -> list[Array] | None:
        """Up to `most` logical words of at most this weight; None if it was stopped."""
        from ...lanes import short_zeros
        from ._tree_kernel import descend

        tree = self._tree
        columns = self._problem.columns
        is_allowed = self._turns >= self._turns[branch.start[0]]
        is_allowed[branch.start[0]] = False
        conflicts = short_zeros(0)
        if branch.barred or len(branch.start) > 1:
            # A column also rules itself out, which the second of the start needs.
            pairs = np.vstack([*branch.barred, np.arange(columns).repeat(2).reshape(-1, 2)])
            pairs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0)
            conflicts = _as_blocks(
                BinaryMatrix.from_entries(pairs[:, 0], pairs[:, 1], (columns, columns)), self._blocks
            )
        allowed = short_zeros((weight + 2) * self._blocks)
        allowed[: self._blocks] = _as_blocks(BinaryMatrix.of(is_allowed[None]), self._blocks)
        most_fired = (weight + 1) * tree.degree + 1
        counts, path, branches = np.zeros((3, weight + 2), np.int64)
        path[: len(branch.start)] = branch.start
        stack = Stack(
            allowed=allowed,
            allowed_words=allowed.view(np.uint64).ravel(),
            fired=np.zeros((weight + 2, most_fired), np.int64),
            counts=counts,
            path=path,
            branches=branches,
            covers=np.zeros(most_fired, np.int64),
            once=short_zeros(self._blocks),
            twice=short_zeros(self._blocks),
        )
        found = np.empty((most, weight), np.int32)
        count = descend(tree, stack, conflicts, len(branch.start), weight, part, parts, stop, found)
        return None if count < 0 else [row[row >= 0] for row in found[:count]]

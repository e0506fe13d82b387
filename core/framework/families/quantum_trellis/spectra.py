"""The light logical errors of a turbo code, averaged over all interleavers, and the union bound that they give.

This is Benedetto and Montorsi's uniform interleaver, from Unveiling Turbo Codes. A plain interleaver moves letters but
does not change them, so the words between the two codes are counted by their *type*: their numbers of X, Z and Y.
"""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache

import attrs
import numpy as np

from ...protocols import Array
from .seeds import Seed, letters_of
from .stages import Stage

_HEAVIEST_BETWEEN = 6  # of a word between the codes
_WEIGHTS = 48  # physical and logical weights are counted below this
_MOST_BRANCHES = 5_000_000  # in a frame; so many take a few seconds
_TYPES = [one for one in itertools.product(range(_HEAVIEST_BETWEEN + 1), repeat=3) if sum(one) <= _HEAVIEST_BETWEEN]
_NUMBER_OF = {one: number for number, one in enumerate(_TYPES)}


@attrs.frozen(eq=False)
class Spectrum:
    """For each physical weight, the mean number of logical errors, and of the logical qubits that they flip in all."""

    words: Array
    qubits: Array

    @classmethod
    def of(cls, stages: Sequence[Stage]) -> "Spectrum | None":
        """None if the frame is too long to count. The last stage is the inner one."""
        inner = stages[-1]
        shapes = [(stage.seed, len(stage.frames)) for stage in stages]
        if sum(len(_sections(seed, is_inner=False)[1]) * steps for seed, steps in shapes) > _MOST_BRANCHES:
            return None
        logical = _counts(tuple(shapes[:-1]), is_inner=False)[:, 1:]
        length = len(inner.logical)
        alike = [math.perm(length, sum(one)) / math.prod(map(math.factorial, one)) or math.inf for one in _TYPES]
        physical = _counts(tuple(shapes[-1:]), is_inner=True) / np.array(alike)[:, None]
        if inner.twists is not None:  # a word is then as likely to become any other of its weight
            weights = np.sum(_TYPES, axis=1)
            shares = (weights[:, None] == weights) * np.nan_to_num(alike, posinf=0)
            physical = shares @ physical / np.maximum(shares.sum(axis=1, keepdims=True), 1)
        return cls(words=logical.sum(axis=1) @ physical, qubits=logical @ np.arange(1, _WEIGHTS) @ physical)

    def union(self, p: float) -> tuple[float, float]:
        """Under depolarizing noise: the sums for wrong frames, and for wrong logical qubits in a frame."""
        votes = np.ones(1)  # the chances of each lead of the true error over its rival
        mistaken = np.empty(_WEIGHTS)
        for weight in range(_WEIGHTS):
            mistaken[weight] = votes[:weight].sum() + votes[weight] / 2
            votes = np.convolve(votes, [p / 3, 2 * p / 3, 1 - p])
        return float(self.words @ mistaken), float(self.qubits @ mistaken)


def _sections(seed: Seed, *, is_inner: bool) -> list[Array]:
    """The branches of a frame's start, of each step, and of its end."""
    sources, targets, logical, physical = seed.branches
    starts = seed.first_states
    every = np.arange(4**seed.memory)
    sections = [
        (0 * starts, starts, letters_of(starts, 0), letters_of(starts, 0)),
        (sources, targets, logical, physical),
        (every, 0 * every, letters_of(every, 0), letters_of(every, seed.memory)),
    ]
    return [
        _branches(before, after, *((inputs, outputs) if is_inner else (outputs, inputs)))
        for before, after, inputs, outputs in sections
    ]


def _branches(sources: Array, targets: Array, typed: Array, weighed: Array) -> Array:
    """Rows of a source, a target, a type, a weight, and how many branches have those."""
    types = np.stack([(typed == letter).sum(axis=1) for letter in (1, 2, 3)], axis=1)
    numbers = np.array([_NUMBER_OF.get(tuple(one), -1) for one in types.tolist()])
    rows = np.column_stack([sources, targets, numbers, (weighed > 0).sum(axis=1)])
    return np.column_stack(np.unique(rows[numbers >= 0], axis=0, return_counts=True))


@lru_cache(maxsize=32)
def _counts(shapes: tuple[tuple[Seed, int], ...], *, is_inner: bool) -> Array:
    """The paths through one frame of each seed, of so many steps, as (types, weights)."""
    from ._spectrum_kernel import extend_paths

    steps = [
        step for seed, count in shapes for step in zip(_sections(seed, is_inner=is_inner), (1, count, 1), strict=True)
    ]
    sums = np.array([[_NUMBER_OF.get(tuple(map(sum, zip(a, b, strict=True))), -1) for b in _TYPES] for a in _TYPES])
    states = max(branches[:, :2].max() for branches, _ in steps) + 1
    paths = np.zeros((2, states, len(_TYPES), _WEIGHTS))
    paths[0, 0, 0, 0] = 1
    for branches, count in steps:
        extend_paths(np.ascontiguousarray(branches), sums, count, paths)
        paths[0] = paths[count % 2]
    return np.array(paths[0, 0])

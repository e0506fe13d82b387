"""Clusters grow from the fired checks, and are eliminated as they grow. The work follows their size, not the model's.

A *sum* of columns is a sorted array: first -1 - bit for each bit in it, and then the checks that it flips. Each check
keeps at most one sum that ends in it.
"""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.jit import inline, kernel, trailing_zeros

from ..propagation.graphs import Answers, Tanner

_ONE = np.uint64(1)


@kernel
def _added(one: Array, other: Array) -> Array:
    total = np.empty(len(one) + len(other), np.int64)
    left = right = size = 0
    while left < len(one) or right < len(other):
        if right == len(other) or (left < len(one) and one[left] < other[right]):
            total[size] = one[left]
            left = left + 1
            size = size + 1
        elif left == len(one) or other[right] < one[left]:
            total[size] = other[right]
            right = right + 1
            size = size + 1
        else:
            left = left + 1
            right = right + 1
    return total[:size]


@kernel
def _is_open(total: Array) -> bool:
    return bool(len(total) and total[-1] >= 0)


@kernel
def _reduced(total: Array, kept: list[Array], kept_by: Array) -> Array:
    while _is_open(total) and kept_by[total[-1]] >= 0:
        total = _added(total, kept[kept_by[total[-1]]])
    return total


class _Frontiers(NamedTuple):
    """For each cluster, a skew heap of its checks' edges, with the likeliest bit on top."""

    keys: Array  # (edges,), as are the next two
    left: Array
    right: Array
    tops: Array  # (clusters,), or -1


@inline
def _meld(heaps: _Frontiers, one: int, other: int) -> int:
    if one < 0 or other < 0:
        return max(one, other)
    if heaps.keys[other] < heaps.keys[one]:
        one, other = other, one
    top = one
    while True:
        child = heaps.right[one]
        heaps.right[one] = heaps.left[one]
        if child < 0:
            heaps.left[one] = other
            return top
        if heaps.keys[other] < heaps.keys[child]:
            child, other = other, child
        heaps.left[one] = child
        one = child


@inline
def _claim(graph: Tanner, heaps: _Frontiers, beliefs: Array, check: int, cluster: int) -> None:
    for edge in range(np.int64(graph.starts[check]), np.int64(graph.starts[check + 1])):
        heaps.keys[edge] = beliefs[graph.bits[edge]]
        heaps.left[edge] = -1
        heaps.right[edge] = -1
        heaps.tops[cluster] = _meld(heaps, heaps.tops[cluster], edge)


@inline
def _take_likeliest(graph: Tanner, heaps: _Frontiers, taken: Array, cluster: int) -> int:
    while heaps.tops[cluster] >= 0:
        edge = heaps.tops[cluster]
        heaps.tops[cluster] = _meld(heaps, heaps.left[edge], heaps.right[edge])
        if not taken[graph.bits[edge]]:
            taken[graph.bits[edge]] = True
            return int(graph.bits[edge])
    return -1


@inline
def _root(roots: Array, cluster: int) -> int:
    while roots[cluster] != cluster:
        roots[cluster] = roots[roots[cluster]]
        cluster = roots[cluster]
    return cluster


@kernel
def _grow(graph: Tanner, starts: Array, checks: Array, fired: Array, beliefs: Array) -> list[Array]:
    """What is left of each cluster's syndrome: only bits, unless it cannot be solved."""
    cluster_of = np.full(len(graph.starts), -1)
    kept_by = np.full(len(graph.starts), -1)
    taken = np.zeros(len(beliefs), np.bool_)
    roots = np.arange(len(fired))
    edges = len(graph.bits)
    heaps = _Frontiers(np.empty(edges), np.empty(edges, np.int64), np.empty(edges, np.int64), np.full(len(fired), -1))
    residues = [fired[:0]]
    kept = [fired[:0]]
    residues.clear()
    for cluster in range(len(fired)):
        cluster_of[fired[cluster]] = cluster
        residues.append(fired[cluster : cluster + 1])
        _claim(graph, heaps, beliefs, fired[cluster], cluster)
    growing = np.arange(len(fired))
    count = len(fired)
    while count:
        turns = count
        count = 0
        for cluster in growing[:turns]:
            bit = _take_likeliest(graph, heaps, taken, cluster) if _is_open(residues[cluster]) else -1
            if bit < 0:
                continue
            growing[count] = cluster
            count = count + 1
            column = np.full(1 + starts[bit + 1] - starts[bit], -1 - bit, np.int64)
            for place in range(1, len(column)):
                column[place] = check = np.int64(checks[starts[bit] + place - 1])
                met = _root(roots, cluster_of[check]) if cluster_of[check] >= 0 else -1
                if met < 0:
                    cluster_of[check] = cluster
                    _claim(graph, heaps, beliefs, check, cluster)  # type: ignore[arg-type]
                elif met != cluster:
                    heaps.tops[cluster] = _meld(heaps, heaps.tops[cluster], heaps.tops[met])
                    roots[met] = cluster
                    residues[cluster], residues[met] = _added(residues[cluster], residues[met]), fired[:0]
            column = _reduced(column, kept, kept_by)
            if _is_open(column):
                kept_by[column[-1]] = len(kept)
                kept.append(column)
            residues[cluster] = _reduced(residues[cluster], kept, kept_by)
    return residues


@kernel
def solve(graph: Tanner, starts: Array, checks: Array, syndromes: Array, answers: Answers) -> None:
    """starts, checks: each column's checks. The unsolved answers are replaced."""
    fired = np.empty(len(graph.starts), np.int64)
    for row in np.flatnonzero(answers.unsolved):
        count = 0
        for word in range(syndromes.shape[1]):
            bits = syndromes[row, word] & graph.mask[word]
            while bits:
                fired[count] = graph.check_of[64 * word + trailing_zeros(bits)]
                count = count + 1
                bits &= bits - _ONE
        residues = _grow(graph, starts, checks, fired[:count], answers.beliefs[row])
        answers.unsolved[row] = False
        for residue in residues:
            answers.unsolved[row] |= _is_open(residue)
        if answers.unsolved[row]:
            continue
        answers.corrections[row].fill(0)
        for residue in residues:
            for entry in residue:
                place = graph.offset - 1 - entry
                answers.corrections[row, place >> 6] ^= _ONE << np.uint64(place & 63)

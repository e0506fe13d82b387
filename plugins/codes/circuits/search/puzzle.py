"""What makes a schedule valid, and what makes it good, as arrays for the annealer.

A *gate* joins a check and a qubit. Gates that a symmetry of the code maps to each other share one time, and are one
*variable*. A *hook* is the last few qubits of a check, to all of which one fault on its ancilla spreads.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix, automorphisms

_MOST_ELEMENTS = 3000
_SUBGROUP_TRIES = 12
CHECK, QUBIT, OVERLAP = range(3)  # the kinds of rule


class Lists(NamedTuple):
    """List i is `members[starts[i]:starts[i + 1]]`."""

    starts: Array
    members: Array

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        starts = np.cumsum([0, *map(len, lists)])
        return cls(starts, np.fromiter(itertools.chain.from_iterable(lists), np.int64))

    def inverse(self, size: int) -> "Lists":
        """For each member, the lists that it is in, once each."""
        owners = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        pairs = np.unique(np.column_stack([self.members, owners]), axis=0)
        return Lists(np.searchsorted(pairs[:, 0], np.arange(size + 1)), np.ascontiguousarray(pairs[:, 1]))


class Frame(NamedTuple):
    """In layers: the `period` from one round to the next, and the `window` that all gates of a round must lie in."""

    period: int
    window: int


class Rules(NamedTuple):
    """The gates of a check, or of a qubit, need different times within a period. Those of an overlap come in pairs, an
    X check's and a Z check's on one qubit, and X must be first in an even number. The checks' rules come first."""

    variables: Lists  # by rule
    kinds: Array
    rules_of: Lists  # by variable
    check_of: Array  # by variable, the rule of its check


class Logicals(NamedTuple):
    """Light logical operators. A *shape* is a check's rule, with the places among its gates that an operator meets."""

    bare_chances: Array  # by operator, of failing by it, were there no hooks
    shapes_of: Lists  # by operator
    users: Lists  # by shape, the operators
    masks: Array  # by shape
    shape_starts: Array  # by the rule of a check; its shapes are consecutive


def free_symmetries(supports: BinaryMatrix, is_x: Array, rng: np.random.Generator) -> Array:
    """A large commutative group of symmetries that fix no qubit and no check, with a row for each element.

    A row permutes the qubits, and then the checks.
    """
    n = supports.shape[1]
    order = np.concatenate([np.arange(n), n + np.flatnonzero(is_x), n + np.flatnonzero(~is_x)])
    found = automorphisms([supports.take_rows(is_x), supports.take_rows(~is_x)])
    generators = [order[one][np.argsort(order)] for one in found]
    generators = [one for one in generators if _keeps(one, supports)]
    identity = np.arange(len(order))[None]
    elements = _closure(identity, generators, _MOST_ELEMENTS)
    best = identity
    for _ in range(_SUBGROUP_TRIES if generators else 0):
        group = identity
        chosen: list[Array] = []
        for element in rng.permutation(elements[(elements != identity).all(axis=1)]):
            if element[0] not in group[:, 0] and all((element[one] == one[element]).all() for one in chosen):
                larger = _closure(group, [element], n)
                if (larger == identity).sum() == len(order):
                    group = larger
                    chosen.append(element)
        best = max(best, group, key=len)
    return best


def _keeps(permutation: Array, supports: BinaryMatrix) -> bool:
    n = supports.shape[1]
    return supports.take_rows(permutation[n:] - n).take_columns(permutation[:n]) == supports


def _closure(start: Array, generators: Sequence[Array], most: int) -> Array:
    known = {row.tobytes(): row for row in start}
    fresh = list(start)
    while fresh and len(known) <= most:
        images = {image.tobytes(): image for row in fresh for image in (one[row] for one in generators)}
        fresh = [image for key, image in images.items() if key not in known]
        known |= images
    return np.array(list(known.values()))


class Puzzle:
    """`variables` has one for each entry of the supports."""

    def __init__(self, supports: BinaryMatrix, is_x: Array, group: Array) -> None:
        self.supports = supports
        self.is_x = is_x
        self.group = group
        n = supports.shape[1]
        images = (group[:, n + supports.entry_rows] - n) * n + group[:, supports.indices]
        self.variables = np.unique(images.min(axis=0), return_inverse=True)[1]
        leaders, self._rule_of_check = np.unique(group[:, n:].min(axis=0) - n, return_inverse=True)
        by_check = [sorted(self.variables[self._entries(check)].tolist()) for check in leaders.tolist()]
        self._check_rules = len(by_check)
        by_qubit: list[list[int]] = [[] for _ in range(n)]
        for entry, qubit in enumerate(supports.indices.tolist()):
            by_qubit[qubit].append(entry)
        self._by_qubit = by_qubit
        at_qubits = sorted({tuple(sorted(self.variables[entries].tolist())) for entries in by_qubit})
        overlaps = sorted(set(self._overlaps()))
        variables = Lists.of([*by_check, *at_qubits, *overlaps])
        count = int(self.variables.max()) + 1
        check_of = np.zeros(count, np.int64)
        check_of[self.variables] = self._rule_of_check[supports.entry_rows]
        kinds = np.repeat([CHECK, QUBIT, OVERLAP], [len(by_check), len(at_qubits), len(overlaps)])
        self.rules = Rules(variables, kinds, variables.inverse(count), check_of)
        self._places = np.zeros(count, np.int64)
        for own in by_check:
            self._places[own] = range(len(own))

    def _entries(self, check: int) -> slice:
        return slice(self.supports.indptr[check], self.supports.indptr[check + 1])

    def _overlaps(self) -> Iterable[tuple[int, ...]]:
        checks = self.supports.entry_rows.tolist()
        variables = self.variables.tolist()
        shared: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for entries in self._by_qubit:
            for one, other in itertools.product(entries, repeat=2):
                if self.is_x[checks[one]] and not self.is_x[checks[other]]:
                    shared.setdefault((checks[one], checks[other]), []).append((variables[one], variables[other]))
        return (tuple(itertools.chain.from_iterable(sorted(pairs))) for pairs in shared.values())

    def leader_of(self, qubits: Array) -> tuple[int, ...]:
        """The same for all images of a set of qubits."""
        return tuple(min(np.sort(self.group[:, qubits], axis=1).tolist()))

    def shapes_of(self, is_x: bool, qubits: Iterable[int]) -> list[tuple[int, int]]:
        """Of the checks of an operator's own type that meet it twice or more."""
        masks: dict[int, int] = {}
        for entry in (entry for qubit in qubits for entry in self._by_qubit[qubit]):
            if self.is_x[check := int(self.supports.entry_rows[entry])] == is_x:
                masks[check] = masks.get(check, 0) | 1 << int(self._places[self.variables[entry]])
        return [(int(self._rule_of_check[check]), mask) for check, mask in masks.items() if mask.bit_count() > 1]

    def logicals(self, shapes: Sequence[Sequence[tuple[int, int]]], bare_chances: Array) -> Logicals:
        distinct = sorted({shape for own in shapes for shape in own})
        numbers = {shape: number for number, shape in enumerate(distinct)}
        shapes_of = Lists.of([[numbers[shape] for shape in own] for own in shapes])
        rules, masks = np.array(distinct, np.int64).reshape(-1, 2).T
        starts = np.searchsorted(rules, np.arange(self._check_rules + 1))
        return Logicals(bare_chances, shapes_of, shapes_of.inverse(len(distinct)), np.ascontiguousarray(masks), starts)

    def hooks(self, times: Array, is_x: bool) -> BinaryMatrix:
        """A row for each qubit alone, and then for each hook of two qubits or more that the check does not undo."""
        rows: list[Sequence[int]] = [[qubit] for qubit in range(self.supports.shape[1])]
        for check in np.flatnonzero(self.is_x == is_x).tolist():
            order = self.supports.row(check)[np.argsort(times[self.variables[self._entries(check)]])].tolist()
            rows += [order[cut:] if 2 * cut >= len(order) else order[:cut] for cut in range(2, len(order) - 1)]
        return BinaryMatrix.from_supports(rows, self.supports.shape[1])

    def table(self, times: Array) -> Array:
        own = times[self.variables] - times.min()
        table = np.full((self.supports.shape[0], own.max() + 1), -1)
        table[self.supports.entry_rows, own] = self.supports.indices
        return table

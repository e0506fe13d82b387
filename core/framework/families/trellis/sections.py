"""A trellis, compiled for the kernels.

A branch has a value on each *port* of its section, and its weight is the product of those values' chances. The
wiring ties each port of each step to a *slot*, where its chances lie; interleaving and puncturing are wiring.

All of a section's arithmetic is lists of sums of products on one scratch array, so one small interpreter
serves every code. Branch weights are built port by port, which shares common factors, and running that
backwards gives extrinsic chances without any division.
"""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array

MAX_STORED_STATES = 2**23  # each takes 64 bytes
ZERO, ONE, BEFORE = range(3)  # places in the scratch array; the states before the step come first

# The columns of `Program.sections`: sizes, places in the scratch array, and rows of `blocks` and `details`.
SOURCES, TARGETS, PORTS, SILENT, AFTER, PRIORS, RESULT, EXTRINSIC, WEIGHING, FORWARD, END, SIZES, TRACE = range(13)


@attrs.frozen(kw_only=True, eq=False)
class Section:
    """One step of a trellis.

    Branch b leads from `sources[b]` to `targets[b]` with the port values `labels[b]`.

    Port j has `sizes[j]` values. The first `silent` ports are only read; the others get extrinsic chances.
    """

    sources: Array
    targets: Array
    labels: Array
    sizes: Sequence[int]
    states: tuple[int, int]
    silent: int = 0

    def __attrs_post_init__(self) -> None:
        columns = [self.sources, self.targets, *np.transpose(self.labels)]
        for column, size in itertools.zip_longest(columns, [*self.states, *self.sizes], fillvalue=0):
            if np.shape(column) != np.shape(self.sources) or not 0 <= np.min(column) <= np.max(column) < size:
                raise InputError("a section's branches must lie within its states and the sizes of its ports")


class Program(NamedTuple):
    runs: Array  # (runs, 3): section, steps, first entry of the wiring
    sections: Array
    blocks: Array  # (blocks, 4): first result, results, terms in each, first row of `factors`
    factors: Array  # (terms, 2) places
    details: Array  # port sizes; and for each term of the forward block, its source and port values
    wiring: Array


@attrs.frozen(eq=False, slots=False)
class Trellis:
    """Runs of one section, each with its (steps, ports) slots. It starts in state 0, and may end in any state."""

    runs: Sequence[tuple[Section, Array]]

    def __attrs_post_init__(self) -> None:
        steps = [(section, wiring) for section, wiring in self.runs if len(wiring)]
        if not steps or any(np.shape(wiring)[1:] != (len(section.sizes),) for section, wiring in steps):
            raise InputError("a trellis needs a step, and each step a slot for each port")
        ends = [(one.states[1], other.states[0]) for (one, _), (other, _) in itertools.pairwise(steps)]
        if any(len(set(pair)) > 1 for pair in [*ends, *(one.states for one, wiring in steps if len(wiring) > 1)]):
            raise InputError("each step of a trellis must start in as many states as the last one ended in")
        if self.stored_states > MAX_STORED_STATES:
            raise InputError(
                f"a trellis of {self.stored_states:,} states in all is above the limit of {MAX_STORED_STATES:,}"
            )

    @property
    def stored_states(self) -> int:
        """How many state metrics a forward pass keeps."""
        return sum(max(section.states) * len(wiring) for section, wiring in self.runs)

    @cached_property
    def compiled(self) -> tuple[Program, int]:
        """The program, and the scratch places that it needs."""
        builder, runs, start = _Builder(), [], 0
        for section, wiring in self.runs:
            runs.append((builder.number_of(section), len(wiring), start))
            start += wiring.size
        program = Program(
            runs=np.array([run for run in runs if run[1]], np.int64),
            sections=np.array(builder.sections, np.int64),
            blocks=np.array(builder.blocks, np.int64),
            factors=np.concatenate(builder.factors).astype(np.uint32),
            details=np.concatenate(builder.details).astype(np.int32),
            wiring=np.concatenate([wiring.ravel() for _, wiring in self.runs]).astype(np.int64),
        )
        return program, builder.scratch


class _Builder:
    def __init__(self) -> None:
        self.sections: list[list[int]] = []
        self.blocks: list[tuple[int, int, int, int]] = []
        self.factors: list[Array] = []
        self.details: list[Array] = []
        self.scratch = self._terms = self._details = 0
        self._numbers: dict[Section, int] = {}

    def number_of(self, section: Section) -> int:
        if section not in self._numbers:
            self._numbers[section] = len(self.sections)
            self._add(section)
        return self._numbers[section]

    def _add(self, section: Section) -> None:
        (sources, targets), sizes = section.states, section.sizes
        after, ports = BEFORE + sources, np.cumsum([0, *sizes])
        priors = after + targets
        result = priors + ports[-1]
        extrinsic = result + max(sources, targets)
        free, weighing = extrinsic + ports[-1], len(self.blocks)
        # A level holds the distinct labels up to one port: each one's parent in the level before, and its value.
        levels, first, nodes = [], ONE, np.zeros(len(section.sources), np.int64)
        for port, size in enumerate(sizes):
            if not port:  # the first level is the port's own chances
                levels.append((first, np.zeros(size, np.int64), np.arange(size)))
                first, nodes = priors, section.labels[:, 0].astype(np.int64)
                continue
            distinct, nodes = np.unique(nodes * size + section.labels[:, port], return_inverse=True)
            parents, values = np.divmod(distinct, size)
            self._block(free, len(distinct), np.arange(len(distinct)), first + parents, priors + ports[port] + values)
            levels.append((first, parents, values))
            first, free = free, free + len(distinct)
        forward = len(self.blocks)
        terms = self._block(result, targets, section.targets, BEFORE + section.sources, first + nodes)
        self.blocks += self.blocks[weighing:forward]  # again, so that the backward pass is one stretch
        self._block(result, sources, section.sources, after + section.targets, first + nodes)
        if section.silent < len(sizes):
            self._block(free, len(levels[-1][2]), nodes, BEFORE + section.sources, after + section.targets)
        for port in reversed(range(section.silent, len(sizes))):
            first, parents, values = levels[port]
            slopes, free = free + np.arange(len(values)), free + len(values)
            self._block(extrinsic + ports[port], sizes[port], values, slopes, first + parents)
            if port > section.silent:
                self._block(free, len(levels[port - 1][2]), parents, slopes, priors + ports[port] + values)
        trace = np.column_stack([section.sources, section.labels])[terms]
        places = [after, priors, result, extrinsic, weighing, forward, len(self.blocks)]
        self.sections.append(
            [sources, targets, len(sizes), section.silent, *places, self._details, self._details + len(sizes)]
        )
        self.details += [np.array(sizes, np.int64), trace.ravel()]
        self._details += len(sizes) + trace.size
        self.scratch = max(self.scratch, free)

    def _block(self, start: int, count: int, results: Array, one: Array, other: Array) -> Array:
        """Add one * other to each result, in sums padded to one length. Returns each term's index, or -1."""
        order, lengths = np.argsort(results, kind="stable"), np.bincount(results, minlength=count)
        terms = np.full((count, lengths.max()), -1)
        terms[np.arange(lengths.max()) < lengths[:, None]] = order
        self.blocks.append((start, count, terms.shape[1], self._terms))
        self.factors.append(np.vstack([np.column_stack([one, other]), [ZERO, ZERO]])[terms.ravel()])
        self._terms += terms.size
        return terms.ravel()

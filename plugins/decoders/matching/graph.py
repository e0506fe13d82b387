"""A check matrix as a graph to match on."""

from functools import cached_property

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import CERTAIN

from .layout import ARC, CLAIM, COUNTS, HINT, LINK, MEMO_BITS, NODE, REGION, STEP, Lists, Plan, Work

_MOST_WEIGHT = 2**26
_CERTAINTY = 100  # a bit that cannot be set weighs so many times the heaviest other, lest it use up the precision
_FIRST_ROOM = 4096
_MEMO_WORDS = 6
_SORTED_EVENTS = 32  # shots with more are not told apart


class Graph:
    """The checks are the nodes, and the bits are the edges. A bit with one check ends at the boundary."""

    def __init__(self, checks: BinaryMatrix) -> None:
        self._checks = checks
        nodes, bits = checks.shape
        columns = checks.T
        ends = np.append(columns.indices, nodes)
        self._first_ends = np.where(columns.row_weights > 0, ends[columns.indptr[:-1]], nodes)
        self._second_ends = np.where(columns.row_weights > 1, ends[columns.indptr[1:] - 1], nodes)
        # Loops of one length are predicted best, so where that costs little, a node's last arc is repeated.
        degrees = checks.row_weights
        most = degrees.max(initial=0)
        self._degrees = np.where(degrees > 0, most, 0) if most * nodes <= 2 * len(checks.indices) else degrees
        self._place_bits = max(int(self._degrees.sum()), nodes).bit_length()
        # No radius passes the weight of a path through all nodes, and an event must fit in one word.
        self.heaviest = min(_MOST_WEIGHT, 2 ** (60 - self._place_bits) // (nodes + 1))
        self._bits = bits

    @cached_property
    def _part_of(self) -> Array:
        """For each node, its connected part. The boundary is a part of its own."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        nodes = self._checks.shape[0]
        inner = self._second_ends < nodes
        ends = self._first_ends[inner], self._second_ends[inner]
        links = coo_matrix((np.ones(len(ends[0]), bool), ends), (nodes + 1, nodes + 1))
        return np.asarray(connected_components(links, directed=False)[1])

    def _nodes_beside(self, bits: Array) -> Array:
        is_wanted = np.zeros(len(self._part_of), bool)
        is_wanted[self._part_of[self._first_ends[bits]]] = True
        return np.asarray(is_wanted[self._part_of[:-1]])

    def parts_with(self, bits: Array) -> Array:
        """The nodes of the connected parts that have one of these edges, packed."""
        return np.asarray(Bits.of(self._nodes_beside(bits)[None]).words[0])

    def parts(self) -> list[Array]:
        """The nodes of each connected part."""
        return [np.flatnonzero(self._part_of[:-1] == part) for part in np.unique(self._part_of[:-1])]

    def edges_beside(self, bits: Array) -> Array:
        """A mask of all edges in the connected parts that have one of these."""
        return np.asarray(np.append(self._nodes_beside(bits), False)[self._first_ends])

    @cached_property
    def _closed_parities(self) -> LinearMap | None:
        nodes = self._checks.shape[0]
        closed = np.flatnonzero(~self._nodes_beside(self._second_ends == nodes))
        if not len(closed):
            return None
        parts, rows = np.unique(self._part_of[closed], return_inverse=True)
        return LinearMap(BinaryMatrix.from_entries(rows, closed, (len(parts), nodes)))

    def unmatchable(self, syndromes: Bits) -> Array:
        """The rows with an odd number of events in a part that has no boundary."""
        parities = self._closed_parities
        return parities(syndromes).any() if parities else np.zeros(len(syndromes), bool)

    def units(self, llrs: Array) -> Array:
        """For each row of LLRs, what makes the largest `heaviest`. Shape (rows, 1)."""
        sizes = np.abs(llrs)
        largest = sizes.max(axis=1, initial=0, keepdims=True).astype(float)
        if (largest >= CERTAIN).any():
            uncertain = np.where(sizes < CERTAIN, sizes, 0).max(axis=1, initial=1, keepdims=True)
            largest = np.minimum(largest, _CERTAINTY * uncertain)
        return np.asarray(self.heaviest / np.maximum(largest, 1e-30))

    def weights(self, llrs: Array, units: Array) -> Array:
        """The sizes of LLRs as even whole numbers, so that two regions meet at a whole time."""
        halves = np.minimum(np.abs(llrs) * (units / 2) + 0.5, self.heaviest // 2)
        return halves.astype(np.int32) << 1

    def plan(self, outputs: BinaryMatrix, hints: Lists | None = None, hinting: Array | None = None) -> Plan:
        """`outputs` has a row for each edge, with the columns of the answer that it flips."""
        wanted = self.parts_with(outputs.row_weights > 0)
        return Plan(
            wanted=wanted,
            outputs=Lists(outputs.indptr.astype(np.int64), outputs.indices.astype(np.uint32)),
            hinting=wanted if hinting is None else hinting,
            hints=hints or Lists(np.zeros(1, np.int64), np.zeros(0, HINT)),
            lowered=np.zeros(self._bits + 1, np.uint32),
            busy=np.zeros((len(wanted) + 1, 2), np.uint64),
            memo=np.zeros((0, 0), np.uint64),
        )

    def with_memo(self, plan: Plan) -> Plan:
        """A plan that remembers answers of one word, if syndromes are short enough to recur. Weights must not vary."""
        words = len(plan.wanted)
        return plan._replace(memo=np.zeros((2**MEMO_BITS, words + 1), np.uint64)) if words <= _MEMO_WORDS else plan

    @cached_property
    def _work(self) -> Work:
        checks = self._checks
        starts = np.append(0, np.cumsum(self._degrees))
        tails = np.repeat(np.arange(checks.shape[0], dtype=np.uint32), self._degrees)
        entries = np.arange(len(tails)) + (checks.indptr - starts)[tails]
        arcs = np.zeros(len(tails), ARC)
        arcs["bit"] = checks.indices[np.minimum(entries, checks.indptr[1:][tails] - 1)]
        arcs["head"] = (self._first_ends ^ self._second_ends)[arcs["bit"]] ^ tails
        return Work(
            starts=starts,
            arcs=arcs,
            tails=tails,
            weights=np.zeros(self._bits, np.int32),
            boundary=checks.shape[0],
            place_bits=self._place_bits,
            nodes=np.zeros(checks.shape[0] + 1, NODE),
            counts=np.zeros(1, COUNTS),
            room=0,
            **_arrays(0),
        )

    def match(self, syndromes: Bits, weights: Array, plan: Plan, width: int) -> Bits:
        """The sum of the outputs of a lightest set of edges, for each syndrome. None may be `unmatchable`.

        `weights` has one row, or one for each syndrome.
        """
        from ._shots_kernel import match_shots, order_shots

        words = np.ascontiguousarray(syndromes.words)
        answers = Bits.zeros(len(words), width)
        rows = np.empty(len(words), np.int64)
        rows = rows[
            : order_shots(words, plan, np.empty(len(words), np.uint8), np.zeros(_SORTED_EVENTS, np.int64), rows)
        ]
        while len(rows := rows[match_shots(self._work, plan, weights, words, answers.words, rows) :]):
            plan.memo.fill(0)  # it holds the last syndrome, but not its answer
            room = max(2 * self._work.room, _FIRST_ROOM)
            self._work = self._work._replace(room=room, **_arrays(room))  # type: ignore[arg-type]
        return answers


def _arrays(room: int) -> dict[str, Array]:
    kinds = {"claims": CLAIM, "regions": REGION, "links": LINK, "steps": STEP}
    return {name: np.zeros(room, kind) for name, kind in kinds.items()} | {"queue": np.zeros(2 * room, np.int64)}

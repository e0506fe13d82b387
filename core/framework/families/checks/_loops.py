"""Mechanisms that repeat along the detectors. Work on a loop's body once is work on every round."""

from functools import cached_property

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array
from .mechanisms import Couplings, Mechanisms, Places, among, fingerprints, first_columns, graph_of_column, merge_equal


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Looped:
    """The `written` mechanisms come in stretches. `stretch_of` gives each one's, in ascending order.

    The whole model is these `passes` through a stretch, one after another, with the detectors moved by `shifts`.
    """

    written: Mechanisms
    stretch_of: Array
    passes: Array
    shifts: Array

    def unrolled(self) -> Mechanisms:
        written = self.written
        lines, shifts = self._repeated(self.stretch_of)
        chosen = _grouped(written.owners, len(written.chances)).take_rows(lines)
        owners = chosen.entry_rows
        pieces = self._shifted(written.pieces.take_rows(chosen.indices), shifts[owners])
        return attrs.evolve(written, chances=written.chances[lines], pieces=pieces, owners=owners)

    @cached_property
    def _extents(self) -> tuple[Array, Array, Array]:
        """For the written mechanisms that flip a detector: their stretches, first detectors and last ones."""
        written = self.written
        lasts = np.full(len(self.written.chances), -1)
        seen = written.pieces.indices < written.detectors
        np.maximum.at(lasts, written.owners[written.pieces.entry_rows[seen]], written.pieces.indices[seen])
        return self.stretch_of[lasts >= 0], written.first_detectors()[lasts >= 0], lasts[lasts >= 0]

    def furthest(self) -> Array:
        """For each detector, the last one that is flipped by a mechanism that starts with it."""
        stretches, firsts, lasts = self._extents
        order = np.lexsort((lasts, firsts, stretches))
        longest = order[np.append(np.diff(firsts[order]) | np.diff(stretches[order]), 1)[: len(order)] != 0]
        (which, shifts) = self._repeated(stretches[longest])
        found = np.arange(self.written.detectors)
        np.maximum.at(found, firsts[longest[which]] + shifts, lasts[longest[which]] + shifts)
        return found

    @cached_property
    def _ranges(self) -> tuple[Array, Array]:
        """For each pass, the lowest and the highest detector that a mechanism starts with."""
        (stretches, firsts, _) = self._extents
        count = self.passes.max(initial=-1) + 1
        lowest = np.full(count, self.written.detectors)
        highest = np.full(count, -self.written.detectors)
        np.minimum.at(lowest, stretches, firsts)
        np.maximum.at(highest, stretches, firsts)
        return lowest[self.passes] + self.shifts, highest[self.passes] + self.shifts

    def near(self, start: int, stop: int) -> "Looped":
        """Only the passes in which a mechanism may start with one of these detectors."""
        wanted = (self._ranges[0] < stop) & (self._ranges[1] >= start)
        return attrs.evolve(self, passes=self.passes[wanted], shifts=self.shifts[wanted])

    def with_one_stretch_outside_loops(self) -> "Looped":
        """The same mechanisms in another order. Those that happen once are moved to their detectors, in stretch 0."""
        stretches = np.append(self.passes, self.stretch_of[-1:]).max(initial=-1) + 1
        is_looped = np.bincount(self.passes, minlength=stretches) != 1
        moves = np.zeros(stretches, np.int64)
        moves[self.passes] = self.shifts * ~is_looped[self.passes]
        renamed = np.cumsum(is_looped) * is_looped
        order = np.argsort(renamed[self.stretch_of], kind="stable")
        effects = self._shifted(self.written.effects, moves[self.stretch_of]).take_rows(order)
        owners = np.arange(len(order))
        again = is_looped[self.passes]
        return Looped(
            written=attrs.evolve(self.written, chances=self.written.chances[order], pieces=effects, owners=owners),
            stretch_of=renamed[self.stretch_of][order],
            passes=np.append(0, renamed[self.passes[again]]),
            shifts=np.append(0, self.shifts[again]),
        )

    def merged(self, *, split: bool = False) -> tuple[BinaryMatrix, Array]:
        """As `Mechanisms.merged`."""
        return self._pieces if split else self._unrolled_rows(self.written.effects, slice(None))

    def couplings(self, bits: BinaryMatrix) -> Couplings:
        """As `Mechanisms.couplings`."""
        written = self.written
        starts, shapes = self._starts_and_shapes(bits)
        known = Places(self._salted(shapes, starts))
        starts, shapes = self._starts_and_shapes(written.pieces)
        pairs = written._coupled_pieces()
        owners = written.owners[pairs[:, 0]]
        which, shifts = self._repeated(self.stretch_of[owners])

        def bits_of(pieces: Array) -> Array:
            moved = (starts[pieces][which] + shifts).clip(max=written.detectors)
            return known.of(self._salted(shapes[pieces][which], moved))

        chances = written.chances[owners][which]
        return Couplings._merged(bits_of(pairs[:, 0]), bits_of(pairs[:, 1]), chances, bits.shape[0])

    def with_whole_edges(self) -> "Looped":
        """As `Mechanisms.with_whole_edges`."""
        if len(self.written.owners) == len(self.written.chances):
            return self
        if self._graph_of_piece is None:
            whole = self.unrolled().with_whole_edges()
            once = np.zeros(1, np.int64)
            return Looped(written=whole, stretch_of=np.zeros(len(whole.chances), np.int64), passes=once, shifts=once)
        joined = self.written._joined_within(self._graph_of_piece)
        return self if len(joined.owners) == len(self.written.owners) else attrs.evolve(self, written=joined)

    def is_well_split(self) -> bool:
        """If so, `Mechanisms.badly_split` would find none."""
        written = self.written
        graphs = self._graph_of_piece
        if graphs is None or (written._seen_pieces & written._repeated(graphs)).any():
            return False
        # Most pieces are a mechanism of their own stretch, and need no unrolling.
        seen = np.flatnonzero(written._seen_pieces)
        effects = np.flatnonzero(written.chances > 0)
        own = among(self._keys(written.pieces, written.owners)[seen], self._keys(written.effects, slice(None))[effects])
        edges = effects[written.detector_counts(written.effects)[effects] <= 2]
        wanted = self._unrolled_rows(written.pieces.take_rows(seen[~own]), written.owners[seen[~own]])[0]
        if not wanted.shape[0]:
            return True
        known = self._unrolled_rows(written.effects.take_rows(edges), edges)[0]
        return bool(among(fingerprints(wanted), fingerprints(known)).all())

    @cached_property
    def _pieces(self) -> tuple[BinaryMatrix, Array]:
        return self._unrolled_rows(self.written.pieces, self.written.owners)

    @cached_property
    def _graph_of_piece(self) -> Array | None:
        """For each written piece, unless one lies in different graphs from pass to pass."""
        written = self.written
        width = self.written.pieces.shape[1]
        if not written.chances.all():  # impossible pieces connect too, but are not unrolled
            return None
        graphs = np.append(graph_of_column(self._pieces[0]), width)
        keys = self.stretch_of[written.owners] * (width + 1) + first_columns(written.pieces)
        distinct, back = np.unique(keys, return_inverse=True)
        stretches, columns = np.divmod(distinct, width + 1)
        which, shifts = self._repeated(stretches)
        found = graphs[columns[which] + shifts * (columns[which] < written.detectors)]
        labels = np.zeros_like(distinct)
        labels[which] = found
        return labels[back] if (labels[which] == found).all() else None

    def _keys(self, rows: BinaryMatrix, lines: Array | slice) -> Array:
        """Equal for equal rows of one stretch."""
        return self._salted(fingerprints(rows), self.stretch_of[lines])

    def _unrolled_rows(self, rows: BinaryMatrix, lines: Array | slice) -> tuple[BinaryMatrix, Array]:
        """Rows that belong to these written mechanisms, in every pass and merged. Only those that stay are built."""
        detectors = self.written.detectors
        stretches = self.stretch_of[lines]
        starts, shapes = self._starts_and_shapes(rows)
        firsts, chances = merge_equal(self._salted(shapes, starts, stretches), self.written.chances[lines])
        which, shifts = self._repeated(stretches[firsts])
        chosen = firsts[which]
        starts = (starts[chosen] + shifts).clip(max=detectors)
        kept, chances = merge_equal(self._salted(shapes[chosen], starts), chances[which])
        return self._shifted(rows.take_rows(chosen[kept]), shifts[kept]), chances

    def _starts_and_shapes(self, rows: BinaryMatrix) -> tuple[Array, Array]:
        """A row is its first detector and its shape from there on, and a shift changes only the former."""
        starts = first_columns(rows).clip(max=self.written.detectors)
        return starts, fingerprints(self._shifted(rows, -starts))

    @staticmethod
    def _salted(keys: Array, *labels: Array) -> Array:
        """Equal where the keys and all labels are, and still 0 for an empty row."""
        rng = np.random.default_rng(1)
        salted = keys
        for label in labels:
            salted = salted ^ rng.integers(2**62, size=label.max(initial=0) + 1)[label]
        return np.asarray(salted * (keys != 0))

    def _repeated(self, stretches: Array) -> tuple[Array, Array]:
        """Given some things' stretches, in ascending order: which comes at each place of the whole, and its shift."""
        chosen = _grouped(stretches, np.append(self.passes, stretches[-1:]).max(initial=-1) + 1).take_rows(self.passes)
        return chosen.indices, np.repeat(self.shifts, chosen.row_weights)

    def _shifted(self, rows: BinaryMatrix, shifts: Array) -> BinaryMatrix:
        moved = np.repeat(shifts.astype(np.int32), rows.row_weights)
        moved *= rows.indices < self.written.detectors
        moved += rows.indices
        return BinaryMatrix._sound(rows.indptr, moved, rows.shape[1])


def _grouped(groups: Array, count: int) -> BinaryMatrix:
    """A row for each group, with a one for each of its members."""
    return BinaryMatrix(np.searchsorted(groups, np.arange(count + 1)), np.arange(len(groups)), len(groups))

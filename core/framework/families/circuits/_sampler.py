"""Shots of a model of independent faults, at a cost in proportion to the faults that happen.

A fault of chance p happens if it takes an odd number of *hits*, whose number is Poisson with mean -ln(1 - 2p) / 2.
Faults of like size and nearly equal mean form a *group*. A batch draws one count for each group, as if all its members
had the greatest mean. Each hit then picks a member, a shot and a pass of the member's loop, and is kept with the share
that the member has of that mean.
"""

import numpy as np

from ...algebra import BinaryMatrix, Bits
from ...protocols import Array
from ..checks._loops import Looped

STREAM = "faults 1"  # a new number for any change in what a seed gives
_GROUPS_IN_AN_OCTAVE = 4
_LIKELY = 0.25  # above this chance, a fault is tried once in every shot
_GROUP_FIELDS = ("member", "members", "column", "detectors", "observables", "shift", "passes", "is_likely")
_GROUP = np.dtype([(name, np.int64) for name in _GROUP_FIELDS], align=True)


class FaultSampler:
    """Its memory follows the model as it is written, with no loop unrolled."""

    def __init__(self, model: Looped) -> None:
        written = model.written
        self._detectors = written.detectors
        self._observables = written.pieces.shape[1] - written.detectors
        model = model.with_one_stretch_outside_loops()
        written = model.written
        faults = np.flatnonzero((written.chances > 0) & (written.effects.row_weights > 0))
        chances = written.chances[faults]
        is_likely = chances > _LIKELY
        means = np.where(is_likely, 1, -np.log1p(-2 * np.minimum(chances, _LIKELY)) / 2)
        fractions, exponents = np.frexp(means)
        levels = _GROUPS_IN_AN_OCTAVE * exponents + (2 * _GROUPS_IN_AN_OCTAVE * fractions).astype(np.int64)
        detectors = written.detector_counts(written.effects)[faults]
        kinds = np.stack([levels, written.effects.row_weights[faults], detectors, model.stretch_of[faults]])
        order = np.lexsort(kinds)
        firsts = np.flatnonzero(np.diff(kinds[:, order], prepend=-1).any(axis=0))
        effects = written.effects.take_rows(faults[order])
        self._columns = self._within_kind(effects)
        self._shifts = model.shifts[np.argsort(model.passes, kind="stable")].astype(np.int64)

        leaders = order[firsts]
        stretches = model.stretch_of[faults[leaders]]
        passes = np.bincount(model.passes, minlength=stretches.max(initial=0) + 1)
        self._groups = groups = np.zeros(len(firsts), _GROUP)
        groups["member"] = firsts
        groups["members"] = np.diff(firsts, append=len(faults))
        groups["column"] = effects.indptr[firsts]
        groups["detectors"] = detectors[leaders]
        groups["observables"] = effects.row_weights[firsts] - detectors[leaders]
        groups["shift"] = (np.cumsum(passes) - passes)[stretches]
        groups["passes"] = passes[stretches]
        groups["is_likely"] = is_likely[leaders]

        greatest = np.maximum.reduceat(means[order], firsts)
        self._shares = np.where(is_likely, chances, means)[order] / np.repeat(greatest, groups["members"])
        self._hits_in_a_shot = greatest * groups["members"] * groups["passes"]

    def _within_kind(self, effects: BinaryMatrix) -> Array:
        """Observables are numbered from 0, as detectors are."""
        columns = effects.indices
        return np.where(columns < self._detectors, columns, columns - self._detectors).astype(np.uint32)

    def sample(self, shots: int, rng: np.random.Generator) -> tuple[Bits, Bits]:
        """The detection events, and the observables' flips."""
        from ._sampler_kernel import strike

        hits = rng.poisson(shots * self._hits_in_a_shot)
        seed = rng.bit_generator.random_raw(3)
        events = Bits.zeros(shots, self._detectors)
        flips = Bits.zeros(shots, self._observables)
        strike(self._groups, hits, self._shares, self._columns, self._shifts, seed, events.words, flips.words)
        return events, flips

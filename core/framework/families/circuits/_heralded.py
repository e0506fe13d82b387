"""Heralded errors in circuits, as priors that differ from shot to shot."""

from collections.abc import Callable

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...formats.stim_text import StimSource
from ...protocols import Array
from ..checks import Mechanisms
from ..checks._heralds import Heralds
from ..checks.mechanisms import fingerprints, first_columns, merge_equal


def find_heralds(source: StimSource) -> Array:
    """For each detector, whether it reads nothing but the records of heralded errors."""
    found = np.zeros(source.num_detectors, bool)
    if not hasattr(source, "detector_error_model") or "HERALDED_" not in str(source):
        return found
    is_herald: list[bool] = []
    detectors = []
    for step in source.flattened():
        if step.name == "DETECTOR":
            detectors.append({is_herald[target.value] for target in step.targets_copy()} == {True})
        else:
            is_herald += [step.name.startswith("HERALDED_")] * step.num_measurements
    return np.array(detectors, bool)


def without(mechanisms: Mechanisms, detectors: Array) -> Mechanisms:
    """The same mechanisms, which no longer flip the detectors of this mask."""
    return attrs.evolve(mechanisms, pieces=_where(mechanisms.pieces, detectors, present=False))


def _where(rows: BinaryMatrix, detectors: Array, *, present: bool) -> BinaryMatrix:
    kept = np.pad(detectors, (0, rows.shape[1] - len(detectors)))[rows.indices] == present
    return BinaryMatrix.from_entries(rows.entry_rows[kept], rows.indices[kept], rows.shape)


def conditioned(
    mechanisms: Mechanisms, is_herald: Array, split: Callable[[Mechanisms], Mechanisms] | None
) -> tuple[BinaryMatrix, Array, Heralds, Mechanisms]:
    """The distinct effects without their heralds, or their pieces after `split`, and their chances if none fires.

    Then what each herald adds, and the mechanisms that have none.
    """
    width = mechanisms.pieces.shape[1]
    herald_of = first_columns(_where(mechanisms.effects, is_herald, present=True))
    bare = without(mechanisms, is_herald)
    if split:
        bare = split(bare)
    rows, owners = (bare.pieces, bare.owners) if split else (bare.effects, np.arange(len(bare.chances)))
    real = np.flatnonzero((rows.row_weights > 0) & (bare.chances[owners] > 0))
    _, firsts, bits = np.unique(fingerprints(rows)[real], return_index=True, return_inverse=True)
    heralds = herald_of[owners[real]]
    chances = bare.chances[owners[real]]
    quiet = np.zeros(len(firsts))
    unheralded = heralds == width
    places, merged = merge_equal((bits + 1) * unheralded, chances)
    quiet[bits[places]] = merged
    given = (chances / np.bincount(herald_of, bare.chances, width + 1)[heralds])[~unheralded]
    table = Heralds.of(is_herald, heralds[~unheralded], bits[~unheralded], given, len(firsts))
    return rows.take_rows(real[firsts]), quiet, table, attrs.evolve(bare, chances=bare.chances * (herald_of == width))

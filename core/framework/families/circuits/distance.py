"""A circuit's distance: the fewest faults that flip an observable and no detector."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...algebra import BinaryMatrix
from ...algebra.distance import DistanceProblem
from ...protocols import Array
from ..checks.mechanisms import among, fingerprints
from .faults import fault_locations
from .models import CircuitModel


def distance_problem(model: CircuitModel) -> DistanceProblem:
    """A detector that is left out, or added to another, can only lower the distance, which gives lower bounds."""
    whole = model.conditioned()
    assert isinstance(whole, CircuitModel)
    detectors = model.source.num_detectors
    is_own = ~whole._other_basis(slice(detectors, None))[:detectors]
    effects = whole.effects
    projected = effects.take_columns(np.pad(is_own, (0, model.source.num_observables), constant_values=True))
    is_pure = projected.row_weights == effects.row_weights
    keys = fingerprints(projected)
    # If each fault does to the observables' basis what some fault does that touches nothing else, those suffice.
    suffices = bool(among(keys[keys != 0], keys[is_pure]).all())
    faults = np.flatnonzero(is_pure) if suffices else np.arange(len(keys))
    kept = is_own if suffices else np.ones(detectors, bool)
    rows = effects.take_rows(faults).T
    own = BinaryMatrix.identity(detectors).take_rows(is_own)
    mergers = [] if suffices else [own]
    placed = sites_and_times(model.source.get_detector_coordinates())
    sites = _sites_by_period(rows.take_rows(np.flatnonzero(is_own))) if placed is None else placed[0][is_own]
    if sites is not None:
        sites = np.unique(sites, return_inverse=True)[1]
        mergers.append(BinaryMatrix.from_entries(sites, np.flatnonzero(is_own), (sites.max(initial=0) + 1, detectors)))
    return DistanceProblem(
        checks=rows.take_rows(np.flatnonzero(kept)),
        flips=rows.take_rows(slice(detectors, None)),
        mergers=[merger.take_columns(kept) for merger in mergers],
        names=lambda columns: fault_locations(model, effects.take_rows(faults[columns])),
    )


def _sites_by_period(checks: BinaryMatrix) -> Array | None:
    """Without coordinates: a wrong measurement fires two detectors a round apart, so that gap is the commonest."""
    pairs = checks.take_columns(checks.column_weights == 2).T.indices.reshape(-1, 2)
    if not len(pairs):
        return None
    return np.asarray(np.arange(checks.shape[0]) % np.bincount(pairs[:, 1] - pairs[:, 0]).argmax())


def sites_and_times(places: Mapping[int, Sequence[float]]) -> tuple[Array, Array] | None:
    """For each detector, a number for its place in space, and its time, if its coordinates tell.

    Time is the first coordinate that rises, and never falls, from one detector to the next.
    """
    width = min(map(len, places.values()), default=0)
    table = np.array([places[detector][:width] for detector in range(len(places))]).reshape(len(places), width)
    steps = np.diff(table, axis=0)
    rising = np.flatnonzero((steps >= 0).all(axis=0) & steps.any(axis=0))
    if not len(rising) or width < 2:
        return None
    return np.unique(np.delete(table, rising[0], axis=1), axis=0, return_inverse=True)[1].ravel(), table[:, rising[0]]

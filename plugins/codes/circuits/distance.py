"""A bound on a circuit's distance: few faults that flip an observable and no detector."""

from typing import Any

import numpy as np

from framework import Array, make_decoder
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import CheckBlock, ErrorModel
from framework.families.circuits import fault_locations

_MOST_CHECKS = 2000
_WINDOWS, _OBSERVABLES_TRIED, _TRIALS = (1, 2, 3), 4, 16


def lightest_faults(model: Any) -> list[str] | None:
    """In words. The model's detectors must be of one basis, with the round as their third coordinate."""
    if model.check_matrix.column_weights.max(initial=0) <= 2:
        count, errors = model.source.num_detectors, model.source.detector_error_model().shortest_graphlike_error()
        rows = [[one.val + count * one.is_logical_observable_id() for one in error.targets_copy()] for error in errors]
        return fault_locations(model, BinaryMatrix.from_supports(rows, count + model.source.num_observables))
    rounds = np.array([place[2] for place in model.source.get_detector_coordinates().values()])
    windows = (rounds > rounds.max() - length for length in _WINDOWS)
    found = [one for late in windows if late.sum() <= _MOST_CHECKS for one in _searched(model, late)]
    return fault_locations(model, model.effects.take_rows(min(found, key=len))) if found else None


def _searched(model: ErrorModel, late: Array) -> list[Array]:
    """Among the faults of the last rounds, as in Bravyi et al.: decode a flipped observable as if it were a check."""
    assert model.observables is not None
    bits = np.flatnonzero(model.check_matrix.take_rows(~late).column_weights == 0)
    checks, rng, found = model.check_matrix.take_rows(late).take_columns(bits), np.random.default_rng(0), []
    observables = np.asarray(model.observables)[:, bits]
    for observable in observables[np.argsort(observables.sum(axis=1), kind="stable")[:_OBSERVABLES_TRIED]]:
        matrix, size = BinaryMatrix.vstack([checks, BinaryMatrix.of(observable)]), checks.shape[0] + 1
        blocks, chances = [CheckBlock.covering(matrix)], np.full(len(bits), 0.01)
        problem = ErrorModel(check_matrix=matrix, blocks=blocks, probabilities=chances)
        decoder = make_decoder("bp-osd:method=min-sum,iterations=30,order=20").on_model(problem)
        syndromes = Bits.of(np.tile(np.arange(size) == size - 1, (_TRIALS, 1)))
        answer = decoder.correct(syndromes, rng.uniform(3, 5, (_TRIALS, len(bits))))
        found += [bits[row > 0] for row in np.asarray(answer.value)[~answer.gave_up]]
    return found

"""A bound on a circuit's distance: few faults that flip an observable and no detector."""

from typing import Any

import numpy as np

from framework import Array, make_decoder
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import CheckBlock, ErrorModel

_MOST_CHECKS = 2000
_WINDOWS, _OBSERVABLES_TRIED, _TRIALS = (1, 2, 3), 4, 16


def lightest_faults(model: Any) -> list[str] | None:
    """In words. The model's detectors must be of one basis, with the round as their third coordinate."""
    import stim

    if model.check_matrix.column_weights.max(initial=0) <= 2:
        chosen = model.source.detector_error_model().shortest_graphlike_error()
    else:
        rounds = np.array([place[2] for place in model.source.get_detector_coordinates().values()])
        windows = (rounds > rounds.max() - length for length in _WINDOWS)
        found = [one for late in windows if late.sum() <= _MOST_CHECKS for one in _searched(model, late)]
        if not found:
            return None
        effects = model.effects
        rows = (effects.row(bit).tolist() for bit in min(found, key=len))
        chosen = stim.DetectorErrorModel("\n".join(f"error(1) {_targets(row, len(rounds))}" for row in rows))
    explained = model.source.explain_detector_error_model_errors(
        dem_filter=chosen, reduce_to_one_representative_error=True
    )
    return [_in_words(error.circuit_error_locations[0]) for error in explained]


def _targets(columns: list[int], detectors: int) -> str:
    return " ".join(f"D{column}" if column < detectors else f"L{column - detectors}" for column in columns)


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


def _in_words(place: Any) -> str:
    paulis = "*".join(f"{one.gate_target.pauli_type}{one.gate_target.value}" for one in place.flipped_pauli_product)
    qubits = " ".join(str(one.gate_target.value) for one in place.instruction_targets.targets_in_range)
    return f"{paulis or f'a wrong result on qubit {qubits}'} in layer {place.tick_offset}"

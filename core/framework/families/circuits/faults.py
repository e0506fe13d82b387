"""A circuit's noise as independent faults, and where in the circuit each can happen."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...algebra import BinaryMatrix, Bits, LinearMap
from ...errors import InputError
from ...protocols import Array, Channel
from ...protocols.noise import FaultSites
from .dem import exact_model, may_be_disjoint
from .models import CircuitModel

if TYPE_CHECKING:
    import stim


def fault_locations(model: CircuitModel, effects: BinaryMatrix) -> list[str]:
    """In words, for each row of detectors and observables: one fault of the model's source that flips just those."""
    import stim

    count = model.source.num_detectors
    rows = (effects.row(row).tolist() for row in range(effects.shape[0]))
    targets = [" ".join(f"D{one}" if one < count else f"L{one - count}" for one in row) for row in rows]
    if not hasattr(model.source, "detector_error_model") or not targets:
        return targets
    wanted = stim.DetectorErrorModel("\n".join(f"error(1) {row}" for row in targets))
    found = model.source.explain_detector_error_model_errors(dem_filter=wanted, reduce_to_one_representative_error=True)
    places = {
        " ".join(str(term.dem_target) for term in error.dem_error_terms): _in_words(place)
        for error in found
        for place in error.circuit_error_locations[:1]
    }
    return [places.get(row, row) for row in targets]


def _in_words(place: "stim.CircuitErrorLocation") -> str:
    what = _product(place.flipped_pauli_product)
    if not what:
        measured = place.flipped_measurement.observable
        is_single = len(measured) == 1
        what = "a wrong result " + (
            f"on qubit {measured[0].gate_target.value}" if is_single else f"of {_product(measured)}"
        )
    return f"{what} in layer {place.tick_offset}"


def _product(targets: Sequence["stim.GateTargetWithCoords"]) -> str:
    return "*".join(f"{one.gate_target.pauli_type}{one.gate_target.value}" for one in targets)


class CircuitFaults(FaultSites):
    """A site for each distinct effect. One that is listed twice cancels."""

    def __init__(self, model: CircuitModel, channel: Channel) -> None:
        if model.has_heralds:
            raise InputError("heralded errors are no independent faults, so only the direct method serves them")
        self._model = model if model.assumed is None else CircuitModel.of(model.source)
        self._channel = channel
        self.chances, self.checks = self._model.probabilities[:, None], self._model.check_matrix.T
        if may_be_disjoint(model.source) and exact_model(model.source) is None:
            self.warnings = ["errors that exclude each other are taken as independent, which is right to first order"]

    @cached_property
    def _maps(self) -> tuple[LinearMap, LinearMap]:
        assert self._model.observables is not None
        return LinearMap(self._model.check_matrix), LinearMap(self._model.observables)

    def received(self, sent: Any, rows: Array, faults: Array) -> Any:
        struck = Bits.zeros(sent.count, len(self.chances))
        struck.flip(rows, faults)
        return sent.code._screened(self._channel, *(effect_of(struck) for effect_of in self._maps))

    def names(self, faults: Array) -> list[str]:
        return fault_locations(self._model, self._model.effects.take_rows(np.asarray(faults)))

"""A circuit's noise as independent faults, and where in the circuit each can happen."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...algebra import BinaryMatrix, Bits, LinearMap
from ...formats.stim_text import exact_text
from ...protocols import Array, Channel
from ...protocols.noise import FaultSites
from ..checks.mechanisms import first_columns
from .dem import exact_model, may_be_disjoint
from .models import CircuitModel

if TYPE_CHECKING:
    import stim

_HERALDED = re.compile(r"HERALDED_\w+(?:\[[^\]\n]*\])?\([^)]*\)(.*)")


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
    """A site for each distinct effect, but those of one herald exclude each other, and so are one site's kinds.

    A fault that is listed twice cancels.
    """

    def __init__(self, model: CircuitModel, channel: Channel) -> None:
        self._model = model if model.assumed is None else CircuitModel.of(model.source)
        self._channel = channel
        self._bits = _sites_of(self._model)
        self.chances = np.append(self._model.probabilities, 0)[self._bits]
        by_bit = self._model.check_matrix.T
        self.checks = BinaryMatrix.vstack([by_bit, BinaryMatrix.zeros(1, by_bit.shape[1])]).take_rows(
            self._bits.ravel()
        )
        if not _are_exact(model):
            self.warnings = ["errors that exclude each other are taken as independent, which is right to first order"]

    @cached_property
    def _maps(self) -> tuple[LinearMap, LinearMap]:
        assert self._model.observables is not None
        return LinearMap(self._model.check_matrix), LinearMap(self._model.observables)

    def received(self, sent: Any, rows: Array, faults: Array) -> Any:
        struck = Bits.zeros(sent.count, len(self._model.probabilities))
        struck.flip(rows, self._bits.ravel()[faults])
        return sent.code._screened(self._channel, *(effect_of(struck) for effect_of in self._maps))

    def names(self, faults: Array) -> list[str]:
        return fault_locations(self._model, self._model.effects.take_rows(self._bits.ravel()[faults]))


def _sites_of(model: CircuitModel) -> Array:
    """Shape (sites, kinds): the model's bits, filled up with the number of them all."""
    bits = np.arange(len(model.probabilities))
    if not model.has_heralds:
        return bits[:, None]
    heralds = model.check_matrix.take_rows(model._is_herald).T
    owners = np.where(heralds.row_weights > 0, len(bits) + first_columns(heralds), bits)
    order = np.argsort(owners, kind="stable")
    _, firsts, sites = np.unique(owners[order], return_index=True, return_inverse=True)
    kinds = bits - firsts[sites]
    table = np.full((len(firsts), kinds.max(initial=0) + 1), len(bits))
    table[sites, kinds] = order
    return table


def _are_exact(model: CircuitModel) -> bool:
    """Whether the only errors that exclude each other are heralded, each with a detector of its own."""
    source = model.source
    if not may_be_disjoint(source):
        return True
    if not model.has_heralds:
        return exact_model(source) is not None
    # Records of padding take the heralds' places.
    padded = _HERALDED.sub(lambda step: "MPAD" + " 0" * len(step[1].split()), exact_text(source))
    records = sum(step.num_measurements for step in source.flattened() if step.name.startswith("HERALDED_"))
    return records == model._is_herald.sum() and exact_model(type(source)(padded)) is not None

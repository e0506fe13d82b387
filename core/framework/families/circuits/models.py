"""A circuit's errors as an `ErrorModel`."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ...algebra import BinaryMatrix, LinearMap
from ...errors import InputError
from ...protocols import Array, Estimate
from ..checks import CheckBlock, ErrorModel, LogicalFlips, Mechanisms, SyndromeDecoder
from .dem import mechanisms_of, model_text

MAX_DETECTORS = 1_000_000
MAX_OPERATIONS = 50_000_000
_MOST_OBSERVABLES = 10_000


def check_size(source: Any) -> None:
    sizes = source.num_detectors, getattr(source, "num_qubits", 0)
    if max(sizes) > MAX_DETECTORS or source.num_observables > _MOST_OBSERVABLES or _operations(source) > MAX_OPERATIONS:
        raise InputError(
            f"it is beyond the limit of {MAX_DETECTORS:,} detectors or qubits, {_MOST_OBSERVABLES:,} observables "
            f"or {MAX_OPERATIONS:,} operations"
        )


def _operations(source: Any) -> int:
    return sum(
        item.repeat_count * max(_operations(item.body_copy()), 1)
        if hasattr(item, "repeat_count")
        else len(item.targets_copy()) + 1
        for item in source
    )


@attrs.frozen(kw_only=True, eq=False, slots=False)
class CircuitModel(ErrorModel):
    """A bit for each distinct effect of an error. `source` is the circuit or model that stim samples."""

    source: Any

    @classmethod
    def of(cls, source: Any) -> "CircuitModel":
        return cls._with_bits(source, *mechanisms_of(_model_of(source, split=False)).merged())

    @classmethod
    def _with_bits(cls, source: Any, effects: BinaryMatrix, chances: Array) -> "CircuitModel":
        checks, flips = (
            effects.T.take_rows(rows) for rows in np.split(np.arange(effects.shape[1]), [source.num_detectors])
        )
        blocks = [CheckBlock.covering(checks)]
        return cls(
            check_matrix=checks, blocks=blocks, probabilities=chances, observables=flips.to_bits(), source=source
        )

    @cached_property
    def mechanisms(self) -> Mechanisms:
        return mechanisms_of(_model_of(self.source, split=True)).with_whole_edges()

    @cached_property
    def _graph(self) -> "CircuitModel":
        return self._with_bits(self.source, *self.mechanisms.merged(split=True))

    @cached_property
    def _flips_of(self) -> LinearMap:
        assert self.observables is not None
        return LinearMap(self.observables)

    def as_graph(self) -> ErrorModel:
        return self._graph

    def decode(self, seen: Any, decoder: SyndromeDecoder) -> Estimate:
        estimate = super().decode(seen, decoder)
        if isinstance(estimate.value, LogicalFlips):
            return estimate
        return attrs.evolve(estimate, value=LogicalFlips.of(self._flips_of(estimate.value)))


def _model_of(source: Any, *, split: bool) -> Any:
    if not hasattr(source, "detector_error_model"):
        return source
    return source.detector_error_model(
        decompose_errors=split, ignore_decomposition_failures=split, approximate_disjoint_errors=True
    )


def detector_error_model(model: ErrorModel) -> Any:
    """As stim has it, with errors that are no edges split into edges where they can be."""
    import stim

    text = model_text(model.mechanisms.with_whole_edges())
    if isinstance(model, CircuitModel):
        places = model.source.get_detector_coordinates().items()
        text += "".join(f"detector({', '.join(map(str, place))}) D{index}\n" for index, place in places if place)
    return stim.DetectorErrorModel(text)

"""Between stim's detector error models and `ErrorModel`."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits, LinearMap
from ...errors import InputError
from ...protocols import Estimate
from ..checks import CheckBlock, ErrorModel, LogicalFlips, SyndromeDecoder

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


def _mechanisms(model: Any, split: bool) -> Iterator[tuple[float, frozenset[str]]]:
    for line in str(model.flattened()).splitlines():
        if line.startswith("error"):
            chance, targets = line.rpartition("(")[2].split(")")
            for piece in targets.split("^") if split else [targets.replace("^", "")]:
                odd: set[str] = set()
                for target in piece.split():
                    odd ^= {target}
                yield float(chance), frozenset(odd)


@attrs.frozen(kw_only=True, eq=False, slots=False)
class CircuitModel(ErrorModel):
    """A bit for each distinct effect of an error. `source` is the circuit or model that stim samples."""

    source: Any

    @classmethod
    def of(cls, source: Any, *, split: bool = False) -> "CircuitModel":
        merged: dict[frozenset[str], float] = {}
        for chance, effect in _mechanisms(_model_of(source, split), split):
            if effect and chance:
                merged[effect] = merged.get(effect, 0.0) * (1 - 2 * chance) + chance

        def matrix(letter: str, rows: int) -> BinaryMatrix:
            supports = [[int(name[1:]) for name in effect if name[0] == letter] for effect in merged]
            return BinaryMatrix.from_supports(supports, rows).T

        checks, observables = matrix("D", source.num_detectors), matrix("L", source.num_observables).to_bits()
        chances = np.array(list(merged.values()))
        return cls(
            check_matrix=checks,
            blocks=[CheckBlock.covering(checks)],
            probabilities=chances,
            observables=observables,
            source=source,
        )

    @cached_property
    def _graph(self) -> "CircuitModel":
        return CircuitModel.of(self.source, split=True)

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


def _model_of(source: Any, split: bool) -> Any:
    if not hasattr(source, "detector_error_model"):
        return source
    return source.detector_error_model(
        decompose_errors=split, ignore_decomposition_failures=split, approximate_disjoint_errors=True
    )


def detector_error_model(model: ErrorModel) -> Any:
    """As stim has it, with errors split into edges where they can be."""
    import stim

    if isinstance(model, CircuitModel):
        return _model_of(model.source, True)
    observables = model.observables or Bits.zeros(0, len(model.probabilities))
    checks, flips = model.check_matrix.T, BinaryMatrix.of(observables).T

    def names(letter: str, indices: Iterable[int]) -> str:
        return "".join(f" {letter}{index}" for index in indices)

    lines = [
        f"error({chance}){names('D', checks.row(bit))}{names('L', flips.row(bit))}"
        for bit, chance in enumerate(model.probabilities)
    ]
    ends = [f"detector D{checks.shape[1] - 1}"] * bool(checks.shape[1]) + [
        f"logical_observable L{len(observables) - 1}"
    ]
    return stim.DetectorErrorModel("\n".join(lines + ends))

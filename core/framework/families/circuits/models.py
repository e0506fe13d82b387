"""A circuit's errors as an `ErrorModel`."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits, LinearMap
from ...errors import InputError
from ...formats.stim_text import StimSource
from ...protocols import Array, Estimate
from ..checks import CheckBlock, Couplings, ErrorModel, LogicalFlips, Mechanisms, SyndromeDecoder
from ..checks._loops import Looped
from ..checks.mechanisms import first_columns
from ._basis import bases, sides, split_by_basis
from ._heralded import conditioned, find_heralds, without
from ._sampler import FaultSampler
from .dem import exact_model, looped_of, may_be_disjoint, model_text
from .rounds import Rounds

if TYPE_CHECKING:
    import stim

MAX_DETECTORS = 1_000_000
MAX_OPERATIONS = 50_000_000
_MOST_OBSERVABLES = 10_000


def check_size(source: StimSource) -> None:
    sizes = source.num_detectors, getattr(source, "num_qubits", 0)
    if max(sizes) > MAX_DETECTORS or source.num_observables > _MOST_OBSERVABLES or _operations(source) > MAX_OPERATIONS:
        raise InputError(
            f"it is beyond the limit of {MAX_DETECTORS:,} detectors or qubits, {_MOST_OBSERVABLES:,} observables "
            f"or {MAX_OPERATIONS:,} operations"
        )


def _operations(source: StimSource, times: int = 1) -> int:
    """The targets and instructions that loops unroll to. Any others are in memory already."""
    total = 0
    for step in source:
        if hasattr(step, "body_copy"):
            total += times * step.repeat_count + _operations(step.body_copy(), times * step.repeat_count)
        elif times > 1:
            total += times * (len(step.targets_copy()) + 1)
    return total


@attrs.frozen(kw_only=True, eq=False, slots=False)
class CircuitModel(ErrorModel):
    """A bit for each distinct effect of an error. `source` is the circuit or model that stim samples."""

    source: StimSource
    assumed: "stim.DetectorErrorModel | None" = (
        None  # the `stim.DetectorErrorModel` that decoders get, if it is not the source's own
    )
    postselected: Array | None = None  # the detectors that are never seen to fire

    @classmethod
    def of(
        cls, source: StimSource, assumed: "stim.DetectorErrorModel | None" = None, postselected: Array | None = None
    ) -> "CircuitModel":
        """The model of a `stim.Circuit` or a `stim.DetectorErrorModel`."""
        errors = _model_of(source, split=False) if assumed is None else assumed
        whole = cache(partial(looped_of, errors))
        return _Deferred(
            source=source, assumed=assumed, postselected=postselected, _whole=whole, _merge=lambda: whole().merged()
        )

    def _looped(self, *, split: bool) -> Looped:
        return looped_of(_model_of(self.source, split=split) if self.assumed is None else self.assumed)

    @cached_property
    def _sampler(self) -> FaultSampler | None:
        """If the source's noise is exactly a set of independent faults."""
        if self.assumed is None and not may_be_disjoint(self.source):
            return FaultSampler(self._looped(split=False))
        exact = exact_model(self.source)
        return None if exact is None else FaultSampler(looped_of(exact))

    @cached_property
    def _split(self) -> Looped:
        return self._looped(split=True).with_whole_edges()

    @cached_property
    def mechanisms(self) -> Mechanisms:
        return self._split.unrolled()

    @cached_property
    def rounds(self) -> Rounds:
        """For decoding in windows. A loop is not unrolled."""
        return Rounds._of(self._split, self.source.get_detector_coordinates())

    @cached_property
    def _is_herald(self) -> Array:
        return find_heralds(self.source)

    @property
    def has_heralds(self) -> bool:
        return bool(self._is_herald.any())

    def _view(self, merge: Callable[[], tuple[BinaryMatrix, Array]], **known: Any) -> "CircuitModel":
        return _Deferred(
            source=self.source, assumed=self.assumed, postselected=self.postselected, _merge=merge, **known
        )

    def _with_heralds(self, *, split: bool) -> "CircuitModel":
        whole = self._looped(split=split).unrolled()
        into_edges = Mechanisms.with_whole_edges if split else None
        effects, chances, heralds, _ = conditioned(whole, self._is_herald, into_edges)
        if split:
            kept = np.flatnonzero(~self._are_screened_out(effects))
            effects = effects.take_rows(kept)
            chances = chances[kept]
            heralds = heralds.reordered(kept)
        return self._view(lambda: (effects, chances), heralds=heralds)

    def _are_screened_out(self, effects: BinaryMatrix) -> Array:
        """The rows that are no edges, and that post-selection rejects. Matching need not know of them."""
        if self.postselected is None:
            return np.zeros(effects.shape[0], bool)
        is_wide = effects.take_columns(slice(self.source.num_detectors)).row_weights > 2
        return is_wide & (effects.take_columns(self.postselected).row_weights > 0)

    def _edges(self) -> tuple[BinaryMatrix, Array]:
        effects, chances = self._split.merged(split=True)
        is_kept = ~self._are_screened_out(effects)
        return (effects, chances) if is_kept.all() else (effects.take_rows(is_kept), chances[is_kept])

    @cached_property
    def _graph(self) -> "CircuitModel":
        if self.has_heralds:
            return self._with_heralds(split=True)
        return self._view(self._edges, _causes=self._split)

    def conditioned(self) -> ErrorModel:
        return self._with_heralds(split=False) if self._heralds is None and self.has_heralds else self

    def _other_basis(self, anchors: slice) -> Array:
        """Of detectors and then observables, those that are surely not in the basis of the `anchors` among them."""
        is_own, is_other = bases(self.effects, anchors)
        if not (is_own | is_other).all() and not self.has_heralds:
            # In a patch's corner, a pure edge and a Y error can look alike. stim's decomposition knows which is which.
            is_other |= sides(self._looped(split=True).merged(split=True)[0], anchors)[1] & ~is_own
        return is_other

    def _in_own_basis(self) -> Array:
        """The detectors that a decoder of the observables' basis alone needs, heralds among them."""
        plain = self.conditioned()
        detectors = self.source.num_detectors
        assert isinstance(plain, CircuitModel)
        return np.asarray(~plain._other_basis(slice(detectors, None))[:detectors] | self._is_herald)

    def by_basis(self) -> ErrorModel:
        plain = self.conditioned()
        detectors = self.source.num_detectors
        assert isinstance(plain, CircuitModel)
        is_other = plain._other_basis(slice(detectors, None))
        if not is_other.any():  # there may be observables of both bases
            is_other = plain._other_basis(slice(detectors, detectors + 1))
        if self.has_heralds:
            whole = self._looped(split=False).unrolled()
            split = partial(split_by_basis, is_other=is_other)
            pieces, chances, heralds, causes = conditioned(whole, self._is_herald, split)
        else:
            causes = split_by_basis(self._bits_as_mechanisms(), is_other)
            (pieces, chances) = causes.merged(split=True)
            heralds = None
        in_other = is_other[first_columns(pieces)]
        order = np.argsort(in_other, kind="stable")
        cut = int((~in_other).sum())
        merged = pieces.take_rows(order), chances[order]
        view = self._view(lambda: merged, _causes=causes, heralds=heralds and heralds.reordered(order))
        halves = (~is_other[:detectors], slice(0, cut)), (is_other[:detectors], slice(cut, len(order)))
        vars(view)["blocks"] = [
            CheckBlock(
                matrix=view.check_matrix.take_rows(rows).take_columns(bits), checks=np.flatnonzero(rows), bits=bits
            )
            for rows, bits in halves[: 1 + is_other.any()]
        ]
        return view

    def is_graph(self) -> bool:
        # stim's attempt to split errors is slow where it must fail: a graph's errors flip four detectors at most.
        whole = self._looped(split=False).written
        return bool(np.quantile(np.append(whole.detector_counts(whole.effects), 0), 0.9) <= 4) and super().is_graph()

    def suspect_faults(self) -> BinaryMatrix:
        suspects = self._badly_split()
        if self.postselected is None or not suspects.shape[0]:
            return suspects
        return suspects.take_rows(suspects.take_columns(self.postselected).row_weights == 0)

    def _badly_split(self) -> BinaryMatrix:
        if self.has_heralds:
            bare = without(self._looped(split=True).unrolled(), self._is_herald).with_whole_edges()
            return bare.effects.take_rows(bare.badly_split())
        return BinaryMatrix.zeros(0, 0) if self._split.is_well_split() else super().suspect_faults()

    @cached_property
    def _flips_of(self) -> LinearMap:
        assert self.observables is not None
        return LinearMap(self.observables)

    def as_graph(self) -> ErrorModel:
        return self._graph

    def decode(self, seen: Bits | Array, decoder: SyndromeDecoder) -> Estimate:
        estimate = super().decode(seen, decoder)
        if isinstance(estimate.value, LogicalFlips):
            return estimate
        return attrs.evolve(estimate, value=LogicalFlips.of(self._flips_of(estimate.value)))


class _Deferred(CircuitModel):
    """Its arrays are made on first use. Matching uses none of them, but those of the graph."""

    _merge: Callable[[], tuple[BinaryMatrix, Array]]
    _causes: Mechanisms | Looped | None = None  # in pieces that are this model's bits
    _whole: Callable[[], Looped] | None = None  # the errors, not split

    def __init__(self, **known: Any) -> None:
        vars(self).update(known, _heralds=known.get("heralds"))

    def _looped(self, *, split: bool) -> Looped:
        return super()._looped(split=split) if split or self._whole is None else self._whole()

    @cached_property
    def _rows(self) -> tuple[BinaryMatrix, Array]:
        return self._merge()

    @property
    def effects(self) -> BinaryMatrix:
        return self._rows[0]

    @cached_property
    def check_matrix(self) -> BinaryMatrix:
        return self.effects.T.take_rows(slice(self.source.num_detectors))

    @cached_property
    def observables(self) -> Bits:
        return self.flips.T.to_bits()

    @cached_property
    def flips(self) -> BinaryMatrix:
        return self.effects.take_columns(slice(self.source.num_detectors, None))

    @cached_property
    def probabilities(self) -> Array:
        return self._rows[1]

    @cached_property
    def blocks(self) -> Sequence[CheckBlock]:
        return [CheckBlock.covering(self.check_matrix)]

    @cached_property
    def couplings(self) -> Couplings:
        return self._causes.couplings(self.effects) if self._causes else super().couplings


def _model_of(source: StimSource, *, split: bool) -> "stim.DetectorErrorModel":
    if not hasattr(source, "detector_error_model"):
        return source
    return source.detector_error_model(
        decompose_errors=split, ignore_decomposition_failures=split, approximate_disjoint_errors=True
    )


def detector_error_model(model: ErrorModel) -> "stim.DetectorErrorModel":
    """As stim has it, with errors that are no edges split into edges where they can be."""
    import stim

    places = model.source.get_detector_coordinates().values() if isinstance(model, CircuitModel) else ()
    return stim.DetectorErrorModel(model_text(model.mechanisms.with_whole_edges(), list(places)))

"""A confidence for any decoder of an error model, from its best answer in another logical class."""

from collections.abc import Sequence, Set
from functools import cached_property
from typing import NoReturn

import attrs
import numpy as np

from framework import (
    Array,
    Channel,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    InputError,
    Wrapper,
    param,
    plugin,
    varying,
)
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import CheckBlock, Couplings, ErrorModel, LogicalFlips, SyndromeDecoder
from framework.traits import ErrorModelled

from .ensembles.pooling import Faults, Odds, Pool
from .presets import BpOsd

_MOST_OBSERVABLES = 64


@plugin
class Gap(Wrapper):
    """Another decoder, with the confidence that its complementary gap gives.

    For each observable, the decoder runs again with one more check, which forces that observable the other way. A
    class's gap g is the weight of that answer less the weight of the first. The doubt is S / (1 + S), where S sums
    exp(-g) over the classes found. The answers stay the first ones, so a doubt may be above 1/2.

    A run that needs a confidence puts this around a decoder that has none.

    Examples:
        >>> import framework
        >>> parts = {"code": "quantum-repetition", "channel": "bit-flip:p=0.1"}
        >>> framework.decode([[1, 0]], decoder="gap:decoder=matching", **parts).confidence.round(3).tolist()
        [0.9]
    """

    title = "complementary gap"
    needs = frozenset({"error-model", "observables"})
    supplies = frozenset({"confidence", "doubt"})
    decoder: Decoder = param("matching", help="one that gives corrections")

    @varying({"confidence", "doubt", "heralds"})
    def offers(self) -> Set[str]:
        return {"confidence", "doubt", *self.decoder.offers & {"heralds", "iterations", "work"}}

    def demanded(self, name: str) -> Set[str]:
        return {"corrections"}

    def check(self, code: ErrorModelled, channel: Channel) -> None:
        super().check(code, channel)
        if code.error_model(channel).flips.shape[1] > _MOST_OBSERVABLES:
            raise InputError(f"it decodes again for each observable, and takes at most {_MOST_OBSERVABLES}")

    def warnings(self, code: ErrorModelled, channel: Channel) -> Sequence[str]:
        lines = list(super().warnings(code, channel))
        if not self._serves_itself(_forced_models(self._inner(code, channel).model), channel):
            lines.append("its decoder cannot be forced into another class here, so the gap is that of bp-osd's answer")
        return lines

    def _inner(self, code: ErrorModelled, channel: Channel) -> SyndromeDecoder:
        compiled = self.decoder.standalone().compile(code, channel)
        if not isinstance(compiled, SyndromeDecoder):
            raise InputError("its decoder does not work on an error model")
        return compiled

    def _serves_itself(self, models: Sequence["_Forced"], channel: Channel) -> bool:
        try:
            for model in models:
                self.decoder.check(_Holder(model), channel)
        except InputError:
            return False
        return True

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        inner = self._inner(code, channel)
        models = _forced_models(inner.model)
        forcing = self.decoder.standalone() if self._serves_itself(models, channel) else BpOsd()
        return _Weigher(inner, [(model, forcing.compile(_Holder(model), channel)) for model in models])


@attrs.frozen(kw_only=True, eq=False, slots=False)
class _Forced(ErrorModel):
    """A model whose last check is one `observable`, plus the checks of the mask `gauge`."""

    base: ErrorModel
    observable: int
    gauge: Array

    @cached_property
    def couplings(self) -> Couplings:
        return self.base.couplings


@attrs.frozen(eq=False)
class _Holder(Code):
    """Stands in for a code, to set a decoder up on a model."""

    offers = frozenset({"error-model", "observables"})
    n = k = 1
    model: ErrorModel

    def __attrs_post_init__(self) -> None:
        pass

    def error_model(self, channel: Channel) -> ErrorModel:
        return self.model

    def emit(self, shots: int, rng: np.random.Generator) -> NoReturn:
        raise NotImplementedError

    def observe(self, sent: object, received: object) -> NoReturn:
        raise NotImplementedError


def _forced_models(model: ErrorModel) -> list[_Forced]:
    checks = model.check_matrix
    models = []
    for observable in range(model.flips.shape[1]):
        row = model.flips.T.take_rows(slice(observable, observable + 1))
        gauge = _gauge(checks, np.asarray(row)[0])
        row = row + BinaryMatrix.of(gauge[None]) @ checks
        matrix = BinaryMatrix.vstack([checks, row])
        models.append(
            _Forced(
                check_matrix=matrix,
                blocks=_blocks(model.blocks, matrix),
                probabilities=model.probabilities,
                observables=model.observables,
                base=model,
                observable=observable,
                gauge=gauge,
            )
        )
    return models


def _blocks(blocks: Sequence[CheckBlock], matrix: BinaryMatrix) -> list[CheckBlock]:
    """The last check joins the block that holds its bits, if there is one."""
    last = matrix.shape[0] - 1
    bits = matrix.row(last)
    for place, block in enumerate(blocks):
        if ((block.bits.start <= bits) & (bits < block.bits.stop)).all():
            checks = np.append(block.checks, last)
            grown = CheckBlock(matrix=matrix.take_rows(checks).take_columns(block.bits), checks=checks, bits=block.bits)
            return [*blocks[:place], grown, *blocks[place + 1 :]]
    return [CheckBlock.covering(matrix)]


def _gauge(checks: BinaryMatrix, flips: Array) -> Array:
    """On a graph, the checks whose sum moves an observable to the edges at the boundary, so that it can be a node."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    count = checks.shape[0]
    if checks.column_weights.max(initial=0) > 2:
        return np.zeros(count, bool)
    is_inner = checks.column_weights == 2
    one, other = checks.T.take_rows(is_inner).indices.reshape(-1, 2).T
    # There are two copies of each node, and an edge that flips the observable changes copies.
    crossing = count * flips[is_inner].astype(np.int64)
    ends = np.append(one, one + count), np.append(other + crossing, other + count - crossing)
    parts = connected_components(coo_matrix((np.ones(2 * len(one)), ends), (2 * count, 2 * count)), directed=False)[1]
    return np.asarray(parts[:count] > parts[count:])


class _Weigher(SyndromeDecoder):
    def __init__(self, inner: SyndromeDecoder, forced: Sequence[tuple[_Forced, CompiledDecoder]]) -> None:
        super().__init__(inner.model)
        self._inner = inner
        self._forced = forced
        self._flips_of = LinearMap(inner.model.flips.T)
        self._gauges = LinearMap(BinaryMatrix.of(np.array([model.gauge for model, _ in forced])))
        self.batch_rows = inner.batch_rows

    @cached_property
    def _faults(self) -> Faults:
        return Faults.of(self.model)

    def _weights(self, answers: Bits, syndromes: Bits, llrs: Array | None) -> Array:
        """Minus the logarithm of each answer's odds, as its decoder has them."""
        if self._inner.uses_couplings and llrs is None:
            from .ensembles._pool_kernel import weigh_answers

            weights = np.empty(len(answers))
            scratch = Odds.blank(answers.width), Pool.blank(self._faults)
            shown = np.ascontiguousarray(syndromes.words), np.ascontiguousarray(answers.words)
            weigh_answers(self._faults, *scratch, self.model.llrs.astype(np.float32), *shown, weights)
            return weights
        bits = BinaryMatrix.of(answers)
        own = self.model.llrs[bits.indices] if llrs is None else llrs[bits.entry_rows, bits.indices]
        return np.bincount(bits.entry_rows, own, len(answers))

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        found = self._inner.correct(syndromes, llrs)
        if isinstance(found.value, LogicalFlips):
            raise InputError("its decoder gives no corrections to weigh")
        weight = self._weights(found.value, syndromes, llrs)
        others = 1 ^ np.asarray(self._flips_of(found.value) ^ self._gauges(syndromes))
        widened = syndromes.shifted(0, syndromes.width + 1)
        classes = []
        gaps = []
        for model, decoder in self._forced:
            assert isinstance(decoder, SyndromeDecoder)
            wanted = Bits(widened.words.copy(), widened.width)
            rows = np.flatnonzero(others[:, model.observable])
            wanted.flip(rows, np.full(len(rows), syndromes.width))
            rival = decoder.correct(wanted, llrs)
            gap = self._weights(rival.value, syndromes, llrs) - weight
            gaps.append(gap if rival.gave_up is None else np.where(rival.gave_up, np.inf, gap))
            classes.append(self._flips_of(rival.value).words[:, 0])
        doubts = _doubts(np.transpose(gaps), np.transpose(classes))
        if found.gave_up is not None:
            doubts[found.gave_up] = 1
        return attrs.evolve(found, details={**found.details, "doubt": doubts, "confidence": 1 - doubts})


def _doubts(gaps: Array, classes: Array) -> Array:
    """A class that was found twice counts once, with its least gap."""
    from scipy.special import expit

    order = np.lexsort([gaps, classes])
    gaps, classes = (np.take_along_axis(one, order, axis=1) for one in (gaps, classes))
    gaps[:, 1:][classes[:, 1:] == classes[:, :-1]] = np.inf
    return np.asarray(expit(np.logaddexp.reduce(-gaps, axis=1)))

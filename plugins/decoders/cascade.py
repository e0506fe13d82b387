"""One decoder after another."""

from collections.abc import Set

import attrs
import numpy as np

from framework import (
    Array,
    Channel,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    PluginError,
    Wrapper,
    param,
    plugin,
    varying,
)
from framework.algebra import Bits, LinearMap
from framework.families.checks import ErrorModel, LogicalFlips, SyndromeDecoder, joined
from framework.methods import arrays_of, with_arrays
from framework.traits import ErrorModelled, has_trait

from .doubts import as_estimate, check_detail, doubted

_BELIEFS_PER_CALL = 2**24
_FEWEST_ROWS = 128
_COUNTS = frozenset({"guesses", "iterations", "nodes", "work"})  # the two stages' add up
_OF_BOTH = frozenset({"confidence", "corrections", "doubt", "heralds"})
_OF_EITHER = frozenset({"discards", "logical-flips"})


@plugin
class Cascade(Wrapper):
    """The shots that one decoder gives up on or doubts go to a second, with the first one's beliefs.

    Beliefs are an LLR for each bit of the error. They pass between two decoders of one error model, if the first
    offers `beliefs`. Any other second decoder starts afresh on those shots.

    Examples:
        >>> import framework
        >>> alone, helped = framework.run(
        ...     code="toric:d=4", decoder=["bp", "cascade:first=bp,then=osd"], p=0.05, shots=2000, seed=1
        ... )
        >>> alone.abandoned > helped.abandoned == 0
        True
    """

    first: Decoder = param("bp", help="the decoder that sees every shot")
    then: Decoder = param("osd", help="the one that gets the rest")
    detail: str = param("iterations", help="the first one's measure of doubt, such as iterations or doubt")
    above: float | None = param(None, help="also hand on a shot whose measure is above this")

    @varying({"error-model"})
    def needs(self) -> Set[str]:
        return self.first.needs | self.then.needs

    @varying({"corrections", "heralds", "iterations", "work"})
    def offers(self) -> Set[str]:
        first = self.first.offers
        then = self.then.offers
        return first & _COUNTS | first & then & _OF_BOTH | (first | then) & _OF_EITHER

    def check(self, code: Code, channel: Channel) -> None:
        super().check(code, channel)
        check_detail(self.first, self.detail, self.above)

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder:
        first = self.first.compile(code, channel)
        then = self.then.compile(code, channel)
        if (
            "logical-flips" not in self.offers
            and isinstance(first, SyndromeDecoder)
            and isinstance(then, SyndromeDecoder)
            and _are_alike(first.model, then.model)
        ):
            return SyndromeCascade(first, then, self.detail, self.above)
        model = code.error_model(channel) if "observables" in code.offers and has_trait(code, ErrorModelled) else None
        return _ShotCascade(first, then, self, model)


def _are_alike(one: ErrorModel, other: ErrorModel) -> bool:
    return one is other or (one.check_matrix == other.check_matrix and len(one.blocks) == len(other.blocks))


class SyndromeCascade(SyndromeDecoder):
    """Two decoders of one error model."""

    def __init__(
        self, first: SyndromeDecoder, then: SyndromeDecoder, detail: str = "", above: float | None = None
    ) -> None:
        super().__init__(first.model)
        self._first = first
        self._then = then
        self._detail = detail
        self._above = above
        self.uses_llrs = first.uses_llrs or then.uses_llrs
        self.batch_rows = first.batch_rows

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        step = max(_BELIEFS_PER_CALL // max(self.model.check_matrix.shape[1], 1), _FEWEST_ROWS)
        slices = [slice(start, start + step) for start in range(0, max(len(syndromes), 1), step)]
        return joined([self._in_turn(syndromes.take(rows), None if llrs is None else llrs[rows]) for rows in slices])

    def _in_turn(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        found = self._first.believe(syndromes, llrs, on_all=self._above is not None)
        rows = np.flatnonzero(doubted(found, self._detail, self._above))
        if not len(rows):
            return _merged(found, rows, None, self.model)
        details = {name: values[rows] for name, values in found.details.items() if name == "beliefs"}
        gave_up = None if found.gave_up is None else found.gave_up[rows]
        earlier = Estimate(value=found.value.take(rows), gave_up=gave_up, details=details)
        again = self._then.resume(syndromes.take(rows), None if llrs is None else llrs[rows], earlier)
        return _merged(found, rows, again, self.model)


@attrs.define(eq=False)
class _ShotCascade(CompiledDecoder):
    _first: CompiledDecoder
    _then: CompiledDecoder
    _settings: Cascade
    _model: ErrorModel | None

    @property
    def batch_rows(self) -> int:  # type: ignore[override]
        return getattr(self._first, "batch_rows", 1)

    def decode(self, seen: object) -> Estimate:
        found = as_estimate(self._first.decode(seen))
        rows = np.flatnonzero(doubted(found, self._settings.detail, self._settings.above))
        if "logical-flips" in self._settings.offers:
            found = attrs.evolve(found, value=_as_flips(Bits.of(found.value), self._model))
        if not len(rows):
            return _merged(found, rows, None, self._model)
        shown = np.asarray(seen) if isinstance(seen, list) else seen
        rest = with_arrays(shown, [array[rows] for array in arrays_of(shown)])
        return _merged(found, rows, as_estimate(self._then.decode(rest)), self._model)


def _merged(found: Estimate, rows: Array, again: Estimate | None, model: ErrorModel | None) -> Estimate:
    """The first stage's answers, with the second's in these rows."""
    details = {name: values for name, values in found.details.items() if name in _COUNTS | _OF_BOTH}
    if again is None:
        return attrs.evolve(found, details=details)
    for name in details.keys() & again.details.keys():
        values = again.details[name] + details[name][rows] if name in _COUNTS else again.details[name]
        details[name] = _replaced(details[name], rows, values)
    nothing = np.zeros(len(found.value), bool)
    gave_up = _replaced(nothing, rows, False if again.gave_up is None else again.gave_up)
    discarded = None
    if found.discarded is not None or again.discarded is not None:
        discarded = nothing if found.discarded is None else found.discarded
        discarded = _replaced(discarded, rows, False if again.discarded is None else again.discarded)
    values = _merged_values(found.value, rows, again.value, model)
    return Estimate(value=values, gave_up=gave_up, details=details, discarded=discarded)


def _merged_values(values: Bits | Array, rows: Array, others: Bits | Array, model: ErrorModel | None) -> Bits | Array:
    if not isinstance(values, Bits) and not isinstance(others, Bits):
        return _replaced(values, rows, others)
    old = Bits.of(values)
    new = Bits.of(others)
    if isinstance(old, LogicalFlips) != isinstance(new, LogicalFlips) or old.width != new.width:
        old = _as_flips(old, model)
        new = _as_flips(new, model)
    return type(old)(_replaced(old.words, rows, new.words), old.width)


def _as_flips(answers: Bits, model: ErrorModel | None) -> LogicalFlips:
    if model is None or model.observables is None:
        raise PluginError("the two stages give answers of different shapes")
    are_flips = isinstance(answers, LogicalFlips) or answers.width != model.observables.width
    return LogicalFlips.of(answers if are_flips else LinearMap(model.observables)(answers))


def _replaced(values: Array, rows: Array, others: Array | bool) -> Array:
    """A copy, since a decoder may use its arrays again."""
    values = np.array(values)
    values[rows] = others
    return values

"""Yuan, Médard, Galligan and Duffy, Soft-Output GRAND and Iterative Decoding to Outperform LDPCs."""

from collections.abc import Sequence, Set

import attrs
import numpy as np

from framework import (
    Array,
    Bid,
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
from framework.algebra import Bits
from framework.families.checks import CERTAIN
from framework.families.linear import LinearCode, checked_llrs, llrs_with_priors
from framework.families.soft import SoftDecoder, SoftEstimate, Station, exchange
from framework.traits import Product, has_trait

from ..guessing.soft.decoders import SoftGuessing

_SUREST = 40.0  # an input above this leaves no room in the output for what the code adds
_OFFERED = frozenset({"guesses", "iterations", "soft-output", "work"})


@plugin
class Turbo(Wrapper[Array, Array, LinearCode, Channel]):
    """Soft decoders of the rows and of the columns take turns, until all of them are codewords.

    Each turn starts from the channel's LLRs plus `scale` times the last turn's extrinsic ones. It takes LLRs of shape
    (frames, n), and answers with the (frames, k) message bits.

    Examples:
        >>> import framework
        >>> llrs = [[3, 3, 3, 3, -1, 3, 3, 3, -2]]
        >>> framework.decode(llrs, code="product:rows=repetition", decoder="turbo:decoder=bp").values.tolist()
        [[0]]
    """

    title = "turbo SOGRAND"
    needs = frozenset({"product"})
    revision = 2
    decoder: Decoder = param("orbgrand:line=true", help="of a row or column: any that offers soft-output")
    list: int = param(4, help="codewords for each row or column, at most, if that decoder guesses", low=1, high=64)
    iterations: int = param(20, help="at most; each does the rows and then the columns", low=1, high=1000)
    scale: float = param(0.5, help="of the extrinsic LLRs", low=0, high=1)

    auto_merit = Bid.NEAR_OPTIMAL

    @varying(_OFFERED)
    def offers(self) -> Set[str]:
        return _OFFERED - ({"guesses"} - self.decoder.offers)

    def validate(self) -> None:
        if isinstance(self.decoder, SoftGuessing) and self.decoder.list > 1:
            raise InputError("give list to turbo itself, not to its decoder")

    def served(self, name: str, code: LinearCode, channel: Channel) -> Sequence[tuple[Code, Channel]]:
        return [(factor, channel) for factor in _factors(code)]

    def demanded(self, name: str) -> Set[str]:
        return {"soft-output"}

    def compile(self, code: LinearCode, channel: Channel) -> CompiledDecoder[Array, Array]:
        inner = self.decoder.with_values(list=self.list) if isinstance(self.decoder, SoftGuessing) else self.decoder
        rows, columns = _factors(code)
        grid = np.arange(code.n).reshape(columns.n, rows.n)
        stations = [
            Station(decoder=SoftDecoder.of(inner.compile(factor, channel)), places=places)
            for factor, places in ((rows, grid), (columns, grid.T))
        ]
        return _Alternator(code, stations, self)


def _factors(code: LinearCode) -> tuple[LinearCode, LinearCode]:
    assert has_trait(code, Product)
    return code.factors


def _within_reach(llrs: Array) -> Array:
    """Scale down the frames in which nearly every LLR would be cut, since their order would be lost."""
    if np.abs(llrs).max(initial=0) <= _SUREST:
        return llrs
    sizes = np.abs(llrs)
    low = np.quantile(np.where(sizes > 0, sizes, CERTAIN), 0.1, axis=1, keepdims=True)
    is_scaled = (low > _SUREST / 8) & (low < CERTAIN)
    return np.asarray(llrs * np.where(is_scaled, _SUREST / 8 / low, 1), np.float32)


@attrs.frozen
class _Alternator(SoftDecoder[Array, Array]):
    _code: LinearCode
    _stations: Sequence[Station]
    _settings: Turbo

    def decode(self, seen: Array) -> Estimate[Array]:
        return self._iterate(checked_llrs(seen, self._code.n))[0]

    def soft(self, seen: Array | None, priors: Array | None = None) -> SoftEstimate:
        llrs, priors = llrs_with_priors(seen, priors, self._code.n)
        estimate, gained = self._iterate(llrs, at_least_once=True)
        return SoftEstimate.of(estimate, llrs + gained, priors)

    def _iterate(self, given: Array, *, at_least_once: bool = False) -> tuple[Estimate[Array], Array]:
        """The answer, and what the code has added to each LLR."""
        llrs = _within_reach(given)
        beliefs = llrs.copy()
        is_open = self._fail_a_check(beliefs) | at_least_once
        turns = np.zeros(len(llrs), np.int64)
        guesses = np.zeros(len(llrs), np.int64)
        settings = self._settings
        for turn in exchange(
            self._stations, llrs, iterations=settings.iterations, scale=settings.scale, ceiling=_SUREST, is_open=is_open
        ):
            places = self._stations[turn.station].places
            latest = np.empty((len(turn.frames), llrs.shape[1]), np.float32)
            latest[:, places] = turn.found.llrs.reshape(-1, *places.shape)
            beliefs[turn.frames] = latest
            is_open[turn.frames] = self._fail_a_check(latest)
            turns[turn.frames] += 1
            if "guesses" in turn.found.estimate.details:
                guesses[turn.frames] += turn.found.estimate.details["guesses"].reshape(len(latest), -1).sum(axis=1)
        messages = self._code.encoder.messages_of((beliefs < 0).view(np.uint8))
        estimate = Estimate(value=messages, gave_up=is_open, details={"iterations": turns / 2, "guesses": guesses})
        return estimate, beliefs - llrs.clip(-_SUREST, _SUREST)

    def _fail_a_check(self, llrs: Array) -> Array:
        return self._code.syndromes_of(Bits.of(llrs < 0)).any()

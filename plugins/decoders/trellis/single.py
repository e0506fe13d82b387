"""Decoders of one trellis, classical or quantum."""

from collections.abc import Iterator, Sequence, Set
from functools import cached_property
from typing import Any, Literal

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, InputError, param, plugin, varying
from framework.families.linear import llrs_with_priors
from framework.families.soft import SoftDecoder, SoftEstimate
from framework.families.trellis import TrellisCode, Workspace

from ..short_lanes.words import Quantizing
from . import max_log

BATCH_ROWS = 64


class _OnATrellis(Decoder):
    needs = frozenset({"trellis"})

    def check(self, code: TrellisCode, channel: Channel) -> None:
        _ = code.network  # refuses one above the limit

    def warnings(self, code: TrellisCode, channel: Channel) -> Sequence[str]:
        return code.trellis_warnings()


@plugin
class Viterbi(_OnATrellis):
    """The likeliest codeword, or for a quantum code the likeliest single error.

    Each state keeps the cheapest path into it, where a path costs minus the log-likelihood of its labels. It takes LLRs
    of shape (frames, n), and answers with the (frames, k) message bits. After Viterbi, Error Bounds for Convolutional
    Codes and an Asymptotically Optimum Decoding Algorithm.

    Examples:
        >>> import framework
        >>> llrs = [[-3, -3, -3, -1, -3, -3]]
        >>> framework.decode(llrs, code="convolutional:length=1", decoder="viterbi").values.tolist()
        [[1]]
    """

    title = "Viterbi"

    @classmethod
    def bids(cls, code: TrellisCode, channel: Channel) -> Iterator[Bid]:
        if "binary" in code.offers:
            yield Bid(decoder=cls(), merit=Bid.OPTIMAL + 4)

    def compile(self, code: TrellisCode, channel: Channel) -> CompiledDecoder:
        return _Walker(code, channel, "paths")


@plugin
class Bcjr(Quantizing, _OnATrellis):
    """The likeliest value of each message bit or logical qubit. For a quantum code it sums over degenerate errors.

    A symbol's chance is the sum of alpha(s) gamma(s, s') beta(s') over the branches from s to s' that carry it. Here
    alpha and beta sum the paths before and after, and gamma is the branch's own likelihood. Max-log takes the largest
    term of each sum. After Bahl, Cocke, Jelinek and Raviv, Optimal Decoding of Linear Codes for Minimizing Symbol Error
    Rate.

    Examples:
        >>> import framework
        >>> code = "convolutional:generators=[1,1,1],length=1"
        >>> found = framework.decode([[1, 2, -0.5]], code=code, soft=True, decoder="bcjr")
        >>> found.llrs.round(2).tolist()
        [[2.5, 2.5, 2.5]]
    """

    title = "BCJR"
    revision = 2

    posteriors: bool | None = param(None, help="also return each symbol's chances; by default only outside a run")
    method: Literal["exact", "max-log"] = param(
        "exact", help="max-log is faster, and its decisions are those of the likeliest path", added=True
    )

    @varying({"soft-output"})
    def offers(self) -> Set[str]:
        return {"soft-output"} if self.method == "exact" else set()

    @classmethod
    def bids(cls, code: TrellisCode, channel: Channel) -> Iterator[Bid]:
        yield Bid(decoder=cls(), merit=Bid.OPTIMAL + 3 if "binary" in code.offers else Bid.LAST_RESORT)

    def standalone(self) -> Decoder:
        return self.with_values(posteriors=self.posteriors is not False)

    def check(self, code: TrellisCode, channel: Channel) -> None:
        super().check(code, channel)
        max_log.check_words(self.words, self.method, code)

    def compile(self, code: TrellisCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        if self.method == "max-log" and max_log.fits(code.components()):
            return max_log.MaxLog(code, posteriors=bool(self.posteriors), words=self.words)
        if self.method == "max-log":
            return _Walker(code, channel, "paths")
        return _Walker(code, channel, "posteriors" if self.posteriors else "symbols")


class OnNetwork(SoftDecoder):
    """A decoder of a code's trellises, whose soft output takes so many `passes` through them."""

    batch_rows = BATCH_ROWS

    def __init__(self, code: TrellisCode, channel: Channel, passes: int) -> None:
        self._code = code
        self._channel = channel
        self._passes = passes
        self._space = Workspace(code.network)

    def soft(self, seen: Array | None, priors: Array | None = None) -> SoftEstimate:
        code = self._code
        region = code.network.channel
        if "binary" not in code.offers or region.size != 2 or (code.sent_labels is None and region.count != code.n):
            raise InputError("soft output needs a code whose trellis is labelled by single bits")
        llrs, priors = llrs_with_priors(seen, priors, code.n)
        labels = llrs if code.sent_labels is None else code.costs_of(llrs, self._channel)
        added, symbols = self._open_space.channel_extrinsics(labels, self._passes)
        if code.sent_labels is not None:  # a bit also learns from its other copies
            added = (labels + added).take(code.sent_labels, axis=1) - llrs
        details = {"iterations": np.full(len(llrs), self._passes)}
        estimate = Estimate(value=code.answer_of(symbols), gave_up=code.rejected(symbols), details=details)
        return SoftEstimate(
            estimate=estimate, llrs=llrs + added, extrinsic=added + (llrs if priors is None else llrs - priors)
        )

    @cached_property
    def _open_space(self) -> Workspace:
        return Workspace(self._code.network.with_open_channel())


class _Walker(OnNetwork):
    def __init__(self, code: TrellisCode, channel: Channel, wanted: Literal["paths", "symbols", "posteriors"]) -> None:
        super().__init__(code, channel, 1)
        self._wanted = wanted

    def decode(self, seen: Any) -> Estimate:
        costs = np.ascontiguousarray(self._code.costs_of(seen, self._channel), np.float32)
        if self._wanted != "posteriors":
            search = self._space.likeliest_paths if self._wanted == "paths" else self._space.likeliest_symbols
            return Estimate(value=self._code.answer_of(search(costs)))
        chances = self._space.posteriors(costs)
        symbols = chances.argmax(axis=2).astype(np.uint8)
        shown = chances[..., [0, 1, 3, 2]] if "qubits" in self._code.offers else chances  # I, X, Y, Z
        return Estimate(value=self._code.answer_of(symbols), details={"posteriors": shown})

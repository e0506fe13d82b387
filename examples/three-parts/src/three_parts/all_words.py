"""A soft-in soft-out decoder, which also offers itself to `auto`."""

from collections.abc import Iterator

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, InputError, plugin
from framework.families.linear import LinearCode, llrs_with_priors
from framework.families.soft import SoftDecoder, SoftEstimate

_MOST_MESSAGE_BITS = 8


@plugin
class AllWords(Decoder):
    """The likeliest codeword and exact LLRs, from a sum over all codewords."""

    needs = frozenset({"binary", "syndromes"})
    offers = frozenset({"soft-output"})

    @classmethod
    def bids(cls, code: LinearCode, channel: Channel) -> Iterator[Bid]:
        yield Bid(decoder=cls(), merit=Bid.OPTIMAL + 5)

    def check(self, code: LinearCode, channel: Channel) -> None:
        if code.k > _MOST_MESSAGE_BITS:
            raise InputError(f"{code.k} message bits are more than the limit of {_MOST_MESSAGE_BITS}")

    def compile(self, code: LinearCode, channel: Channel) -> CompiledDecoder:
        return _Summing(code)


class _Summing(SoftDecoder[Array, Array]):
    def __init__(self, code: LinearCode) -> None:
        self._messages = (np.arange(2**code.k)[:, None] >> np.arange(code.k) & 1).astype(np.uint8)
        self._words = code.encode(self._messages)

    def decode(self, seen: Array) -> Estimate[Array]:
        return self.soft(seen).estimate

    def soft(self, seen: Array | None, priors: Array | None = None) -> SoftEstimate:
        llrs, priors = llrs_with_priors(seen, priors, self._words.shape[1])
        logs = -llrs.astype(float) @ self._words.T  # each word's log-likelihood
        zero = np.logaddexp.reduce(np.where(self._words, -np.inf, logs[..., None]), axis=1)
        one = np.logaddexp.reduce(np.where(self._words, logs[..., None], -np.inf), axis=1)
        return SoftEstimate.of(Estimate(value=self._messages[logs.argmax(axis=1)]), zero - one, priors)

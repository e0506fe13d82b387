"""No decoding at all."""

from collections.abc import Iterator

import attrs
import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, plugin
from framework.families.linear import LinearCode

from ..batching import frames_per_batch


@plugin
class HardDecision(Decoder):
    """The signs of the LLRs, with no correction: the receiver of `uncoded`.

    Examples:
        >>> import framework
        >>> framework.decode([[0.5, -2.0]], code="uncoded:n=2", decoder="hard-decision").values.tolist()
        [[0, 1]]
    """

    needs = frozenset({"syndromes", "binary"})
    revision = 2

    @classmethod
    def bids(cls, code: LinearCode, channel: Channel) -> Iterator[Bid]:
        if code.n == code.k:
            yield Bid(decoder=cls(), merit=Bid.OPTIMAL + 5)

    def check(self, code: LinearCode, channel: Channel) -> None:
        _ = code.encoder  # refuses one above the limit

    def unaffected_revisions(self, code: LinearCode) -> set[int]:
        return set() if code.punctured else {2}

    def compile(self, code: LinearCode, channel: Channel) -> CompiledDecoder:
        return _Slicer(code.without_punctured)


@attrs.frozen
class _Slicer(CompiledDecoder):
    code: LinearCode

    @property
    def batch_rows(self) -> int:  # type: ignore[override]
        return frames_per_batch(self.code.n)

    def decode(self, seen: Array) -> Estimate:
        return Estimate(value=self.code.encoder.messages_of(self._bits(seen)))

    def _bits(self, seen: Array) -> Array:
        """A run's LLRs need one pass, where checking them first would take two."""
        is_ready = isinstance(seen, np.ndarray) and seen.dtype == np.float32 and seen.shape[1:] == (self.code.n,)
        if is_ready and self.code.mask is None:
            from ._signs_kernel import signs

            if signs(seen.ravel(), (bits := np.empty(seen.shape, np.uint8)).ravel()):
                return bits
        return (self.code.full_llrs(seen) < 0).view(np.uint8)

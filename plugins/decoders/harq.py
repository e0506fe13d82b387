"""The receiver of repeated transmissions."""

from collections.abc import Callable, Sequence, Set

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
    make_channel,
    param,
    plugin,
)
from framework.families.linear import BinaryCode, LinearCode
from framework.families.links import BlockLink
from framework.families.soft import SoftDecoder
from framework.methods import arrays_of, with_arrays
from framework.traits import Retransmissions, has_trait

from .doubts import as_estimate
from .exchange.links import Seen, detected


@plugin
class Harq(Wrapper[Seen, Array, Code, Channel]):
    """After each round, decode all that has arrived, until an answer passes its check.

    The check is the code's CRC, or else the parity checks under `bp` or `bounded-distance`. With none, every round is
    used. It takes LLRs of shape (frames, rounds, n), or samples and gains whose shape begins likewise.

    Examples:
        >>> import framework
        >>> decoder = framework.compile_decoder("harq", code="harq:code=uncoded:n=1,rounds=2", channel="awgn:ebn0=0")
        >>> [answers.tolist() for answers in decoder.decode([[[1.0], [-3.0]]]).details["by_round"]]
        [[[0]], [[1]]]
    """

    title = "HARQ"
    needs = frozenset({"retransmissions"})
    offers = frozenset({"by-round"})
    decoder: Decoder = param("auto", help="of the binary code")
    detector: Decoder | None = param(
        None, help="of an inner code, if there is one; by default the best with soft output"
    )
    auto_merit = Bid.NEAR_OPTIMAL

    def served(self, name: str, code: Code, channel: Channel) -> Sequence[tuple[Code, Channel]]:
        assert has_trait(code, Retransmissions)
        if name == "decoder":  # summed LLRs differ in size, whatever the channel
            return [(combined, make_channel("awgn:ebn0=0")) for combined in reversed(code.combined)]
        if isinstance(code.code, BinaryCode):
            raise InputError("its code is binary, so it needs no detector")
        link = BlockLink(code.code, channel)
        return [(link.inner, link.block_channel)]

    def demanded(self, name: str) -> Set[str]:
        return {"soft-output"} if name == "detector" else set()

    def resolved(self, code: Code, channel: Channel) -> Decoder:
        if self.detector is None and "binary" not in code.offers:
            return self.with_values(detector="auto:offering=soft-output").resolved(code, channel)
        return super().resolved(code, channel)

    def _has_a_check(self, code: Retransmissions) -> bool:
        first = code.combined[0]
        is_checked = "bch" in self.decoder.needs or {"beliefs", "iterations"} <= self.decoder.offers
        return is_checked or (isinstance(first, LinearCode) and first.has_outer_check)

    def warnings(self, code: Code, channel: Channel) -> Sequence[str]:
        assert has_trait(code, Retransmissions)
        unchecked = (
            "the receiver cannot tell a wrong answer, so it uses all rounds, and throughput assumes a perfect CRC"
        )
        return [*super().warnings(code, channel), *([] if self._has_a_check(code) else [unchecked])]

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder[Seen, Array]:
        own = self.resolved(code, channel)
        assert isinstance(own, Harq)
        assert has_trait(code, Retransmissions)
        compiled = {id(one): (one, source) for one, source in own.served("decoder", code, channel)}
        decoders = {key: own.decoder.compile(*pair) for key, pair in compiled.items()}
        llrs_of: Callable[[Seen], Array] = np.asarray
        if own.detector is not None:
            link = BlockLink(code.code, channel)
            detector = SoftDecoder.of(own.detector.compile(link.inner, link.block_channel))
            llrs_of = lambda seen: detected(link, detector, seen)[0]  # noqa: E731
        return _Combiner(code, [decoders[id(one)] for one in code.combined], llrs_of, own._has_a_check(code))


@attrs.frozen
class _Combiner(CompiledDecoder[Seen, Array]):
    _code: Retransmissions
    _decoders: Sequence[CompiledDecoder]
    _llrs_of: Callable[[Seen], Array]
    _has_a_check: bool

    @property
    def batch_rows(self) -> int:  # type: ignore[override]
        return getattr(self._decoders[0], "batch_rows", 1)

    def decode(self, seen: Seen) -> Estimate[Array]:
        seen = np.asarray(seen) if isinstance(seen, list) else seen
        arrays = arrays_of(seen)
        rounds = self._code.rounds
        if any(array.ndim < 3 or array.shape[1] != rounds for array in arrays):
            raise InputError(f"expected a shape that begins (frames, {rounds}), not {arrays[0].shape}")
        history = np.zeros((rounds, len(arrays[0]), self._code.code.k), np.uint8)
        accepted = np.zeros((len(arrays[0]), rounds), bool)
        rows = np.arange(len(arrays[0]))
        held = np.zeros((len(rows), 0), np.float32)
        for turn, (code, decoder) in enumerate(zip(self._code.combined, self._decoders, strict=True)):
            new = self._llrs_of(with_arrays(seen, [array[rows, turn] for array in arrays]))
            held = held + new if held.shape[1] == code.n else np.hstack([held, new])
            found = as_estimate(decoder.decode(held))
            history[turn:, rows] = found.value
            if self._has_a_check and found.gave_up is not None:
                accepted[rows[~found.gave_up], turn:] = True
                held = held[found.gave_up]
                rows = rows[found.gave_up]
            if not len(rows):
                break
        rejected = ~accepted & self._has_a_check
        details = {"by_round": tuple(history), "accepted": accepted, "rejected": rejected}
        return Estimate(value=history[-1], gave_up=rejected[:, -1], details=details)

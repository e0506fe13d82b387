"""Post-selection on a decoder's own doubt."""

from collections.abc import Set

import attrs

from framework import Array, Channel, Code, CompiledDecoder, Decoder, Estimate, Wrapper, param, plugin, varying
from framework.algebra import Bits
from framework.families.checks import SyndromeDecoder
from framework.families.soft import SoftDecoder, SoftEstimate

from .doubts import as_estimate, check_detail, doubted


@plugin
class Postselect(Wrapper):
    """Another decoder, but the shots that it gives up on or doubts are discarded, and not counted as errors.

    Examples:
        >>> import framework
        >>> decoder = "postselect:decoder=grand,detail=guesses,above=2"
        >>> (point,) = framework.run(code="steane", decoder=decoder, p=0.05, shots=1000, seed=1)
        >>> point.discards > 100 > point.errors
        True
    """

    title = "post-selected"
    decoder: Decoder = param("bp", help="the one whose doubts count")
    detail: str = param("iterations", help="the decoder's measure of doubt, such as iterations, guesses or doubt")
    above: float | None = param(None, help="also discard a shot whose measure is above this")

    @varying({"error-model"})
    def needs(self) -> Set[str]:
        return self.decoder.needs

    @varying({"discards", "heralds"})
    def offers(self) -> Set[str]:
        return {*self.decoder.offers, "discards"}

    def demanded(self, name: str) -> Set[str]:
        return {"doubt"} if self.detail == "doubt" and self.above is not None else set()

    def check(self, code: Code, channel: Channel) -> None:
        super().check(code, channel)
        check_detail(self.decoder, self.detail, self.above)

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder:
        inner = self.decoder.compile(code, channel)
        return _SyndromeDoubter(inner, self) if isinstance(inner, SyndromeDecoder) else _Doubter(inner, self)


class _Doubter(CompiledDecoder):
    def __init__(self, inner: CompiledDecoder, settings: Postselect) -> None:
        self._inner = inner
        self._settings = settings
        self.batch_rows = getattr(inner, "batch_rows", 1)

    def decode(self, seen: object) -> Estimate:
        return self._marked(self._inner.decode(seen))

    def soft(self, seen: object, priors: Array | None = None) -> SoftEstimate:
        found = SoftDecoder.of(self._inner).soft(seen, priors)
        return attrs.evolve(found, estimate=self._marked(found.estimate))

    def _marked(self, answer: Estimate | Array) -> Estimate:
        found = as_estimate(answer)
        self.batch_rows = getattr(self._inner, "batch_rows", 1)  # some decoders learn it as they run
        rows = doubted(found, self._settings.detail, self._settings.above)
        return attrs.evolve(found, discarded=rows if found.discarded is None else rows | found.discarded)


class _SyndromeDoubter(_Doubter, SyndromeDecoder):
    """It can stand wherever its inner decoder can, such as in a window."""

    _inner: SyndromeDecoder

    def __init__(self, inner: SyndromeDecoder, settings: Postselect) -> None:
        super().__init__(inner, settings)
        self.model = inner.model
        self.uses_llrs = inner.uses_llrs

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        return self._marked(self._inner.correct(syndromes, llrs))

    def believe(self, syndromes: Bits, llrs: Array | None, *, on_all: bool) -> Estimate[Bits]:
        return self._marked(self._inner.believe(syndromes, llrs, on_all=on_all))

    def resume(self, syndromes: Bits, llrs: Array | None, earlier: Estimate[Bits]) -> Estimate[Bits]:
        return self._marked(self._inner.resume(syndromes, llrs, earlier))

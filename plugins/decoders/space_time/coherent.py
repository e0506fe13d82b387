"""Decoders for a known channel."""

from typing import Any

import attrs
import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.families.signals import GaussianChannel, bits_of, numbers_of
from framework.families.space_time import Detector, LinearSpaceTimeCode

from .scoring import Labeller, features_of, least_scores

MAX_EXHAUSTIVE_BITS = 16


class _Coherent(Decoder):
    needs = frozenset({"channel-knowledge", "linear-dispersion"})

    def _detector(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> Detector:
        return Detector(code, channel.noise_variance(code.k / code.n))


@plugin
class Sphere(_Coherent):
    """Exact maximum likelihood by a tree search. A search that meets `max_nodes` gives up."""

    offers = frozenset({"nodes", "work"})
    max_nodes: int = param(10**6, help="the most nodes visited for one codeword", low=1, high=10**12)

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        return _Searcher(self._detector(code, channel), code.symbol_bits, self.max_nodes, 0.0)


@plugin
class SoftSphere(Sphere):
    """A soft-output detector. Alone, `decode(seen, priors)` takes LLRs and returns extrinsic ones as `llrs`."""

    margin: float = param(
        24.0, help="sum over codewords within this log-likelihood of the best; it caps LLRs", low=1, high=600
    )

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        return _Searcher(self._detector(code, channel), code.symbol_bits, self.max_nodes, self.margin)


@attrs.frozen
class _Searcher(CompiledDecoder):
    detector: Detector
    bits: int
    max_nodes: int
    margin: float

    def decode(self, seen: Any, priors: Array | None = None) -> Estimate:
        if priors is not None and not self.margin:
            raise InputError("only soft-sphere takes priors")
        found = self.detector.search(seen, max_nodes=self.max_nodes, margin=self.margin, priors=priors)
        if not self.margin:
            return Estimate(
                value=bits_of(found.labels, self.bits), gave_up=found.cut_short, details={"nodes": found.nodes}
            )
        decided = (found.llrs + (0 if priors is None else priors) < 0).astype(np.uint8)
        return Estimate(value=decided, gave_up=found.cut_short, details={"nodes": found.nodes, "llrs": found.llrs})


@plugin
class Mmse(_Coherent):
    """Unbiased linear minimum mean-square error, then the nearest point for each symbol."""

    title = "MMSE"

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        return Labeller(self._detector(code, channel).mmse, code.symbol_bits)


@plugin
class Genie(_Coherent):
    """A bound, not a receiver: each symbol is decided with all the others known."""

    sees_truth = True

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        detector, bits = self._detector(code, channel), code.symbol_bits
        return Labeller(lambda shown: detector.with_genie(shown[0], numbers_of(shown[1], bits)), bits)


@plugin
class Exhaustive(_Coherent):
    """Maximum likelihood by trying every codeword."""

    def check(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> None:
        if code.k > MAX_EXHAUSTIVE_BITS:
            raise InputError(f"2^{code.k} codewords are more than the limit of 2^{MAX_EXHAUSTIVE_BITS}; use sphere")

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        detector, words = self._detector(code, channel), code.encode(bits_of(np.arange(2**code.k)[:, None], code.k))
        # The squared distance is linear in H*H and H*V, so one real product scores all codewords.
        table = features_of(words @ words.conj().swapaxes(1, 2), -2 * words).T.copy()

        def labels_of(seen: Any) -> Array:
            samples, gains = detector.read(seen)
            adjoint = gains.conj().swapaxes(1, 2)
            return least_scores(features_of(adjoint @ gains, adjoint @ samples), table)

        return Labeller(labels_of, code.k)

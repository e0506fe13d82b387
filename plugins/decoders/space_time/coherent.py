"""Decoders for a known channel."""

from collections.abc import Iterator

import attrs
import numpy as np

from framework import Array, Bid, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.families.signals import GaussianChannel, Reception, bits_of, numbers_of
from framework.families.soft import SoftDecoder, SoftEstimate
from framework.families.space_time import Detector, LinearSpaceTimeCode

from .scoring import Labeller, SoftLabeller, features_of, least_scores

MAX_EXHAUSTIVE_BITS = 16


class _Coherent(Decoder):
    needs = frozenset({"channel-knowledge", "linear-dispersion"})

    def _detector(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> Detector:
        return Detector(code, channel.noise_variance(code.k / code.n))


@plugin
class Sphere(_Coherent):
    """Exact maximum likelihood by a tree search. A search that meets `max_nodes` gives up.

    It finds the codeword X of least |Y - H X|^2, from samples of shape (rows, receivers, uses) and their gains.

    Examples:
        >>> import framework
        >>> framework.run(code="golden", decoder="sphere", snr=40, shots=20, seed=1)[0].errors
        0
    """

    offers = frozenset({"nodes", "work"})
    max_nodes: int = param(10**6, help="the most nodes visited for one codeword", low=1, high=10**12)

    auto_merit = Bid.OPTIMAL

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        return _Searcher(self._detector(code, channel), code.symbol_bits, self.max_nodes)


@plugin
class SoftSphere(Sphere):
    """A soft-output detector: each bit's LLR, summed over the codewords near the likeliest.

    A codeword X with the bits b weighs exp(-|Y - H X|^2 / N0 - b . priors). Alone, `decode(seen, priors)` also returns
    the extrinsic LLRs, as the detail `llrs`.

    Examples:
        >>> import framework
        >>> framework.run(code="golden", decoder="soft-sphere", snr=40, shots=20, seed=1)[0].errors
        0
    """

    offers = Sphere.offers | {"soft-output"}
    margin: float = param(
        24.0, help="sum over codewords within this log-likelihood of the best; it caps LLRs", low=1, high=600
    )

    auto_merit = Bid.GOOD

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        return _SoftSearcher(self._detector(code, channel), self.max_nodes, self.margin)


@attrs.frozen
class _Searcher(CompiledDecoder[Reception, Array]):
    detector: Detector
    bits: int
    max_nodes: int

    def decode(self, seen: Reception, priors: None = None) -> Estimate[Array]:
        if priors is not None:
            raise InputError("only soft-sphere takes priors")
        found = self.detector.search(seen, max_nodes=self.max_nodes)
        return Estimate(value=bits_of(found.labels, self.bits), gave_up=found.cut_short, details={"nodes": found.nodes})


@attrs.frozen
class _SoftSearcher(SoftDecoder[Reception, Array]):
    detector: Detector
    max_nodes: int
    margin: float

    def decode(self, seen: Reception, priors: Array | None = None) -> Estimate[Array]:
        found = self.soft(seen, priors)
        return attrs.evolve(found.estimate, details={**found.estimate.details, "llrs": found.extrinsic})

    def soft(self, seen: Reception | None, priors: Array | None = None) -> SoftEstimate:
        found = self.detector.search(seen, max_nodes=self.max_nodes, margin=self.margin, priors=priors)
        llrs = found.llrs if priors is None else found.llrs + priors
        estimate = Estimate(value=(llrs < 0).astype(np.uint8), gave_up=found.cut_short, details={"nodes": found.nodes})
        return SoftEstimate(estimate=estimate, llrs=llrs, extrinsic=found.llrs)


@plugin
class Mmse(_Coherent):
    """Unbiased linear minimum mean-square error, then the nearest point for each symbol.

    Examples:
        >>> import framework
        >>> framework.run(code="alamouti", decoder="mmse", snr=40, shots=20, seed=1)[0].errors
        0
    """

    title = "MMSE"

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        return Labeller(self._detector(code, channel).mmse, code.symbol_bits)


@plugin
class SoftMmse(_Coherent):
    """Soft MMSE with cancellation: each symbol is estimated linearly, less the others' means under their priors.

    What is left of the others counts as Gaussian noise. Its work grows as the cube of the symbols, at any noise.

    Examples:
        >>> import framework
        >>> framework.run(code="alamouti:qam=16", decoder="soft-mmse", snr=40, shots=20, seed=1)[0].errors
        0
    """

    title = "soft MMSE"
    offers = frozenset({"soft-output"})

    @classmethod
    def bids(cls, code: LinearSpaceTimeCode, channel: GaussianChannel) -> Iterator[Bid]:
        """Among soft detectors, it wins where a sum over the codewords would take too long."""
        yield Bid(decoder=cls(), merit=Bid.GOOD + (1 if code.k > MAX_EXHAUSTIVE_BITS else -1))

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        detector = self._detector(code, channel)
        return SoftLabeller(detector.cancelled, detector.label_terms.T)


@plugin
class Genie(_Coherent):
    """A bound, not a receiver: each symbol is decided with all the others known.

    It takes the other symbols' share out of the samples, and applies a matched filter to the rest. It is shown the
    samples, the gains and the truth.

    Examples:
        >>> import framework
        >>> point = framework.run(code="golden", decoder="genie", snr=40, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    sees_truth = True

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        detector = self._detector(code, channel)
        bits = code.symbol_bits
        return Labeller(lambda shown: detector.with_genie(shown[0], numbers_of(shown[1], bits)), bits)


@plugin
class Exhaustive(_Coherent):
    """Maximum likelihood by trying every codeword.

    It minimises |Y - H X|^2 over the codewords X. It takes samples of shape (rows, receivers, uses) with the gains H,
    and answers with the message bits.

    Examples:
        >>> import framework
        >>> point = framework.run(code="golden", decoder="exhaustive", snr=40, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    def check(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> None:
        if code.k > MAX_EXHAUSTIVE_BITS:
            raise InputError(f"2^{code.k} codewords are more than the limit of 2^{MAX_EXHAUSTIVE_BITS}; use sphere")

    def compile(self, code: LinearSpaceTimeCode, channel: GaussianChannel) -> CompiledDecoder:
        detector = self._detector(code, channel)
        words = code.encode(bits_of(np.arange(2**code.k)[:, None], code.k))
        # The squared distance is linear in H*H and H*V, so one real product scores all codewords.
        table = features_of(words @ words.conj().swapaxes(1, 2), -2 * words).T.copy()

        def labels_of(seen: Array) -> Array:
            samples, gains = detector.read(seen)
            adjoint = gains.conj().swapaxes(1, 2)
            return least_scores(features_of(adjoint @ gains, adjoint @ samples), table)

        return Labeller(labels_of, code.k)

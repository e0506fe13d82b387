"""Exact LLRs of a short code that makes samples, by a sum over all its codewords."""

from collections.abc import Callable, Iterator

import numpy as np

from framework import Array, Bid, Channel, Code, CompiledDecoder, Decoder, InputError, plugin
from framework.families.signals import GaussianChannel, MessageCode, Reception, bits_of

from .scoring import SoftLabeller, features_of

_MOST_BITS = 16
_MOST_ENTRIES = 2**24
_QUICK_BITS = 8
_Scoring = tuple[Callable[[Reception], Array], Array]  # the features of what is seen, and each codeword's row


@plugin
class Demapper(Decoder):
    """Each bit's LLR, summed over every codeword: of a modulation, a space-time code, or the chirps.

    A codeword X with the bits b weighs P(Y | X) exp(-b . priors). Where the gains are unknown, P(Y | X) is that of
    independent Rayleigh gains.

    Examples:
        >>> import framework
        >>> decoder = framework.compile_decoder("demapper", code="modulation", channel="awgn:snr=0")
        >>> decoder.soft([[0.5]]).llrs.round(3).tolist()
        [[2.0]]
    """

    needs = frozenset({"samples"})
    offers = frozenset({"soft-output"})

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        is_slower = "linear-dispersion" in code.offers and code.k > _QUICK_BITS  # than soft-sphere
        if code.k <= _MOST_BITS:
            yield Bid(decoder=cls(), merit=Bid.GOOD + (-2 if is_slower else 2))

    def check(self, code: Code, channel: Channel) -> None:
        if not isinstance(channel, GaussianChannel):
            raise InputError("it needs a channel with Gaussian noise")
        if code.k > _MOST_BITS or 2 * code.n**2 << code.k > _MOST_ENTRIES:
            raise InputError(f"2^{code.k} codewords of {code.n} samples are too many to sum over")

    def compile(self, code: MessageCode, channel: GaussianChannel) -> CompiledDecoder:
        self.check(code, channel)
        words = code.encode(bits_of(np.arange(2**code.k)[:, None], code.k))
        noise = channel.noise_variance(code.k / code.n)
        is_blind = "noncoherent-codebook" in code.offers or "unknown-gain" in channel.offers
        scoring = _blind if is_blind else _with_antennas if "antennas" in code.offers else _sample_by_sample
        features_for, table = scoring(words, noise)
        shape = (None, code.n) if "antennas" in code.offers else (code.n,)
        return SoftLabeller(lambda seen, _: features_for(Reception.of(seen, shape))[:, None], table)


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(1, 2)


def _sample_by_sample(words: Array, noise: float) -> _Scoring:
    def features_for(seen: Reception) -> Array:
        if seen.gains is None:
            return np.hstack([np.ones(seen.samples.shape), features_of(seen.samples)])
        return np.hstack([np.abs(seen.gains) ** 2, features_of(seen.gains.conj() * seen.samples)])

    energies = np.abs(words) ** 2
    return features_for, np.hstack([energies - energies.mean(axis=0), features_of(-2 * words)]) / noise


def _with_antennas(words: Array, noise: float) -> _Scoring:
    def features_for(seen: Reception) -> Array:
        if seen.gains is None or seen.gains.shape != (*seen.samples.shape[:2], words.shape[1]):
            raise InputError("this decoder needs (samples, gains), with gains of shape (rows, receivers, antennas)")
        return features_of(_adjoint(seen.gains) @ seen.gains, _adjoint(seen.gains) @ seen.samples)

    return features_for, features_of(words @ _adjoint(words), -2 * words) / noise


def _blind(words: Array, noise: float) -> _Scoring:
    """Given X, each receiver's samples are Gaussian with covariance X^H X + N0 I."""
    words = words.reshape(len(words), -1, words.shape[-1])
    spreads = words @ _adjoint(words) + noise * np.eye(words.shape[1])

    def features_for(seen: Reception) -> Array:
        samples = seen.samples.reshape(len(seen.samples), -1, words.shape[2])
        return np.column_stack([features_of(_adjoint(samples) @ samples), np.full(len(samples), samples.shape[1])])

    projections = features_of(_adjoint(words) @ np.linalg.solve(spreads, words))
    return features_for, np.column_stack([-projections / noise, np.linalg.slogdet(spreads)[1]])

"""Decoders for an unknown channel."""

from typing import Any

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, plugin
from framework.families.signals import GaussianChannel, Reception
from framework.families.space_time import CodebookCode

from .scoring import Labeller, features_of, least_scores


@plugin
class Recovery(Decoder):
    """The emulated recovery operation of Cuvelier et al., equation 111: maximum likelihood in Rayleigh fading.

    The syndrome projections are an orthonormal change of basis, so their sum is two sums over the samples. It takes
    samples of shape (rows, receivers, uses), and answers with the message bits.

    Examples:
        >>> import framework
        >>> point = framework.run(code="quantum-stbc", decoder="recovery", snr=40, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    needs = frozenset({"encoded-qubit"})
    auto_merit = Bid.OPTIMAL + 1

    def compile(self, code: Any, channel: Channel) -> CompiledDecoder:
        from ._recovery_kernel import recover

        signs = np.fliplr(code.twist).diagonal().astype(float)
        first, second = code.lines.T
        cross = first.conj() * second
        bloch = np.stack([abs(first) ** 2 - abs(second) ** 2, 2 * cross.real, 2 * cross.imag], axis=1)

        def labels_of(seen: Array) -> Array:
            samples = Reception.of(seen, (None, code.n), finite=False).samples
            labels = np.empty(len(samples), np.int64)
            recover(samples, signs, bloch, labels)
            if labels.min(initial=0) < 0:
                Reception.of(seen, (None, code.n))  # names the cause
            return labels[:, None].clip(0)

        return Labeller(labels_of, code.k)


@plugin
class Exhaustive(Decoder):
    """Noncoherent maximum likelihood for independent Rayleigh gains, by trying every codeword.

    Given the codeword X, each receiver's samples are Gaussian with covariance X^H X + N0 I. It takes samples of shape
    (rows, receivers, uses), and answers with the message bits.

    Examples:
        >>> import framework
        >>> point = framework.run(code="quantum-stbc", decoder="exhaustive", snr=40, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    needs = frozenset({"noncoherent-codebook"})
    auto_merit = Bid.OPTIMAL

    def compile(self, code: CodebookCode, channel: GaussianChannel) -> CompiledDecoder:
        words = code.codebook
        noise = channel.noise_variance(code.k / code.n)
        spreads = words @ words.conj().swapaxes(1, 2) + noise * np.eye(code.antennas)
        table = -features_of(words.conj().swapaxes(1, 2) @ np.linalg.solve(spreads, words)).T
        penalties = noise * np.linalg.slogdet(spreads)[1]

        def labels_of(seen: Array) -> Array:
            samples = Reception.of(seen, (None, code.n)).samples
            return least_scores(
                features_of(samples.conj().swapaxes(1, 2) @ samples), table, samples.shape[1] * penalties
            )

        return Labeller(labels_of, code.k)


@plugin
class EstimatedChannel(Decoder):
    """Estimate the gains from the pilots, and take the nearest codeword. It is also the differential receiver.

    With the pilots P and their samples Y, the estimate of the gains is Y P^-1, up to a scale. It takes samples of shape
    (rows, receivers, uses), and answers with the message bits.

    Examples:
        >>> import framework
        >>> point = framework.run(code="pilot-orthogonal", decoder="estimated-channel", snr=40, shots=50, seed=1)[0]
        >>> point.errors
        0
    """

    needs = frozenset({"noncoherent-codebook", "pilots"})

    def compile(self, code: CodebookCode, channel: Channel) -> CompiledDecoder:
        pilots, words = np.split(code.codebook, [code.antennas], axis=2)
        unmix = np.linalg.inv(pilots[0])
        table = features_of(words @ words.conj().swapaxes(1, 2), -2 * words).T

        def labels_of(seen: Array) -> Array:
            training, samples = np.split(Reception.of(seen, (None, code.n)).samples, [code.antennas], axis=2)
            gains = training @ unmix
            adjoint = gains.conj().swapaxes(1, 2)
            return least_scores(features_of(adjoint @ gains, adjoint @ samples), table)

        return Labeller(labels_of, code.k)

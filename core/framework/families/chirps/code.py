"""A chirp code's place in the chain."""

from abc import abstractmethod
from functools import cached_property

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array, Channel, Estimate, Layout, Observation
from ..signals import BitOutcome, MessageCode, Reception, Transmission, checked_symbols
from .search import bit_count, chirps, closest_chirps, overlaps

MAX_SEARCHABLE_M = 6
_TIE = 1e-10


@attrs.frozen(eq=False)
class Source:
    """Vectors to quantize, which owe nothing to what was sent."""

    samples: Array


@attrs.frozen(eq=False)
class _Truth:
    message: Array
    samples: Array
    is_source: bool


@attrs.frozen(kw_only=True, eq=False, slots=False)
class ChirpOutcome(BitOutcome):
    """The verdict on chirps, with how far each answer lies from the samples."""

    @cached_property
    def distortion(self) -> Array:
        """The squared chordal distance from the answer to what the decoder was shown."""
        samples = self.truth.samples
        energies = samples.shape[1] * (np.abs(samples) ** 2).sum(axis=1)
        return np.asarray(1 - overlaps(samples, self.estimate.value) / energies).clip(0)

    @cached_property
    def missed(self) -> Array:
        """Where some chirp is closer than the answer."""
        if self.truth.is_source:
            return self.failed
        return _is_beaten(self.truth.samples, self.estimate.value, closest_chirps(self.truth.samples))


def _is_beaten(samples: Array, answer: Array, closest: Array) -> Array:
    return np.asarray(overlaps(samples, answer) < (1 - _TIE) * overlaps(samples, closest))


class ChirpCode(MessageCode):
    """Chirps of length 2^m, sent with energy 1 in each sample."""

    offers = MessageCode.offers | {"chirps", "noncoherent", "samples", "waveform"}
    default_channel = "awgn"

    @property
    @abstractmethod
    def m(self) -> int:
        """The base-two logarithm of the length."""

    @property
    def n(self) -> int:
        return 1 << self.m

    @property
    def k(self) -> int:
        return bit_count(self.m)

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        return chirps(messages)

    def data_layout(self, channel: Channel) -> Layout:
        return Layout(kind="samples", width=self.n)

    def check_searchable(self) -> None:
        """Raise `InputError` if the closest chirp cannot be found at this length."""
        if self.m > MAX_SEARCHABLE_M:
            raise InputError(
                f"the closest chirp is found only up to the limit of m={MAX_SEARCHABLE_M}, not for m={self.m}"
            )

    def observe(self, sent: Transmission, received: Reception) -> Observation:
        is_source = isinstance(received, Source)
        message = closest_chirps(received.samples) if is_source else sent.message
        return Observation(seen=Reception(received.samples), truth=_Truth(message, received.samples, is_source))

    def judge(self, truth: _Truth, estimate: Estimate) -> ChirpOutcome:
        wrong_bits = self.compare(truth.message, estimate)
        if truth.is_source:  # a chirp that is as close is as right
            wrong_bits &= _is_beaten(truth.samples, estimate.value, truth.message)[:, None]
        return ChirpOutcome.of(self, truth, estimate, wrong_bits)

"""The two kinds of space-time code: linear in their symbols, and lists of matrices."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ...protocols import Array, Channel, Json, Layout, Observation
from ...traits import Receivers, has_trait
from ..constellations import Constellation
from ..signals import MessageCode, Reception, Transmission, checked_symbols, numbers_of

_TOLERANCE = 1e-9
_MOST_DIFFERENCES = 10**6


class SpaceTimeCode(MessageCode):
    """A code over several antennas.

    `n` counts channel uses. The receiver is shown the gains only if the code offers `channel-knowledge`.
    """

    offers = MessageCode.offers | {"antennas", "samples", "symbols"}
    default_channel = "mimo-rayleigh"

    @property
    @abstractmethod
    def antennas(self) -> int:
        """Transmit antennas."""

    @property
    def symbol_bits(self) -> int:
        """The message bits that count as one symbol."""
        return self.k

    @property
    def shot_size(self) -> int:
        return 2 * self.antennas * self.n

    def observe(self, sent: Transmission, received: Reception) -> Observation:
        return super().observe(sent, received if "channel-knowledge" in self.offers else Reception(received.samples))

    def receivers(self, channel: Channel) -> int:
        """The receive antennas under a channel."""
        return (channel.receive if has_trait(channel, Receivers) else None) or self.antennas

    def data_layout(self, channel: Channel) -> Layout:
        """Each receive antenna's samples; then, if the receiver knows them, each one's gains."""
        receivers = self.receivers(channel)
        known = "channel-knowledge" in self.offers

        def read(rows: Array) -> Reception:
            samples, gains = (part.reshape(len(rows), receivers, -1) for part in np.hsplit(rows, [receivers * self.n]))
            return Reception(samples, gains if known else None)

        return Layout(kind="samples", width=receivers * (self.n + known * self.antennas), read=read)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"snr": (0, 5, 10, 15, 20)}

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"antennas": self.antennas, "bits_per_use": self.k / self.n}


class CodebookCode(SpaceTimeCode):
    """A code for a receiver that does not know the channel. A subclass implements `build`."""

    offers = SpaceTimeCode.offers | {"noncoherent-codebook"}

    @abstractmethod
    def build(self) -> Array:
        """Every codeword by its label, (2^k, antennas, n), at mean energy n."""

    @cached_property
    def codebook(self) -> Array:
        """What `build` returned, as complex numbers."""
        return np.ascontiguousarray(self.build(), complex)

    @property
    def antennas(self) -> int:
        return int(self.codebook.shape[1])

    @property
    def n(self) -> int:
        return int(self.codebook.shape[2])

    @property
    def k(self) -> int:
        return len(self.codebook).bit_length() - 1

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        return self.codebook.take(numbers_of(messages, self.k)[:, 0], axis=0)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"snr": [snr - 4 * (self.antennas.bit_length() - 2) for snr in range(-2, 11, 2)]}


class LinearSpaceTimeCode(SpaceTimeCode):
    """A space-time code that is linear in its symbols.

    A codeword is the sum of Re(s) A + Im(s) B over its symbols s.
    """

    offers = SpaceTimeCode.offers | {"channel-knowledge", "linear-dispersion"}

    @abstractmethod
    def build(self) -> Array:
        """The matrices A and B as (symbols, 2, antennas, uses). For a precoder, B is iA."""

    @property
    @abstractmethod
    def constellation(self) -> Constellation:
        """The set that each symbol comes from."""

    @cached_property
    def dispersion(self) -> Array:
        """The matrices, scaled so that a channel use has mean energy 1."""
        matrices, points = np.asarray(self.build(), complex), self.constellation.points
        words = points.real[:, None, None, None] * matrices[:, 0] + points.imag[:, None, None, None] * matrices[:, 1]
        return np.asarray(matrices * np.sqrt(matrices.shape[3] * len(points) / (np.abs(words) ** 2).sum()))

    @property
    def antennas(self) -> int:
        return int(self.dispersion.shape[2])

    @property
    def n(self) -> int:
        return int(self.dispersion.shape[3])

    @property
    def k(self) -> int:
        return len(self.dispersion) * self.symbol_bits

    @property
    def symbol_bits(self) -> int:
        return self.constellation.bits

    def codewords(self, symbols: Array) -> Array:
        """The codewords of complex symbols, which lie along the last axis."""
        basis = np.ascontiguousarray(self.dispersion).reshape(2 * len(self.dispersion), -1).view(float)
        flat = np.ascontiguousarray(symbols, complex).view(float) @ basis
        return np.asarray(flat).view(complex).reshape(*symbols.shape[:-1], self.antennas, self.n)

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        return self.codewords(self._points.take(numbers_of(messages, self.symbol_bits)))

    @cached_property
    def _points(self) -> Array:
        return self.constellation.points

    def facts(self) -> dict[str, Json]:
        symbols = len(self.dispersion)
        scale = np.sqrt(2 * symbols) / np.linalg.norm(self.dispersion)  # as for a unitary precoder
        matrices = scale * self.dispersion.reshape(2 * symbols, self.antennas, self.n)
        products = matrices.conj().swapaxes(1, 2) @ matrices
        energies = np.diagonal(products, axis1=1, axis2=2)
        flat = matrices.reshape(2 * symbols, -1)
        facts = super().facts() | {
            "symbols": symbols,
            "unitary": bool(np.abs((flat @ flat.conj().T).real - np.eye(2 * symbols)).max() < _TOLERANCE),
            "genie_orthogonal": bool(np.abs(products - energies[..., None] * np.eye(self.n)).max() < _TOLERANCE),
            "genie_equal_norms": bool(np.ptp(energies.real, axis=1).max() < _TOLERANCE),
        }
        radius = next((radius for radius in (2, 1) if (2 * radius + 1) ** (2 * symbols) <= _MOST_DIFFERENCES), None)
        if radius is None:
            return facts | {"transmit_diversity": None, "minimum_determinant": None}
        steps = np.indices([2 * radius + 1] * 2 * symbols).reshape(2 * symbols, -1).T - radius
        steps = steps[len(steps) // 2 + 1 :]  # without zero, and one of each opposite pair
        words = scale * self.codewords(steps[:, ::2] + self.constellation.axis * steps[:, 1::2])
        gains = np.linalg.svd(words, compute_uv=False)
        rank = int((gains > _TOLERANCE).sum(axis=1).min())
        least = float(gains.prod(axis=1).min()) if rank == self.antennas else 0.0
        return facts | {"transmit_diversity": rank, "minimum_determinant": least, "search_radius": radius}

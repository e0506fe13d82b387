"""From bits to complex samples, and from samples to LLRs."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any, Literal, get_args

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, suggestion
from ..parameters import param, parameter_group
from ..protocols import Array, Estimate, Part
from .checks import CERTAIN
from .constellations import dvb_s2_points, gray, psk_points, qam
from .signals import Reception, bits_of, checked_symbols, generators_for, numbers_of, real_normal
from .soft import SoftDecoder, SoftEstimate, checked_priors

__all__ = ["Demapper", "Modulating", "Modulation", "ModulationName"]

ModulationName = Literal[
    "bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam", "16psk", "4pam", "8pam", "16pam", "1024qam", "16apsk", "32apsk"
]
"""The built-in constellations. The APSKs have the labels of DVB-S2, and all others Gray's."""

_RINGS = {"16apsk": (3.15,), "32apsk": (2.84, 5.27)}  # DVB-S2's, at its lowest rate for each
_MOST_POINTS = 4096
_NODES, _MOST_TERMS = 48, 2**23


@attrs.frozen(eq=False, slots=False)
class Modulation:
    """A constellation of mean energy 1. `points` is by label, whose most significant bit is sent first.

    Examples:
        >>> Modulation.of("bpsk").modulate([[0, 1]]).real.tolist()
        [[1.0, -1.0]]
    """

    points: Array
    _axis: Array | None = None  # the real levels, if each axis carries half of the bits, or the real one all
    _alternates: bool = False  # the axes take turns within a label, and do not have a half each

    @classmethod
    def of(
        cls, given: Any, labels: str | Sequence[str | int] | None = None, rings: Sequence[float] | None = None
    ) -> "Modulation":
        """From a name, or from points, which are scaled. `labels` has each one's number, by default its place.

        A named QAM gives the first half of a label to the real axis, which is `labels="halves"`. With `labels="5g"`,
        it has those of 3GPP TS 38.211: the bits alternate between the axes, and the first two are the signs.
        `labels="dvb-s2"` gives that standard's to QPSK and 8PSK. A list gives each named point a new label, in the
        order of their usual ones. An APSK's `rings` are its radii over the innermost one.
        """
        if rings is not None and not (isinstance(given, str) and len(rings) == len(_RINGS.get(given.lower(), ())) > 0):
            raise InputError("rings has one ratio for 16apsk, and two for 32apsk")
        if isinstance(given, str):
            return _by_name(given.lower(), labels, rings)
        points = np.asarray(given)
        if points.ndim != 1 or points.dtype.kind not in "iufc" or not np.isfinite(points).all():
            raise InputError("the points must be a list of finite real or complex numbers")
        if not 2 <= len(points) <= _MOST_POINTS or len(points).bit_count() != 1:
            raise InputError(f"the number of points must be a power of two up to {_MOST_POINTS}, not {len(points)}")
        if len(np.unique(points)) < len(points):
            raise InputError("two points are the same")
        numbers = np.arange(len(points)) if labels is None else _numbers(labels, len(points))
        points = points.astype(complex) / np.abs(points).max()
        return cls(points[np.argsort(numbers)] / math.sqrt(np.mean(np.abs(points) ** 2)))

    @property
    def bits(self) -> int:
        """The bits in a symbol."""
        return len(self.points).bit_length() - 1

    @cached_property
    def dimensions(self) -> int:
        """The real samples in a symbol: 1 if all points are real, and otherwise 2."""
        return 1 + bool(self.points.imag.any())

    @property
    def is_antipodal(self) -> bool:
        """Whether each bit has a real sample of its own, as in BPSK and QPSK."""
        return self._axis is not None and len(self._axis) == 2

    def modulate(self, bits: ArrayLike) -> Array:
        """Samples of shape (rows, symbols) for rows of bits. Zeros fill the last symbol."""
        rows = checked_symbols(bits, None, name="bits")
        return np.asarray(self.points[numbers_of(np.pad(rows, ((0, 0), (0, -rows.shape[1] % self.bits))), self.bits)])

    def demodulate(
        self, samples: ArrayLike, variance: ArrayLike, gains: ArrayLike = 1.0, priors: Array | None = None
    ) -> Array:
        """Exact LLRs of shape (rows, symbols * bits), for samples = gains * points + complex noise of this variance.

        With a priori LLRs of that shape, the result is extrinsic: each bit gains from the `priors` of the others.
        """
        from ._demapping_kernel import demap, demap_with_priors

        samples, variance, gains = np.atleast_2d(samples), np.asarray(variance), np.asarray(gains)
        if any(one.dtype.kind not in "iufc" or not np.isfinite(one).all() for one in (samples, variance, gains)):
            raise InputError("samples, gains and the variance must be finite numbers")
        if variance.dtype.kind == "c" or (variance <= 0).any():
            raise InputError("the noise variance must be above 0")
        if samples.ndim != 2 or not (_fits(variance, samples) and _fits(gains, samples)):
            raise InputError(f"expected rows of samples, and gains and variances that fit their shape {samples.shape}")
        # Turn the samples back, and scale the noise to variance 1.
        sizes, turned = np.abs(gains) / np.sqrt(variance), samples * (np.exp(-1j * np.angle(gains)) / np.sqrt(variance))
        sizes = sizes.ravel() if sizes.size == 1 else np.broadcast_to(sizes, samples.shape).ravel()
        points, flat = self.points, np.ascontiguousarray(turned, complex).ravel()
        if priors is not None:
            told = checked_priors(priors, len(samples), samples.shape[1] * self.bits)
            extrinsic = np.empty(told.shape, np.float32)
            by_symbol = (array.reshape(-1, self.bits) for array in (told, extrinsic))
            demap_with_priors(points.astype(complex), flat, sizes.astype(float), *by_symbol)
            return extrinsic.clip(-CERTAIN, CERTAIN)
        if self._axis is not None:
            points, flat = self._axis, flat.view(float) if self.dimensions == 2 else flat.real
            sizes = sizes.repeat(self.dimensions if len(sizes) > 1 else 1)
        if self.is_antipodal:
            llrs = (4 * points[0] * sizes * flat).clip(-CERTAIN, CERTAIN).astype(np.float32)
        else:
            llrs = np.empty((len(flat), len(points).bit_length() - 1), np.float32)
            demap(points.astype(complex), flat.astype(complex), sizes.astype(float), llrs)
        if self._alternates:
            llrs = llrs.reshape(-1, 2, self.bits // 2).swapaxes(1, 2)
        return np.reshape(llrs, (len(samples), samples.shape[1] * self.bits))

    def noisy_llrs(self, bits: Array, variance: float, normals: Array, gains: Any = 1.0) -> Array:
        """Modulate, add noise and demodulate. `normals` has the shape (rows, symbols * dimensions)."""
        if self.is_antipodal and np.ndim(gains) == 0 and normals.shape == bits.shape:
            mean = 4 * abs(gains) ** 2 / (variance * self.bits)
            llrs = np.float32(math.sqrt(2 * mean)) * normals + np.array([mean, -mean], np.float32).take(bits)
            return np.asarray(llrs.clip(-CERTAIN, CERTAIN, out=llrs))
        noise = normals.astype(float) * math.sqrt(variance / 2)
        samples = gains * self.modulate(bits) + (noise.view(complex) if self.dimensions == 2 else noise)
        return self.demodulate(samples, variance, gains)

    def through_awgn(
        self, bits: Array, variance: float, rng: np.random.Generator | Sequence[np.random.Generator]
    ) -> Array:
        """As `noisy_llrs` with fresh noise, for rows of whole symbols. It is several times faster for BPSK and QPSK.

        Several generators each draw for an equal share of the rows.
        """
        from ._normal_kernel import antipodal_llrs

        bits = checked_symbols(bits, None, name="codewords")
        rngs = generators_for(rng, len(bits))
        mean = 4 / (variance * self.bits)
        if self.is_antipodal and mean <= CERTAIN / 2:
            return antipodal_llrs(bits, mean, rngs)
        samples = bits.shape[1] // self.bits * self.dimensions
        llrs = [
            self.noisy_llrs(own, variance, real_normal(one, len(own) * samples).reshape(len(own), samples))
            for own, one in zip(np.split(bits, len(rngs)), rngs, strict=True)
        ]
        return llrs[0] if len(llrs) == 1 else np.concatenate(llrs)

    def information(self, variance: float) -> tuple[float, float]:
        """The mean and the variance of the information density for each bit sent, in bits, on the AWGN channel."""
        from scipy.special import logsumexp

        points = (self.points if self._axis is None else self._axis) / math.sqrt(variance)
        is_plane = np.iscomplexobj(points)
        count = max(min(_NODES, int(math.sqrt(_MOST_TERMS) / len(points))), 4) if is_plane else 3 * _NODES
        noise, weights = _quadrature(count)
        if is_plane:
            noise, weights = np.add.outer(noise, 1j * noise).ravel(), np.outer(weights, weights).ravel()
        costs = (np.abs(noise) ** 2 - np.abs(np.add.outer(point - points, noise)) ** 2 for point in points)
        densities = np.array([math.log2(len(points)) - logsumexp(cost, axis=0) / math.log(2) for cost in costs])
        mean = np.average(densities.mean(axis=0), weights=weights)
        spread = np.average(((densities - mean) ** 2).mean(axis=0), weights=weights)
        return float(mean / math.log2(len(points))), float(spread / math.log2(len(points)))


@cache
def _quadrature(count: int) -> tuple[Array, Array]:
    return np.polynomial.hermite.hermgauss(count)


@parameter_group
class Modulating(Part):
    """The parameters of a code or channel that has a `Modulation`, which it finds in `symbols`."""

    modulation: ModulationName = param("bpsk", help="the constellation; a standard's code brings its own")
    points: tuple[complex, ...] | None = param(
        None, help="your own in its place; they are scaled to mean energy 1", added=True
    )
    labels: tuple[str, ...] | None = param(
        None,
        help="one for each point, as numbers or bits; or `5g`, `dvb-s2` or `halves`; by default as the code expects",
        added=True,
    )
    rings: tuple[float, ...] | None = param(
        None, help="an APSK's radii over the innermost one", low=1, high=100, added=True
    )

    def validate(self) -> None:
        if self.points is not None and self.modulation != "bpsk":
            raise InputError("give either modulation or points")
        _ = self.symbols

    @cached_property
    def symbols(self) -> Modulation:
        """The constellation with its labels."""
        return Modulation.of(self.modulation if self.points is None else self.points, self.labels, self.rings)


@attrs.frozen(eq=False)
class Demapper(SoftDecoder[Reception, Array]):
    """A modulation as a soft component. It sees samples of shape (rows, symbols), with their gains if they fade.

    Examples:
        >>> demapper = Demapper(Modulation.of("bpsk"), variance=2)
        >>> demapper.soft(Reception(np.array([[0.5]])), [[3.0]]).llrs.tolist()
        [[4.0]]
    """

    modulation: Modulation
    variance: float

    def decode(self, seen: Reception) -> Estimate[Array]:
        return self.soft(seen).estimate

    def soft(self, seen: Reception | None, priors: Array | None = None) -> SoftEstimate:
        found = Reception.of(seen, (None,))
        gains = 1.0 if found.gains is None else found.gains
        extrinsic = self.modulation.demodulate(found.samples, self.variance, gains, priors)
        llrs = extrinsic if priors is None else extrinsic + checked_priors(priors, *extrinsic.shape)
        return SoftEstimate(estimate=Estimate(value=(llrs < 0).view(np.uint8)), llrs=llrs, extrinsic=extrinsic)


def _fits(values: Array, samples: Array) -> bool:
    pairs = zip(values.shape[::-1], samples.shape[::-1], strict=False)
    return values.ndim <= 2 and all(size in (1, wanted) for size, wanted in pairs)


def _numbers(labels: ArrayLike, count: int) -> list[int]:
    """Labels are numbers, or all words of 0 and 1 as long as a symbol."""
    words, width = [str(label) for label in np.ravel(labels)], count.bit_length() - 1
    are_bits = all(len(word) == width and set(word) <= {"0", "1"} for word in words)
    numbers = [int(word, 2 if are_bits else 10) if word.isdecimal() else -1 for word in words]
    if sorted(numbers) != list(range(count)):
        raise InputError(f"the labels must be the numbers 0 to {count - 1}, or the words of {width} bits, each once")
    return numbers


def _by_name(name: str, labels: str | Sequence[str | int] | None, rings: Sequence[float] | None) -> Modulation:
    usual = _named(name) if rings is None else Modulation.of(dvb_s2_points(int(name[:2]), rings))
    if labels is not None and np.size(labels) > 1:
        return Modulation.of(usual.points, labels)
    scheme = "halves" if labels is None else ",".join(map(str, np.ravel(labels))).lower()
    if scheme == "5g" or (scheme, name) == ("dvb-s2", "qpsk"):
        return _with_5g_labels(name)
    if (scheme, name) == ("dvb-s2", "8psk"):
        return Modulation.of(dvb_s2_points(8))
    if scheme != "halves" and (scheme != "dvb-s2" or name not in _RINGS):
        raise InputError("a named modulation takes labels=5g or halves, dvb-s2 if that has it, or one for each point")
    return usual


@cache
def _named(name: str) -> Modulation:
    if name not in get_args(ModulationName):
        raise InputError(f"unknown modulation {name!r}; {suggestion(name, get_args(ModulationName))}")
    if name in _RINGS:
        return Modulation.of(dvb_s2_points(int(name[:2]), _RINGS[name]))
    name = {"bpsk": "2pam", "qpsk": "4qam"}.get(name, name)
    size, kind = int(name[:-3]), name[-3:]
    if kind == "psk":
        return Modulation(psk_points(size))
    if kind == "qam":
        return Modulation(qam(size).points, qam(size).points[: math.isqrt(size)].imag)
    levels = (size - 1 - 2.0 * np.argsort(gray(size))) / math.sqrt((size**2 - 1) / 3)
    return Modulation(levels.astype(complex), levels)


@cache
def _with_5g_labels(name: str) -> Modulation:
    bits = _named(name).bits
    if name != "qpsk" and not name.endswith("qam"):
        raise InputError(f"labels=5g is for qpsk and the QAMs, not for {name}")
    half = bits // 2
    signs = 1 - 2.0 * bits_of(np.arange(2**half)[:, None], half)
    levels = signs[:, -1]
    for place in reversed(range(half - 1)):
        levels = signs[:, place] * (2 ** (half - 1 - place) - levels)
    levels = levels / math.sqrt(2 * np.mean(levels**2))
    labels = bits_of(np.arange(2**bits)[:, None], bits)
    real, imaginary = (levels[numbers_of(labels[:, axis::2], half)[:, 0]] for axis in (0, 1))
    return Modulation(real + 1j * imaginary, levels, alternates=True)

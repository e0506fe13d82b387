"""Box and Muller's method on vectors. A word gives 40 bits to the radius, which so reaches 7.5 standard deviations."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np

from ..jit import inline, lean_kernel
from ..lanes import LANES, Lanes, as_lanes, fma, lane_zeros, log_ratio, maximum, splat, sqrt
from ..lanes._vectors import aligned_bytes
from ..protocols import Array
from ._rows_kernel import next_word

_STREAMS, _PAIRS = 64, 256
_SINE = tuple((-1) ** term / math.factorial(2 * term + 1) for term in range(6, -1, -1))
_COSINE = tuple((-1) ** term / math.factorial(2 * term) for term in range(6, -1, -1))


def _fitted(function: Callable[[Array], Array]) -> tuple[float, ...]:
    """Chebyshev's five terms in the square of an angle up to pi / 2, which are as exact as float32."""
    series = np.polynomial.Chebyshev.interpolate(lambda square: function(np.sqrt(square)), 4, (0, math.pi**2 / 4))
    return tuple(series.convert(kind=np.polynomial.Polynomial).coef[::-1].astype(np.float32).tolist())


_SHORT_SINE, _SHORT_COSINE = _fitted(lambda angle: np.sin(angle) / angle), _fitted(np.cos)


@inline
def _sine_and_cosine(angle: Lanes, sines: tuple[float, ...], cosines: tuple[float, ...]) -> tuple[Lanes, Lanes]:
    square, sine, cosine = angle * angle, splat(sines[0]), splat(cosines[0])
    for term in range(1, len(sines)):
        sine, cosine = fma(sine, square, sines[term]), fma(cosine, square, cosines[term])
    return sine * angle, cosine


@lean_kernel
def fill_normal(words: Array, variance: float, normals: Array) -> None:
    """words: (count,), a multiple of LANES; normals: (2, count)."""
    radii, angles = normals[0], normals[1]
    for index in range(len(words)):
        radii[index] = np.float32(np.int64(words[index] >> np.uint64(24))) + np.float32(0.5)
        angles[index] = np.float32(np.int32(words[index] & np.uint64(2**24 - 1)) - np.int32(2**23))
    first, second = as_lanes(radii), as_lanes(angles)
    for index in range(len(words) // LANES):
        radius = sqrt(maximum(2 * variance * log_ratio(2.0**40, first[index]), 0.0))
        sine, cosine = _sine_and_cosine((second[index] + 0.5) * (math.pi / 2**24), _SINE, _COSINE)
        first[index], second[index] = radius * (cosine - sine) * (cosine + sine), 2.0 * radius * sine * cosine


class _Scratch(threading.local):
    def __init__(self) -> None:
        self.states = lane_zeros(6 * _STREAMS // LANES).ravel().view(np.uint64)
        self.words = lane_zeros(2 * _PAIRS // LANES).ravel().view(np.uint64)
        self.halves = self.words.view(np.int32)
        self.normals = lane_zeros(2 * _PAIRS // LANES).ravel()


_scratch = _Scratch()


def antipodal_llrs(bits: Array, mean: float, rngs: Sequence[np.random.Generator]) -> Array:
    """The LLRs of these bits, with this mean and twice the variance. Each generator draws for an equal share."""
    llrs = aligned_bytes(-(-bits.size // LANES), np.empty).view(np.float32)[: bits.size]
    shares = (len(rngs), bits.size // len(rngs))
    for rng, sent, out in zip(rngs, bits.reshape(shares), llrs.reshape(shares), strict=True):
        _scratch.states[:] = rng.bit_generator.random_raw(3 * _STREAMS)
        _fill_antipodal(_scratch.states, _scratch.words, _scratch.halves, _scratch.normals, sent, mean, out)
    return llrs.reshape(bits.shape)


@lean_kernel
def _fill_antipodal(
    states: Array, words: Array, halves: Array, normals: Array, bits: Array, mean: float, llrs: Array
) -> None:
    """`halves` is a view of `words`. Each step has its own short loop, so that the processor can overlap its rounds."""
    vectors = as_lanes(normals)
    size = np.float32(mean)
    count = _PAIRS // LANES
    for start in range(0, len(bits), 2 * _PAIRS):
        for lane in range(_STREAMS):
            a, b, c = states[lane], states[_STREAMS + lane], states[2 * _STREAMS + lane]
            for turn in range(_PAIRS // _STREAMS):
                words[turn * _STREAMS + lane], a, b, c = next_word(a, b, c, np.uint64(start // (2 * _STREAMS) + turn))
            states[lane], states[_STREAMS + lane], states[2 * _STREAMS + lane] = a, b, c
        for lane in range(_PAIRS):
            high, low = np.float32(np.int32(halves[lane] & 0x7FFFFFFF)), halves[_PAIRS + lane]
            rest = np.int32(np.int32(low & 255) | np.int32(np.int32(halves[lane] >> 23) & 256))
            normals[lane] = high * np.float32(512) + (np.float32(rest) + np.float32(0.5))
            normals[_PAIRS + lane] = np.float32(np.int32(low >> 8))
        for index in range(count):
            vectors[index] = log_ratio(2.0**40, vectors[index])
        for index in range(count):
            diameter = sqrt(maximum(16 * mean * vectors[index], 0.0))
            half = fma(vectors[count + index], math.pi / 2**24, math.pi / 2**25)
            sine, cosine = _sine_and_cosine(half, _SHORT_SINE, _SHORT_COSINE)
            vectors[index], vectors[count + index] = diameter * fma(sine, sine, -0.5), diameter * sine * cosine
        sent, out = bits[start : start + 2 * _PAIRS], llrs[start : start + 2 * _PAIRS]
        for index in range(len(sent)):
            out[index] = normals[index] + (-size if sent[index] else size)

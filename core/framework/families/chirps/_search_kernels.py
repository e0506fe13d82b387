"""Synthesis, the Walsh-Hadamard transform, and the searches that use nothing else."""

import numpy as np

from ...jit import inline, kernel, population
from ...protocols import Array

TURNS = np.array([1, 1j, -1, -1j])


@inline
def place_of(m: int, one: int, other: int) -> int:
    """Where S[one, other] is among a chirp's bits."""
    row = min(one, other)
    return row * m - row * (row - 1) // 2 + abs(one - other)


@inline
def hadamard(values: Array, size: int) -> None:
    span = 1
    while span < size:
        for start in range(0, size, 2 * span):
            for low in range(np.uint64(start), np.uint64(start + span)):
                high = low + np.uint64(span)
                values[low], values[high] = values[low] + values[high], values[low] - values[high]
        span *= 2


@inline
def fill_exponents(bits: Array, m: int, exponents: Array) -> None:
    """vSv + 2bv modulo 4, doubling the table for each variable from the last."""
    exponents[0] = 0
    for variable in range(m - 1, -1, -1):
        size, row = 1 << (m - 1 - variable), 0
        for later in range(variable + 1, m):
            row = 2 * row + bits[place_of(m, variable, later)]
        step = bits[place_of(m, variable, variable)] + 2 * bits[len(bits) - m + variable]
        for index in range(size):
            exponents[size + index] = (exponents[index] + step + 2 * population(row & index)) & 3


@kernel
def synthesize(bits: Array, m: int, vectors: Array) -> None:
    exponents = np.empty(1 << m, np.uint8)
    for row in range(len(bits)):
        fill_exponents(bits[row], m, exponents)
        for index in range(1 << m):
            vectors[row, index] = TURNS[exponents[index]]


@inline
def _best_signs(vector: Array, m: int, bits: Array, exponents: Array, spectrum: Array) -> float:
    """Set b to suit the mask, and return the squared overlap."""
    for variable in range(m):
        bits[len(bits) - m + variable] = 0
    fill_exponents(bits, m, exponents)
    for index in range(1 << m):
        spectrum[index] = vector[index] * TURNS[exponents[index]].conjugate()
    hadamard(spectrum, 1 << m)
    best, chosen = -1.0, 0
    for index in range(1 << m):
        size = spectrum[index].real ** 2 + spectrum[index].imag ** 2
        if size > best:
            best, chosen = size, index
    for variable in range(m):
        bits[len(bits) - m + variable] = chosen >> (m - 1 - variable) & 1
    return best


@kernel
def dechirp(vectors: Array, m: int, bits: Array) -> None:
    exponents, spectrum = np.empty(1 << m, np.uint8), np.empty(1 << m, np.complex128)
    for row in range(len(vectors)):
        _best_signs(vectors[row], m, bits[row], exponents, spectrum)


@kernel
def try_every_mask(vectors: Array, m: int, bits: Array) -> None:
    exponents, spectrum = np.empty(1 << m, np.uint8), np.empty(1 << m, np.complex128)
    trial, free = np.empty(bits.shape[1], np.uint8), bits.shape[1] - m
    for row in range(len(vectors)):
        best = -1.0
        for mask in range(1 << free):
            for place in range(free):
                trial[place] = mask >> place & 1
            size = _best_signs(vectors[row], m, trial, exponents, spectrum)
            if size > best:
                best = size
                for place in range(len(trial)):
                    bits[row, place] = trial[place]

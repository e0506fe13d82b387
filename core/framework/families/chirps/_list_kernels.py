"""Searches that fix one variable at a time.

Split a vector by a variable into halves z0 and z1, and let F be the transform of conj(z0) z1. A *choice* is
4s + c, where s is the variable's row of S among the later variables and c = S_rr + 2 b_r. Its autocorrelation is
Re(i^-c F(s)), and its projection is the vector z0 + i^-c (-1)^su z1, of half the length.
"""

import numpy as np

from ...jit import inline, kernel, population
from ...protocols import Array
from ._search_kernels import TURNS, fill_exponents, hadamard, place_of


@inline
def _correlate(vector: Array, half: int, shift: int, spectrum: Array) -> None:
    """F for the variable at bit `shift` of the index."""
    low = (1 << shift) - 1
    for index in range(half):
        place = np.uint64((index & ~low) << 1 | index & low)
        spectrum[index] = vector[place].conjugate() * vector[place + np.uint64(low + 1)]
    hadamard(spectrum, half)


@inline
def _project(vector: Array, half: int, choice: int, result: Array) -> None:
    for index in range(np.uint64(half)):
        turn = TURNS[np.uint64((2 * population(choice >> 2 & np.int64(index)) - choice) & 3)]
        result[index] = vector[index] + turn * vector[np.uint64(half) + index]


@inline
def _arrange(
    vector: Array, m: int, by_strength: bool, order: Array, peaks: Array, spectrum: Array, arranged: Array
) -> None:
    """Algorithm 2, and the vector with its variables in that order."""
    for variable in range(m):
        peak = 0.0
        if by_strength:
            _correlate(vector, 1 << (m - 1), m - 1 - variable, spectrum)
            for index in range(1 << (m - 1)):
                peak = max(peak, max(abs(spectrum[index].real), abs(spectrum[index].imag)))
        peaks[variable] = peak
    for variable in range(m):
        rank = 0
        for other in range(m):
            rank += (peaks[other] > peaks[variable]) | ((peaks[other] == peaks[variable]) & (other < variable))
        order[rank] = variable
    order[m] = 0  # from here on: where each new index comes from
    for level in range(m):
        for index in range(1 << level):
            order[m + (1 << level) + index] = order[m + index] | 1 << (m - 1 - order[m - 1 - level])
    for index in range(1 << m):
        arranged[index] = vector[np.uint64(order[m + index])]


@inline
def _write(choices: Array, order: Array, m: int, bits: Array) -> None:
    for level in range(m):
        variable, choice = order[level], choices[level]
        bits[place_of(m, variable, variable)], bits[len(bits) - m + variable] = choice & 1, choice >> 1 & 1
        for later in range(level + 1, m):
            bits[place_of(m, variable, order[later])] = choice >> (m + 1 - later) & 1


@inline
def _offer(keys: Array, width: int, metric: float, parent: int, choice: int) -> None:
    """Keep the greatest keys, in order, without branches: a key is the metric's bits above the candidate's name."""
    key = np.float64(metric).view(np.int64) & ~0xFFFFFF | parent << 14 | choice
    if width <= 8 or key > keys[width - 1]:
        for place in range(width):
            keys[place], key = max(keys[place], key), min(keys[place], key)


@inline
def _offer_row(keys: Array, width: int, base: float, parent: int, row: int, value: complex) -> None:
    _offer(keys, width, base + 2 * abs(value.real), parent, 4 * row + 2 * (value.real < 0))
    _offer(keys, width, base + 2 * abs(value.imag), parent, 4 * row + 1 + 2 * (value.imag < 0))


@inline
def _adopt(keys: Array, level: int, choices: Array) -> int:
    """Extend the survivors' choices, which are (levels + 1, survivors, m). Returns their number."""
    count = 0
    while count < len(keys) and keys[count] >= 0:
        for earlier in range(level):
            choices[level + 1, count, earlier] = choices[level, keys[count] >> 14 & 1023, earlier]
        choices[level + 1, count, level] = keys[count] & 0x3FFF
        count += 1
    return count


@kernel
def search_projected(vectors: Array, m: int, width: int, by_strength: bool, bits: Array) -> None:
    order, peaks, spectrum = np.zeros(m + (1 << m), np.int64), np.empty(m), np.empty(1 << m, np.complex128)
    alive, keys = np.empty((2, width, 1 << m), np.complex128), np.empty(width, np.int64)
    choices = np.zeros((m + 1, width, m), np.int64)
    for row in range(len(vectors)):
        _arrange(vectors[row], m, by_strength, order, peaks, spectrum, alive[0, 0])
        count = 1
        for level in range(m):
            half, kept = 1 << (m - 1 - level), width if level < m - 1 else 1
            keys.fill(-1)
            for parent in range(count):
                vector, energy = alive[level & 1, parent], 0.0
                for index in range(2 * half):
                    energy += vector[index].real ** 2 + vector[index].imag ** 2
                _correlate(vector, half, m - 1 - level, spectrum)
                for index in range(half):
                    _offer_row(keys, kept, energy, parent, index, spectrum[index])
            count = _adopt(keys, level, choices)
            for child in range(count):
                _project(
                    alive[level & 1, keys[child] >> 14 & 1023], half, keys[child] & 0x3FFF, alive[~level & 1, child]
                )
        _write(choices[m, 0], order, m, bits[row])


@kernel
def search_plain(vectors: Array, m: int, width: int, by_strength: bool, bits: Array) -> None:
    """Without projections: the metric is a sum of autocorrelations, and the overlap picks from the last list."""
    order, peaks, spectrum = np.zeros(m + (1 << m), np.int64), np.empty(m), np.empty(1 << m, np.complex128)
    arranged, exponents = np.empty(1 << m, np.complex128), np.empty(1 << m, np.uint8)
    keys, metrics = np.empty(width, np.int64), np.zeros(width)
    choices, trial = np.zeros((m + 1, width, m), np.int64), np.empty(bits.shape[1], np.uint8)
    for row in range(len(vectors)):
        _arrange(vectors[row], m, by_strength, order, peaks, spectrum, arranged)
        count, metrics[0], best = 1, 0.0, -1.0
        for level in range(m):
            half = 1 << (m - 1 - level)
            _correlate(arranged, 1 << (m - 1), m - 1 - level, spectrum)
            keys.fill(-1)
            for parent in range(count):
                known = 0  # symmetry fixes the row's entries at the earlier variables
                for earlier in range(level):
                    known = 2 * known + (choices[level, parent, earlier] >> (m + 1 - level) & 1)
                for index in range(half):
                    _offer_row(keys, width, metrics[parent], parent, index, spectrum[known * half + index])
            count = _adopt(keys, level, choices)
            for child in range(count):
                metrics[child] = np.int64(keys[child] & ~0xFFFFFF).view(np.float64)
        for child in range(count):
            _write(choices[m, child], order, m, trial)
            fill_exponents(trial, m, exponents)
            total = 0j
            for index in range(1 << m):
                total += vectors[row, index] * TURNS[exponents[index]].conjugate()
            if abs(total) > best:
                best = abs(total)
                _write(choices[m, child], order, m, bits[row])


@kernel
def improve(vectors: Array, m: int, overlaps: Array, bits: Array) -> None:
    """Replace `bits` wherever a chirp beats their squared overlap. A projection's energy times its length bounds it."""
    stack, spectra = np.empty((m + 1, 1 << m), np.complex128), np.empty((m, 1 << m), np.complex128)
    energies, choices, order = np.empty(m + 1), np.empty(m, np.int64), np.arange(m)
    for row in range(len(vectors)):
        best, level, entering, energies[0] = overlaps[row] * (1 + 1e-12), 0, True, 0.0
        for index in range(1 << m):
            stack[0, index] = vectors[row, index]
            energies[0] += vectors[row, index].real ** 2 + vectors[row, index].imag ** 2
        while level >= 0:
            half = 1 << (m - 1 - level)
            if entering:
                _correlate(stack[level], half, m - 1 - level, spectra[level])
                choices[level], entering = -1, False
            choice, energy = choices[level] + 1, 0.0
            while choice < 4 * half:
                value = spectra[level, choice >> 2]
                energy = energies[level] + (2 - 2 * (choice & 2)) * (value.imag if choice & 1 else value.real)
                if energy * half > best:
                    break
                choice += 1
            choices[level] = choice
            if choice == 4 * half:
                level -= 1
            elif level == m - 1:
                best = energy
                _write(choices, order, m, bits[row])
            else:
                _project(stack[level], half, choice, stack[level + 1])
                energies[level + 1], level, entering = energy, level + 1, True

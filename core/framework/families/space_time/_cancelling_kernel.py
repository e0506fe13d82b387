"""Linear estimation with soft cancellation, on the normal equations of `_system_kernels`.

With the symbols' means u and covariances C, solving (G C + noise I) [M v] = [G, m - G u] gives what the samples say of
each symbol, its own prior included. Multiplying its two rows by the inverse of I - M C takes that prior out again.
"""

import numpy as np

from ...jit import inline, kernel
from ...protocols import Array
from ._system_kernels import form_system

_BLOCK = 64
_LEAST_NOISE = 1e-10  # as a share of the signal, below which the differences here would lose their digits


@kernel
def average(biases: Array, terms: Array, moments: Array) -> None:
    """biases: (symbols, bits), each bit's P(0) - P(1); terms: (5, labels); moments: (symbols, 5)."""
    chances = np.empty(terms.shape[1])
    for symbol in range(len(biases)):
        chances[0] = 1
        for bit in range(biases.shape[1]):
            zero = (1 + biases[symbol, bit]) / 2
            for label in range((1 << bit) - 1, -1, -1):
                chances[2 * label + 1] = chances[label] * (1 - zero)
                chances[2 * label] = chances[label] * zero
        for term in range(len(terms)):
            total = 0.0
            for label in range(len(chances)):
                total += chances[label] * terms[term, label]
            moments[symbol, term] = total


@inline
def _load_priors(moments: Array, start: int, count: int, priors: Array) -> None:
    """priors: (symbols, 5, shots), the two means and then the covariance's three entries."""
    for shot in range(count):
        own = moments[min(start + shot, len(moments) - 1)]
        for symbol in range(len(priors)):
            a = own[symbol, 0]
            b = own[symbol, 1]
            priors[symbol, 0, shot] = a
            priors[symbol, 1, shot] = b
            priors[symbol, 2, shot] = max(own[symbol, 2] - a * a, 0.0)
            priors[symbol, 3, shot] = own[symbol, 3] - a * b
            priors[symbol, 4, shot] = max(own[symbol, 4] - b * b, 0.0)


@inline
def _set_up(system: Array, priors: Array, centre: Array, noise: float, noises: Array, work: Array) -> None:
    """work: (size, 2 size + 1, shots), the matrix and then its right sides."""
    size = len(system)
    for shot in range(_BLOCK):
        noises[shot] = noise
    for one in range(size):
        for shot in range(_BLOCK):
            noises[shot] = max(noises[shot], _LEAST_NOISE * system[one, one, shot])
            work[one, 2 * size, shot] = system[one, size, shot]
    for one in range(size):
        for symbol in range(size // 2):
            own = priors[symbol]
            for shot in range(_BLOCK):
                by_a = system[one, 2 * symbol, shot]
                by_b = system[one, 2 * symbol + 1, shot]
                work[one, 2 * symbol, shot] = by_a * own[2, shot] + by_b * own[3, shot]
                work[one, 2 * symbol + 1, shot] = by_a * own[3, shot] + by_b * own[4, shot]
                work[one, size + 2 * symbol, shot] = by_a
                work[one, size + 2 * symbol + 1, shot] = by_b
                work[one, 2 * size, shot] -= by_a * (own[0, shot] + centre[0]) + by_b * (own[1, shot] + centre[1])
        for shot in range(_BLOCK):
            work[one, one, shot] += noises[shot]


@inline
def _eliminate(work: Array, spare: Array) -> None:
    """Two rows at a time: a symbol's block of the matrix is invertible, though its first entry may be 0."""
    size = len(work)
    for first in range(0, size, 2):
        upper = work[first]
        lower = work[first + 1]
        for shot in range(_BLOCK):
            spare[shot] = 1 / (
                upper[first, shot] * lower[first + 1, shot] - upper[first + 1, shot] * lower[first, shot]
            )
        for column in range(first + 2, work.shape[1]):
            for shot in range(_BLOCK):
                a = upper[column, shot] * spare[shot]
                b = lower[column, shot] * spare[shot]
                upper[column, shot] = lower[first + 1, shot] * a - upper[first + 1, shot] * b
                lower[column, shot] = upper[first, shot] * b - lower[first, shot] * a
            for row in range(size):
                if row // 2 != first // 2:
                    own = work[row]
                    for shot in range(_BLOCK):
                        own[column, shot] -= (
                            own[first, shot] * upper[column, shot] + own[first + 1, shot] * lower[column, shot]
                        )


@inline
def _without_own_prior(work: Array, own: Array, symbol: int, shot: int, factors: Array) -> None:
    size = len(work)
    first = 2 * symbol
    m_aa = work[first, size + first, shot]
    m_ab = work[first, size + first + 1, shot]
    m_bb = work[first + 1, size + first + 1, shot]
    aa = 1 - m_aa * own[2, shot] - m_ab * own[3, shot]
    ab = -m_aa * own[3, shot] - m_ab * own[4, shot]
    ba = -m_ab * own[2, shot] - m_bb * own[3, shot]
    bb = 1 - m_ab * own[3, shot] - m_bb * own[4, shot]
    scale = 1 / max(aa * bb - ab * ba, 1e-30)
    precision_aa = scale * (bb * m_aa - ab * m_ab)
    precision_ab = scale * (bb * m_ab - ab * m_bb)
    precision_bb = scale * (aa * m_bb - ba * m_ab)
    pull_a = scale * (bb * work[first, 2 * size, shot] - ab * work[first + 1, 2 * size, shot])
    pull_b = scale * (aa * work[first + 1, 2 * size, shot] - ba * work[first, 2 * size, shot])
    factors[0] = -pull_a - precision_aa * own[0, shot] - precision_ab * own[1, shot]
    factors[1] = -pull_b - precision_ab * own[0, shot] - precision_bb * own[1, shot]
    factors[2] = precision_aa / 2
    factors[3] = precision_ab
    factors[4] = precision_bb / 2


@kernel
def estimate(
    basis: Array, samples: Array, gains: Array, noise: float, moments: Array, centre: Array, factors: Array
) -> None:
    """moments: (rows, symbols, 5) about the `centre`, or one row for all. `noise` is the variance of a real sample."""
    size = basis.shape[2] - 1
    system = np.zeros((size, size + 1, _BLOCK))
    images = np.zeros((size + 1, 2, _BLOCK))
    paths = np.zeros((len(basis), 2, _BLOCK))
    priors = np.zeros((size // 2, 5, _BLOCK))
    work = np.zeros((size, 2 * size + 1, _BLOCK))
    spare = np.zeros(_BLOCK)
    for start in range(0, len(samples), _BLOCK):
        count = min(_BLOCK, len(samples) - start)
        form_system(basis, samples[start : start + _BLOCK], gains[start : start + _BLOCK], images, paths, system)
        if len(moments) > 1 or not start:
            _load_priors(moments, start, count, priors)
        _set_up(system, priors, centre, noise, spare, work)
        _eliminate(work, spare)
        for shot in range(count):
            for symbol in range(size // 2):
                _without_own_prior(work, priors[symbol], symbol, shot, factors[start + shot, symbol])

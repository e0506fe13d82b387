"""The normal equations of a block of shots, with the shot as the last axis so that every loop vectorises.

With x a codeword's whole numbers, its squared distance from the samples is x'Gx - 2x'm plus a constant.
A `system` is G with m as one more column, (size, size + 1, shots).
"""

from ...jit import inline, lean_kernel
from ...protocols import Array

_RIDGE = 1e-12  # keeps G invertible with fewer receive than transmit antennas


@inline
def _add_scaled(total: Array, real: Array, imaginary: Array, by_real: float, by_imaginary: float) -> None:
    for shot in range(len(total)):
        total[shot] += real[shot] * by_real + imaginary[shot] * by_imaginary


@inline
def _add_products(total: Array, one: Array, other: Array) -> None:
    for shot in range(len(total)):
        total[shot] += one[0, shot] * other[0, shot] + one[1, shot] * other[1, shot]


@inline
def _subtract_product(total: Array, one: Array, other: Array) -> None:
    for shot in range(len(total)):
        total[shot] -= one[shot] * other[shot]


@inline
def _copy(target: Array, source: Array) -> None:
    for shot in range(len(target)):
        target[shot] = source[shot]


@inline
def _swap_where(one: Array, other: Array, signs: Array) -> None:
    for shot in range(len(one)):
        a, b, swap = one[shot], other[shot], signs[shot] < 0
        one[shot], other[shot] = b if swap else a, a if swap else b


@lean_kernel
def form_system(basis: Array, samples: Array, gains: Array, images: Array, paths: Array, system: Array) -> None:
    """basis: (antennas, uses, size + 1), ending in minus the offset. samples and gains have a row for each shot.

    Scratch: images (size + 1, 2, shots) and paths (antennas, 2, shots), as real and imaginary parts.
    """
    size = len(system)
    system.reshape(-1)[:] = 0
    for receiver in range(samples.shape[1]):
        for antenna in range(len(basis)):
            for shot in range(len(gains)):
                gain = gains[shot, receiver, antenna]
                paths[antenna, 0, shot], paths[antenna, 1, shot] = gain.real, gain.imag
        for use in range(basis.shape[1]):
            images.reshape(-1)[:] = 0
            for shot in range(len(samples)):
                sample = samples[shot, receiver, use]
                images[size, 0, shot], images[size, 1, shot] = sample.real, sample.imag
            for antenna in range(len(basis)):
                real, imaginary = paths[antenna, 0], paths[antenna, 1]
                for one in range(size + 1):
                    entry = basis[antenna, use, one]
                    if entry != 0:
                        _add_scaled(images[one, 0], real, imaginary, entry.real, -entry.imag)
                        _add_scaled(images[one, 1], real, imaginary, entry.imag, entry.real)
            for one in range(size):
                for other in range(one, size + 1):
                    _add_products(system[one, other], images[one], images[other])
    for one in range(size):
        for other in range(one):
            _copy(system[one, other], system[other, one])


@lean_kernel
def factor_system(system: Array, order: Array, ridge: Array, spare: Array) -> None:
    """G = U'DU in place, with D on the diagonal, U above it, and the unconstrained solution of Ux in the last column.

    The weakest symbol comes first, so that it is searched last. order: (symbols, shots); ridge, spare: (shots,).
    """
    size = len(system)
    for shot in range(len(ridge)):
        ridge[shot] = 1e-200
    for one in range(size):
        for shot in range(len(ridge)):
            ridge[shot] += _RIDGE * system[one, one, shot]
            order[one // 2, shot] = one // 2
    for one in range(size):
        for rival in range(one + 2, size if one % 2 == 0 else 0, 2):
            for shot in range(len(spare)):
                own = system[one, one, shot] + system[one + 1, one + 1, shot]
                spare[shot] = system[rival, rival, shot] + system[rival + 1, rival + 1, shot] - own
            _swap_where(order[one // 2], order[rival // 2], spare)
            for half in range(2):
                for other in range(one, size + 1):
                    _swap_where(system[one + half, other], system[rival + half, other], spare)
                for other in range(size):
                    _swap_where(system[other, one + half], system[other, rival + half], spare)
        for shot in range(len(spare)):
            system[one, one, shot] += ridge[shot]
        for later in range(one + 1, size + 1):
            for shot in range(len(spare)):
                spare[shot] = system[one, later, shot] / system[one, one, shot]
            if later < size:
                for other in range(later, size + 1):
                    _subtract_product(system[later, other], spare, system[one, other])
                    if later < other < size and one % 2:  # only the swaps read the lower half
                        _copy(system[other, later], system[later, other])
            _copy(system[one, later], spare)

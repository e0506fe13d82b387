import math

from framework import Array
from framework.jit import kernel


@kernel
def recover(samples: Array, signs: Array, bloch: Array, labels: Array) -> None:
    """samples: (rows, receivers, 2 * antennas); signs: the twist's antidiagonal; bloch: (lines, 3). NaN gives -1."""
    antennas = len(signs)
    for row in range(len(samples)):
        height = 0.0
        cross = 0j
        for receiver in range(samples.shape[1]):
            for antenna in range(antennas):
                mirrored = antennas - 1 - antenna
                first = samples[row, receiver, antenna] + samples[row, receiver, antennas + antenna]
                second = samples[row, receiver, mirrored] - samples[row, receiver, antennas + mirrored]
                height += (first.real**2 + first.imag**2) - (second.real**2 + second.imag**2)
                product = first.conjugate() * second
                cross += complex(signs[antenna] * product.real, signs[antenna] * product.imag)
        best = -math.inf
        chosen = 0
        for line in range(len(bloch)):
            score = bloch[line, 0] * height + 2 * (bloch[line, 1] * cross.real + bloch[line, 2] * cross.imag)
            chosen = line if score > best else chosen
            best = max(best, score)
        labels[row] = chosen if math.isfinite(height) else -1

import numpy as np

from ..jit import inline, kernel, population
from ..protocols import Array


@inline
def _cost(neighbours: Array, weights: Array, labels: Array, point: int) -> float:
    total = 0.0
    for place in range(neighbours.shape[1]):
        total += weights[point, place] * population(labels[point] ^ labels[neighbours[point, place]])
    return total


@kernel
def anneal(neighbours: Array, weights: Array, rng: np.random.Generator, steps: int) -> Array:
    """Swap labels while the cost rises by less than a falling threshold. neighbours, weights: (points, some)."""
    size = len(neighbours)
    labels, holders = np.arange(size), np.arange(size)
    for step in range(steps):
        one = int(rng.random() * size)
        # A label one bit from a neighbour's is a likely improvement, however many points there are.
        neighbour = neighbours[one, int(rng.random() * min(6, size - 1))]
        other = holders[labels[neighbour] ^ 1 << int(rng.random() * population(size - 1))]
        before = _cost(neighbours, weights, labels, one) + _cost(neighbours, weights, labels, other)
        labels[one], labels[other] = labels[other], labels[one]
        after = _cost(neighbours, weights, labels, one) + _cost(neighbours, weights, labels, other)
        if after - before > 4 * rng.random() * rng.random() * max(0.9 - step / steps, 0):
            labels[one], labels[other] = labels[other], labels[one]
        holders[labels[one]], holders[labels[other]] = one, other
    return labels

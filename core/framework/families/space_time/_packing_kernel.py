import numpy as np

from ...jit import inline, kernel
from ...protocols import Array


@inline
def _gap(points: Array, one: int, other: int) -> float:
    total = 0.0
    for axis in range(3):
        total += (points[one, axis] - points[other, axis]) ** 2
    return total


@inline
def _energy(points: Array, pairs: Array, squarings: int, unit: float, forces: Array) -> float:
    forces.fill(0)
    total = 0.0
    for pair in range(len(pairs)):
        one, other = pairs[pair, 0], pairs[pair, 1]
        gap = _gap(points, one, other)
        term = unit / gap
        for _ in range(squarings):
            term = term * term if term > 1e-100 else 0.0
        total += term
        for axis in range(3):
            push = term / gap * (points[one, axis] - points[other, axis])
            forces[one, axis] += push
            forces[other, axis] -= push
    return total


@kernel
def repel(points: Array, pairs: Array, squarings: int, steps: int) -> None:
    """Descend, with momentum, on the sum of (unit / squared gap) ^ 2^squarings. points: (size, 3), on the sphere."""
    unit = 4.0
    for pair in range(len(pairs)):
        unit = min(unit, _gap(points, pairs[pair, 0], pairs[pair, 1]))
    forces, trial_forces = np.zeros_like(points), np.zeros_like(points)
    trial, speed = np.zeros_like(points), np.zeros_like(points)
    energy, stride = _energy(points, pairs, squarings, unit, forces), 0.01 * unit / 2**squarings
    for _ in range(steps):
        for point in range(len(points)):
            outward = norm = 0.0
            for axis in range(3):
                outward += forces[point, axis] * points[point, axis]
            for axis in range(3):
                speed[point, axis] = 0.8 * speed[point, axis] + stride * (
                    forces[point, axis] - outward * points[point, axis]
                )
                trial[point, axis] = points[point, axis] + speed[point, axis]
                norm += trial[point, axis] ** 2
            for axis in range(3):
                trial[point, axis] /= np.sqrt(norm)
        found = _energy(trial, pairs, squarings, unit, trial_forces)
        if found <= energy * (1 + 1e-15):
            for point in range(len(points)):
                for axis in range(3):
                    points[point, axis] = trial[point, axis]
            energy, stride, forces, trial_forces = found, 1.1 * stride, trial_forces, forces
        else:
            stride /= 2
            speed.fill(0)

"""Couvreur, Delfosse and Zémor, A Construction of Quantum LDPC Codes from Cayley Graphs (Babar, section 7.2.1)."""

import numpy as np

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import StabilizerCode, Stabilizers

from .circulants import check_ones


@plugin
class Cayley(StabilizerCode):
    """The dual-containing code whose checks are the neighbourhoods of a Cayley graph on the words of m bits.

    By default the graph's steps flip one bit or all m, which for odd m gives [[2^m, 2^((m+1)/2), 2^((m-1)/2)]].
    """

    title = "Cayley graph"
    m: int = param(7, help="bits of a vertex; there are 2^m qubits", low=2, high=15)
    steps: tuple[int, ...] | None = param(None, help="an even number of words, each as a number", low=1)

    def validate(self) -> None:
        if self.steps is None and self.m % 2 == 0:
            raise InputError("the default steps need an odd m; for an even one, give steps")
        steps = self._steps
        if len(steps) % 2 or not steps or len(set(steps)) < len(steps) or max(steps) >= 2**self.m:
            raise InputError(f"steps must be an even number of different words below {2**self.m}")
        check_ones(len(steps) << self.m)

    @property
    def _steps(self) -> tuple[int, ...]:
        return (*(1 << bit for bit in range(self.m)), 2**self.m - 1) if self.steps is None else self.steps

    def build(self) -> Stabilizers:
        # Two vertices' common neighbours come in pairs, one for each order of two steps, so all checks commute.
        vertices, steps = np.meshgrid(np.arange(2**self.m), self._steps)
        checks = BinaryMatrix.from_entries(vertices.ravel(), (vertices ^ steps).ravel(), (2**self.m, 2**self.m))
        return Stabilizers.from_css(checks, checks)

    def known_distance(self) -> int | None:
        return 1 << (self.m - 1) // 2 if self.steps is None else None

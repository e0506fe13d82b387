"""Bravyi et al., High-Threshold and Low-Overhead Fault-Tolerant Quantum Memory."""

import math
from functools import partial

import attrs

from framework import Interval, Lab, Point, Study, plugin

from .measuring import combined, is_clear_of, settled

_DECODER = "bp-osd:method=min-sum,scale=0.9,iterations=1000,order=7"
# By length: the rounds, and the fit p^(d/2) exp(c0 + c1 p + c2 p²) as (d, c0, c1, c2).
_FITS = {72: (6, (6, 11.09, 365.6, -16088)), 144: (12, (10, 18.04, 1337, -96007))}
_FIT_ERROR = 1.5  # at p = 0.001 the fit for 72 qubits is 1.33 times the paper's own table, which has one digit


def _fitted(n: int, p: float) -> float:
    distance, constant, linear, square = _FITS[n][1]
    return float(p ** (distance / 2) * math.exp(constant + linear * p + square * p**2))


@plugin
class BivariateBicycle(Study):
    """Bravyi's curves for the bivariate bicycle codes of 72 and 144 qubits under circuit noise."""

    def run(self, lab: Lab) -> None:
        noise = {72: lab.size((0.003, 0.004, 0.005), (0.002, 0.003, 0.004, 0.005, 0.006))}
        noise[144] = lab.size((0.005,), (0.004, 0.005, 0.006))
        curves = {n: {p: self._settled(lab, n, p) for p in levels} for n, levels in noise.items()}
        labelled = {f"[[{n},12,{_FITS[n][0]}]]": list(curve.values()) for n, curve in curves.items()}
        lab.draw("Logical error rate in a cycle, both bases", labelled).set(ylabel="error rate in a cycle")
        marks = [(p, _fitted(n, p)) for n, levels in noise.items() for p in levels]
        lab.mark(*zip(*marks, strict=True))
        for n, curve in curves.items():
            for p, point in curve.items():
                claim, ours = f"{n} qubits: the rate in a cycle at p = {p}", point.metrics["block_error"]
                lab.compare(claim, _fitted(n, p), ours, factor=_FIT_ERROR)
        rates = [curves[n][0.005].metrics["block_error"] for n in (144, 72)]
        lab.less("the longer code is the better one at p = 0.005", *rates)

    def _settled(self, lab: Lab, n: int, p: float) -> Point:
        edges = _fitted(n, p) / _FIT_ERROR, _fitted(n, p) * _FIT_ERROR
        measure = partial(self._per_cycle, lab, n, p)
        return settled(lab, measure, lambda point: is_clear_of(point.metrics["block_error"], *edges))

    def _per_cycle(self, lab: Lab, n: int, p: float, effort: float) -> Point:
        """The paper decodes X and Z apart, and a shot fails if either does. We run each as a memory of its own."""
        rounds = _FITS[n][0]
        codes = [f"memory-circuit:code=bivariate-bicycle:n={n},basis={basis},detectors=basis" for basis in "zx"]
        z, x = lab.run(code=codes, decoder=_DECODER, p=p, shots=20_000, max_errors=25, growth=4 * max(effort, 1))

        def either(one: float, other: float) -> float:
            return float(1 - ((1 - one) * (1 - other)) ** (1 / rounds))

        found: Interval = combined(z.metrics["block_error"], x.metrics["block_error"], either)
        return attrs.evolve(z, metrics={"block_error": found})

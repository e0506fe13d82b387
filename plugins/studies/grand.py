"""Chandra et al., Universal Decoding of Quantum Stabilizer Codes via Classical Guesswork."""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from framework import Array, Explanation, Lab, Point, Study, plugin

from ..decoders.guessing.grand import guesswork
from .measuring import converted
from .selecting import curve, figure

_NOISE = (0.001, 0.002, 0.005, 0.01, 0.02)
_BCH = {(m, t): f"quantum-bch:m={m},t={t}" for m in range(3, 8) for t in range(1, 2 if m < 5 else 4)}
_POLAR = {(n, k): f"quantum-polar:n={n},k={k}" for n in (8, 16, 32, 64) for k in (n // 2, n // 4, n // 8) if k > 1}
_CLOSE = Explanation("The paper names no p. The two curves cross near 0.02, and the claim holds at 0.05.", 1, 1.25)
_TWO_GUESSES = Explanation(
    "The paper names no p, and it holds at 0.05. At 0.01 most shots take two guesses, which favours a larger k.", 1, 1.3
)


def _per_qubit(point: Point) -> Point:
    """Equation 19."""
    each = converted(point.metrics["pattern_error"], lambda rate: 1 - (1 - rate) ** (1 / (point.code.k or 1)))
    return attrs.evolve(point, metrics={**point.metrics, "block_error_per_qubit": each})


@plugin
class Grand(Study):
    """Chandra's Figs. 1 and 5 to 8: errors and guesses of quantum GRAND on BCH and polar codes."""

    panels = 9

    def run(self, lab: Lab) -> None:
        self._complexity(lab)
        metrics = ["guesses", "guesses_per_qubit"]
        found = lab.run(
            code=list(_BCH.values()),
            decoder="grand",
            p=_NOISE,
            metric=[*metrics, "pattern_error"],
            shots=2 * 10**6,
            max_errors=5000,
            growth=100,
        )
        bch, polar = (
            list(map(_per_qubit, found)),
            lab.run(
                code=list(_POLAR.values()),
                decoder="grand:readout=inverse-encoder",
                p=(*_NOISE, 0.05),
                metric=[*metrics, "qubit_error"],
                shots=2 * 10**6,
                max_errors=5000,
                growth=100,
            ),
        )
        for title, points, metric in (
            ("5a: BCH codes, counting every wrong guess", bch, "pattern_error"),
            ("5b: BCH codes", bch, "block_error_per_qubit"),
            ("6a: polar codes", polar, "block_error"),
            ("6b: polar codes", polar, "qubit_error"),
            ("7a: BCH codes", bch, "guesses"),
            ("7b: BCH codes", bch, "guesses_per_qubit"),
            ("8a: polar codes", polar, "guesses"),
            ("8b: polar codes", polar, "guesses_per_qubit"),
        ):
            lab.draw(f"Fig. {title}", points, metric=metric)
        for m, t in itertools.product((5, 6, 7), (2, 3)):
            pair = (figure(bch, _BCH[m, one], metric="pattern_error", p=0.005) for one in (t, t - 1))
            lab.less(f"5a: at n={2**m - 1}, distance {2 * t + 1} beats {2 * t - 1}", *pair)
        for m in range(3, 8):
            # A Hamming code's guess is right just when neither half of the error has more than one flip.
            n, p = 2**m - 1, 0.01
            right = (1 - p) ** n + n * p * (1 - p) ** (n - 1) + n * (n - 1) * (p / 3) ** 2 * (1 - p) ** (n - 2)
            ours = figure(bch, _BCH[m, 1], metric="pattern_error", p=p)
            lab.compare(f"5a: the closed form for n={n}, distance 3, at p={p}", 1 - right, ours, factor=1.1, kind="own")
        alike = [figure(bch, _BCH[m, 3], metric="block_error_per_qubit", p=0.005) for m in (6, 5)]
        lab.alike("5b: [[63,27,7]] is like [[31,1,7]] per qubit", alike[0], alike[1], factor=2)
        for lower, higher in ((8, 16), (16, 32)):
            pair = (figure(polar, _POLAR[64, k], p=0.01) for k in (lower, higher))
            lab.less(f"6a: [[64,{lower}]] beats [[64,{higher}]]", *pair)
        for claim, points, spec, metric, least in (
            ("6b: [[64,8]] has the fewest qubit errors", polar, _POLAR[64, 8], "qubit_error", True),
            ("7a: [[7,1,3]] guesses least", bch, _BCH[3, 1], "guesses", True),
            ("7a: [[127,85,7]] guesses most", bch, _BCH[7, 3], "guesses", False),
            ("7b: [[31,21,3]] guesses least per qubit", bch, _BCH[5, 1], "guesses_per_qubit", True),
            ("7b: [[127,85,7]] guesses most per qubit", bch, _BCH[7, 3], "guesses_per_qubit", False),
            ("8a: [[8,4]] guesses least", polar, _POLAR[8, 4], "guesses", True),
            ("8a: [[64,8]] guesses most", polar, _POLAR[64, 8], "guesses", False),
            ("8b: [[64,8]] guesses most per qubit", polar, _POLAR[64, 8], "guesses_per_qubit", False),
        ):
            self._extreme(lab, claim, curve(points, p=0.01), spec, metric, least=least)
        for claim, spec, metric, cause in (
            ("6a: [[16,2]] has the fewest block errors", _POLAR[16, 2], "block_error", _CLOSE),
            ("8b: [[8,4]] guesses least per qubit", _POLAR[8, 4], "guesses_per_qubit", _TWO_GUESSES),
        ):
            self._extreme(lab, claim, curve(polar, p=0.01), spec, metric, least=True, unless=cause)
            self._extreme(lab, claim, curve(polar, p=0.05), spec, metric, least=True)

    def _complexity(self, lab: Lab) -> None:
        lines: dict[str, tuple[Array, Array | list[float]]] = {}
        for n in (32, 64, 128):
            ks = np.arange(1, n)
            lines[f"n = {n}, ML"] = ks / n, 2.0 ** np.minimum(ks, n - ks)
            lines |= {f"n = {n}, p = {p}": (ks / n, [guesswork(n, k, p) for k in ks.tolist()]) for p in (1e-2, 1e-3)}
        lab.lines(
            "Fig. 1: equation 4, with nothing to measure", lines, xlabel="rate", ylabel="complexity", yscale="log"
        )

    def _extreme(
        self,
        lab: Lab,
        claim: str,
        points: Sequence[Point],
        spec: str,
        metric: str,
        *,
        least: bool,
        unless: Explanation | str = "",
    ) -> None:
        rivals = (point for point in points if point.code.spec != spec)
        rival = (min if least else max)(rivals, key=lambda point: point.metrics[metric].value)
        own, other = figure(points, spec, metric=metric), rival.metrics[metric]
        claim = f"{claim} at p={rival.channel.settings['p']} (next: {rival.code.size})"
        lab.less(claim, *((own, other) if least else (other, own)), unless=unless)

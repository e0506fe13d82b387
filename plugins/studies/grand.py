"""Chandra et al., Universal Decoding of Quantum Stabilizer Codes via Classical Guesswork."""

from collections.abc import Sequence

import numpy as np

from framework import Lab, Point, Study, plugin

from ..decoders.guessing.grand import guesswork
from .selecting import curve, figure

_NOISE = (0.001, 0.002, 0.005, 0.01, 0.02)
_BCH = {(m, t): f"quantum-bch:m={m},t={t}" for m in range(3, 8) for t in range(1, 2 if m < 5 else 4)}
_POLAR = {(n, k): f"quantum-polar:n={n},k={k}" for n in (8, 16, 32, 64) for k in (n // 2, n // 4, n // 8) if k > 1}
_CLOSE = "It holds from p = 0.03 up. The two curves cross near 0.02, and the paper names no p."
_TWO_GUESSES = "It holds from p = 0.02 up. Below that most shots take just two guesses, which favours the larger k."


@plugin
class Grand(Study):
    """Chandra's Figs. 1 and 5 to 8: errors and guesses of quantum GRAND on BCH and polar codes."""

    panels = 9

    def run(self, lab: Lab) -> None:
        self._complexity(lab)
        metrics = ["guesses", "guesses_per_qubit", "block_error_per_qubit", "qubit_error"]
        size = {"p": _NOISE, "metric": metrics, "shots": 10**7, "max_errors": 10_000}
        bch = lab.run(code=list(_BCH.values()), decoder="grand", **size)  # type: ignore[arg-type]
        polar = lab.run(code=list(_POLAR.values()), decoder="grand:readout=inverse-encoder", **size)  # type: ignore[arg-type]
        for title, points, per_qubit in (
            ("5 and 7, BCH", bch, "block_error_per_qubit"),
            ("6 and 8, polar", polar, "qubit_error"),
        ):
            for metric in ("block_error", per_qubit, "guesses", "guesses_per_qubit"):
                lab.draw(f"Figs. {title}", points, metric=metric)
        for m in (5, 6, 7):
            lab.less(
                f"5a: at n={2**m - 1}, distance 7 beats 5",
                figure(bch, _BCH[m, 3], p=0.005),
                figure(bch, _BCH[m, 2], p=0.005),
            )
        alike = [figure(bch, _BCH[m, 3], metric="block_error_per_qubit", p=0.005) for m in (5, 6)]
        lab.alike("5b: [[63,27,7]] is like [[31,1,7]] per qubit", alike[1], alike[0], factor=3)
        lab.less(
            "6a: at n=64, rate 1/8 beats 1/4",
            figure(polar, _POLAR[64, 8], p=0.01),
            figure(polar, _POLAR[64, 16], p=0.01),
        )
        self._extreme(
            lab,
            "6a: [[16,2]] has the fewest block errors",
            polar,
            _POLAR[16, 2],
            "block_error",
            least=True,
            unless=_CLOSE,
        )
        self._extreme(lab, "6b: [[64,8]] has the fewest qubit errors", polar, _POLAR[64, 8], "qubit_error", least=True)
        self._extreme(lab, "7a: [[7,1,3]] guesses least", bch, _BCH[3, 1], "guesses", least=True)
        self._extreme(lab, "7a: [[127,85,7]] guesses most", bch, _BCH[7, 3], "guesses", least=False)
        self._extreme(lab, "7b: [[31,21,3]] guesses least per qubit", bch, _BCH[5, 1], "guesses_per_qubit", least=True)
        self._extreme(lab, "7b: [[127,85,7]] guesses most per qubit", bch, _BCH[7, 3], "guesses_per_qubit", least=False)
        self._extreme(lab, "8a: [[8,4]] guesses least", polar, _POLAR[8, 4], "guesses", least=True)
        self._extreme(lab, "8a: [[64,8]] guesses most", polar, _POLAR[64, 8], "guesses", least=False)
        self._extreme(
            lab,
            "8b: [[8,4]] guesses least per qubit",
            polar,
            _POLAR[8, 4],
            "guesses_per_qubit",
            least=True,
            unless=_TWO_GUESSES,
        )

    def _complexity(self, lab: Lab) -> None:
        axes = lab.panel("Fig. 1: guesses against 2^k codewords")
        for n, color in ((32, "#0072B2"), (64, "#D55E00"), (128, "#009E73")):
            ks = np.arange(1, n)
            axes.semilogy(
                ks / n, 2.0 ** np.minimum(ks, n - ks), ":", color=color, label=f"n={n}, codewords or syndromes"
            )
            for p, dashes in ((1e-2, "-"), (1e-3, "--")):
                axes.semilogy(
                    ks / n, [guesswork(n, k, p) for k in ks.tolist()], dashes, color=color, label=f"n={n}, p={p}"
                )
        axes.set(xlabel="rate", ylabel="complexity")
        axes.legend(fontsize=7)
        lab.less(
            "1: at n=128, p=1e-3 takes fewer guesses than 1e-2", guesswork(128, 64, 1e-3), guesswork(128, 64, 1e-2)
        )

    def _extreme(
        self, lab: Lab, claim: str, points: Sequence[Point], spec: str, metric: str, *, least: bool, unless: str = ""
    ) -> None:
        rivals = sorted(
            (point for point in curve(points, p=0.01) if point.code.spec != spec),
            key=lambda point: point.metrics[metric].value,
        )
        rival = rivals[0 if least else -1]
        own, other = figure(points, spec, metric=metric, p=0.01), rival.metrics[metric]
        lab.less(
            f"{claim} at p=0.01 (next: [[{rival.code.n},{rival.code.k}]])",
            *((own, other) if least else (other, own)),
            unless=unless,
        )

"""Splitting, against direct sampling where both reach, and against formulas far below."""

import math
from typing import Any

from framework import Lab, Results, Study, plugin

_AGREEMENT = 1.5
_UNBOUNDED = 1e12  # shots, for a run that ends by its precision


@plugin
class LowRates(Study):
    """Rates down to 1e-22 by splitting: two circuits, an LDPC code's floor, and two codes with formulas."""

    panels = 3

    def run(self, lab: Lab) -> None:
        bicycle = "memory-circuit:code=bivariate-bicycle:n=72,detectors=basis", "bp-osd:method=min-sum,iterations=20"
        few = "splitting:chains=256,moves=12"
        self._curve(
            lab, "[[72,12,6]] memory", *bicycle, few, p=([3e-3, 2e-3], [1e-3, 5e-4], lab.size([], [2e-4, 1e-4]))
        )
        deep = lab.size([], [1e-4, 1e-5])
        self._curve(lab, "Surface d=7 memory", "surface-memory:d=7", "matching", few, p=([2e-3], [1e-3, 5e-4], deep))
        ldpc = "wifi-ldpc:n=648,rate=1/2", "bp:method=min-sum,iterations=20"
        levels = [2, 2.5], lab.size([3], [3, 3.5]), lab.size([], [4, 4.5, 5, 5.5])
        self._curve(lab, "Wi-Fi LDPC (648,324)", *ldpc, "splitting", ebn0=levels)
        self._formulas(lab)

    def _split(self, lab: Lab, method: str = "splitting", precision: float = 0.15, **options: Any) -> Results:
        return lab.run(**options, method=method, shots=_UNBOUNDED, precision=lab.size(0.3, precision))

    def _curve(self, lab: Lab, name: str, code: str, decoder: str, method: str, **noise: Any) -> None:
        """The noise levels are those for direct sampling, for both, and for splitting."""
        ((axis, (high, both, low)),) = noise.items()
        direct = lab.run(code=code, decoder=decoder, **{axis: high + both}, shots=1e7, max_errors=15, growth=10)
        split = self._split(lab, method, code=code, decoder=decoder, **{axis: both})
        lab.draw(
            name,
            [
                *direct,
                *split,
                *(self._split(lab, method, 0.4, code=code, decoder=decoder, **{axis: low}) if low else ()),
            ],
        )
        for level, one, other in zip(both, direct[len(high) :], split, strict=True):
            rates = other.metrics["block_error"], one.metrics["block_error"]
            lab.alike(f"{name}: both methods agree at {axis} = {level}", *rates, factor=_AGREEMENT, kind="own")

    def _formulas(self, lab: Lab) -> None:
        from scipy.special import bdtrc, ndtr

        (toric,) = self._split(lab, code="toric:d=9", channel="bit-flip", decoder="matching", p=1e-5)
        (bch,) = self._split(lab, code="bch:m=7,t=3", decoder="bounded-distance", ebn0=11)
        for claim, point, exact in (
            ("the toric code of distance 9 at p = 1e-5", toric, 2 * 9 * math.comb(9, 5) * 1e-5**5),
            ("BCH(127,106) at 11 dB", bch, bdtrc(3, 127, ndtr(-math.sqrt(2 * 106 / 127 * 10**1.1)))),
        ):
            lab.compare(
                f"{claim} follows its formula", float(exact), point.metrics["block_error"], factor=1.3, kind="own"
            )

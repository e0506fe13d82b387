"""Duffy, An and Médard's ORBGRAND, its soft output, and what summing classes gains on a quantum code."""

import math
from functools import partial

from framework import Lab, Study, plugin

from .measuring import combined, sampling_factor

_ONE_LINE = "orbgrand:line=true,max_guesses=1e13"
_PUBLISHED, _PUBLISHED_ERRORS = {5: 9.2e-3, 6: 4.0e-4, 7: 9.9e-6}, 50
_CHASE_PYNDIAH = 1.84e-2  # on 5 positions with 8 iterations, from AFF3CT's reference curves


@plugin
class SoftGrand(Study):
    """One-line ORBGRAND on a CRC, the calibration of its confidence, a product code, and degenerate guessing."""

    panels = 4

    def run(self, lab: Lab) -> None:
        self._crc(lab)
        self._calibration(lab)
        points = lab.run(
            code="product", decoder="turbo", ebn0=(1.75, 2, 2.25, 2.5), shots=6000, max_errors=60, growth=6
        )
        lab.draw("The product of two extended BCH (32,26) codes; the star is Chase-Pyndiah's", points)
        lab.mark(2.25, _CHASE_PYNDIAH)
        lab.less("the product code beats Chase-Pyndiah at 2.25 dB", points[2].metrics["block_error"], _CHASE_PYNDIAH)
        self._classes(lab)

    def _crc(self, lab: Lab) -> None:
        code = "crc:polynomial=koopman-0x8f3,n=128"
        ours = lab.run(code=code, decoder=_ONE_LINE, ebn0=list(_PUBLISHED), shots=1e7, max_errors=300, growth=6)
        others = lab.run(code=code, decoder=["orbgrand", "sgrand"], ebn0=(5, 6, 7), shots=1e6, max_errors=20, growth=10)
        lab.draw("CRC (128,116)", {"one-line ORBGRAND": ours, "ORBGRAND": others[:3], "SGRAND": others[3:]})
        lab.mark(list(_PUBLISHED), list(_PUBLISHED.values()))
        for point, (ebn0, rate) in zip(ours, _PUBLISHED.items(), strict=True):
            claim = f"one-line ORBGRAND on the CRC at {ebn0} dB"
            lab.compare(claim, rate, point.metrics["block_error"], factor=sampling_factor(_PUBLISHED_ERRORS))

    def _calibration(self, lab: Lab) -> None:
        levels, lines = ("90%", "99%", "99.9%"), {}
        for decoder in ("orbgrand:line=true", "sgrand", "gcd"):
            (point,) = lab.run(code="random-linear", decoder=decoder, ebn0=5, metric="calibration", shots=1e6, growth=3)
            shares = []
            for level in levels:
                said, wrong = (point.metrics[f"calibration[{level} {word}]"] for word in ("predicted", "wrong"))
                lab.alike(
                    f"{decoder}: answers given {level} are wrong as often as it says",
                    wrong,
                    said,
                    factor=1.5,
                    kind="own",
                )
                shares.append(wrong.value / said.value if said.value else math.nan)
            lines[decoder] = (levels, shares)
        labels = {"xlabel": "confidence", "ylabel": "errors made / errors predicted"}
        lab.lines("A random (128,116) code at 5 dB", lines, ylim=(0.5, 1.5), **labels)

    def _classes(self, lab: Lab) -> None:
        decoders = ["grand:joint=true", "grand:degenerate=true,ratio=1", "maximum-likelihood"]
        simulate = partial(lab.run, code="surface:d=5", decoder=decoders)
        at_a_tenth = simulate(p=0.1, shots=400_000, growth=3)
        every = [at_a_tenth, *(simulate(p=p, shots=3e4, growth=5) for p in (0.08, 0.12))]
        names = "the likeliest error", "summing classes", "maximum likelihood"
        lab.draw("The surface code of distance 5", dict(zip(names, zip(*every, strict=True), strict=True)))
        joint, summed, best = (point.metrics["block_error"] for point in at_a_tenth)
        middle = combined(joint, best, lambda one, other: (one + other) / 2)
        lab.less("summing classes closes half of the gap to maximum likelihood at p = 0.1", summed, middle, kind="own")

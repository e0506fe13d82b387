"""What the thesis's section 8.2 and Chandra's conclusion name as next steps."""

from functools import partial

import numpy as np

from framework import Interval, Lab, Point, Results, Study, info, make_code, plugin

from .measuring import hashing_limit, narrowed
from .selecting import curve, figure

# By rate: the weights of the subcodes from which the fit starts, and how far below the hashing limit the paper is.
_MIXTURES = {
    0.3: ((0.8, 0.2, 0, 0), 0.042),
    0.4: ((0.4, 0.6, 0, 0), 0.029),
    0.5: ((0, 1, 0, 0), 0.030),
    0.6: ((0, 0.4, 0.6, 0), 0.024),
    0.7: ((0, 0, 0.6, 0.4), 0.017),
}
_READING = 0.005  # the step of p in that paper's curves


@plugin
class ShortBlockTurbo(Study):
    """Turbo codes without ebits: short blocks outside a unity-rate code, after Chandra, Babar, Ng and Hanzo."""

    def run(self, lab: Lab) -> None:
        curves = {}
        for rate, (weights, gap) in _MIXTURES.items():
            published = round(hashing_limit(rate) - gap, 4)
            code = f"quantum-turbo:inner=qurc,outer=qsbc,weights={list(weights)},length={lab.size(504, 2016)}".replace(
                " ", ""
            )
            if lab.full:
                code = lab.exit_chart(code, p=published, symbols=20_000, fit=True).code
            noise = [round(published + step * _READING, 4) for step in (-3, -2, -1, 0, 1, 2)]
            growth = 8 if weights[-1] else 40
            points = list(lab.run(code=code, decoder="turbo:iterations=16", p=noise, shots=16, growth=growth))
            passes_at = partial(lab.noise_at, rate=1e-3, metric="qubit_error")
            found = narrowed(lab, points, passes_at, published, _READING, code=code, shots=16, growth=growth)
            curves[f"rate {rate}"] = points
            claim = f"p at a qubit error rate of 1e-3, rate {rate}"
            lab.compare(claim, published, found if lab.full else None, within=_READING)
        lab.draw("Mixtures of short blocks, with the unity-rate inner code", curves, metric="qubit_error")
        lab.mark([hashing_limit(rate) - gap for rate, (_, gap) in _MIXTURES.items()], 1e-3)


_SHARES = (0, 0.01, 0.1, 1)  # of p, on the receiver's halves


@plugin
class NoisyEbits(Study):
    """How much of the gain from entanglement is left when the receiver's halves have errors too."""

    panels = 3

    def run(self, lab: Lab) -> None:
        self._capacities(lab)
        turbo = f"quantum-turbo:length={lab.size(100, 500)}"
        self._scheme(lab, "Turbo codes of rate 1/9", turbo, f"{turbo},inner=pto1r", "turbo", (0.08, 0.34), 48)
        ldpc = "bp4:supernode=true"
        self._scheme(lab, "LDPC codes of rate 1/2", "assisted-ldpc", "bicycle", ldpc, (0.01, 0.15), 200)

    def _capacities(self, lab: Lab) -> None:
        noise = np.linspace(0, 0.4, 41)
        lines = {
            f"ebit = {share:g} p, {kind}": (
                noise,
                [info(f"superdense:p={p},ebit={share * p},ebit_noise={kind}")["capacity_by_symbol"] for p in noise],
            )
            for share, kind in (*((share, "depolarizing") for share in _SHARES), (1, "phase"))
        }
        flips = 2 * noise[1:] / 3
        lines["without entanglement"] = noise[1:], list(1 + flips * np.log2(flips) + (1 - flips) * np.log2(1 - flips))
        lab.lines("Superdense coding", lines, xlabel="p", ylabel="bits for each qubit sent")

    def _scheme(
        self, lab: Lab, title: str, assisted: str, plain: str, decoder: str, span: tuple[float, float], shots: int
    ) -> None:
        def descend(code: str, share: float) -> list[Point]:
            points: list[Point] = []
            for p in np.geomspace(span[1], span[0], lab.size(10, 24)).round(4).tolist():
                channel = f"depolarizing:p={p},ebit={share * p:.3g}"
                points += lab.run(code=code, channel=channel, decoder=decoder, shots=shots, max_errors=6, growth=8)
                if points[-1].metrics["block_error"].high < 0.1 or not points[-1].errors:
                    break
            return points

        curves = {f"ebit = {share:g} p": descend(assisted, share) for share in _SHARES}
        curves["without ebits"] = descend(plain, 0)
        lab.draw(title, curves, x="p")
        *noisy, unassisted = (lab.noise_at(points, 0.1) or Interval(0, 0, 1) for points in curves.values())
        for share, found in zip(_SHARES, noisy, strict=True):
            lab.less(
                f"{title}: p at a word error rate of 0.1 is higher with ebit = {share:g} p than without ebits",
                unassisted,
                found,
                kind="own",
            )


_BCH = ("quantum-bch:m=3,t=1", "quantum-bch:m=4,t=1", "quantum-bch:m=5,t=2", "quantum-bch:m=5,t=3")
_POLAR = ("quantum-polar:n=16,k=2", "quantum-polar:n=32,k=8")
_ROUNDS = 2


@plugin
class GrandSequels(Study):
    """Chandra's next steps: GRAND with faulty syndrome extraction, and on asymmetric channels, beside `auto`."""

    panels = 4

    def run(self, lab: Lab) -> None:
        curves = self._faulty(lab, "BCH", _BCH)
        for decoder in ("grand", "auto"):
            pair = (figure(curves[f"{size}, {decoder}"], p=0.008) for size in ("[[31,1,7]]", "[[31,11,5]]"))
            lab.less(f"with faulty syndromes and `{decoder}`, distance 7 still beats 5", *pair, kind="own")
        self._faulty(lab, "Polar", _POLAR)
        self._asymmetric(lab)

    def _faulty(self, lab: Lab, family: str, codes: tuple[str, ...]) -> dict[str, Results]:
        curves = {}
        for code in codes:
            memory = f'memory:code="{code}",rounds={_ROUNDS}'
            for decoder in ("grand", "auto"):
                noise = (0.002, 0.004, 0.008, 0.016)
                points = lab.run(code=memory, decoder=decoder, p=noise, shots=20_000, max_errors=30, growth=20)
                curves[f"{make_code(code).size_in_words}, {decoder}"] = points
        lab.draw(f"{family} codes, {_ROUNDS} rounds with flips of each syndrome bit at p", curves)
        return curves

    def _asymmetric(self, lab: Lab) -> None:
        def run(code: str, decoder: str) -> list[Point]:
            channels = [f"biased:p=0.02,eta={eta}" for eta in (0.5, 3, 10, 30, 100)]
            return list(lab.run(code=code, channel=channels, decoder=decoder, shots=10**5, max_errors=100, growth=20))

        # The paper's decoder guesses X and Z errors apart, whatever the channel.
        curves = {
            f"{points[0].code.size}, {decoder}": points
            for code in (_BCH[0], _BCH[2], "quantum-bch:m=6,t=2")
            for decoder in ("grand", "auto")
            for points in [run(code, decoder)]
        }
        lab.draw("BCH codes at p = 0.02", curves, x="eta")
        curves = {
            f"{checks} X checks, {decoder}": run(f"{_POLAR[1]},x_checks={checks}", decoder)
            for checks in (12, 16, 20)
            for decoder in ("grand", "auto")
        }
        lab.draw("The [[32,8]] polar code at p = 0.02", curves, x="eta")
        even, uneven = (curves[f"{checks} X checks, grand"] for checks in (12, 16))
        lab.less(
            "under bias, more X checks than Z checks help", figure(uneven, eta=30), figure(even, eta=30), kind="own"
        )
        lab.less(
            "without bias, equal numbers are better",
            *(figure(curve(one, eta=0.5)) for one in (even, uneven)),
            kind="own",
        )

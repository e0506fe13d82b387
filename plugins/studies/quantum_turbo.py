"""Babar's chapter 6."""

import numpy as np

from framework import Lab, Study, exit_chart, info, plugin

from .classical import draw_iterations
from .selecting import curve, figure

_UNASSISTED, _ASSISTED = "quantum-turbo:inner=pto1r", "quantum-turbo"
_OPTIMIZED, _IRREGULAR = "quantum-turbo:inner=optimized-inner,outer=optimized-outer", "quantum-turbo:outer=qircc"


@plugin
class QuantumExit(Study):
    """Babar's Figs. 6.1, 6.11, 6.12, 6.14, 6.15, 6.19 and 6.20: hashing bounds and EXIT charts."""

    panels = 6

    def run(self, lab: Lab) -> None:
        self._hashing(lab)
        symbols, charts = lab.size(36_000, 10**6), {}
        for number, code, noise, threshold in (
            ("6.11", _UNASSISTED, (0.12, 0.13, 0.14), 0.125),
            ("6.14", _ASSISTED, (0.3, 0.33), 0.31),
            ("6.15", _OPTIMIZED, (0.34, 0.35), 0.35),
            ("6.20", _IRREGULAR, (0.34, 0.345), 0.345),
        ):
            chart = charts[code] = exit_chart(
                f"{code}{',' if ':' in code else ':'}length={lab.size(3000, 10_000)}", p=noise, symbols=symbols
            )
            chart.plot(ax=(axes := lab.panel()))
            axes.set_title(f"Fig. {number}: {code}", fontsize=9)
            lab.compare(f"{number}: threshold", threshold, chart.threshold, within=0.01)
        lab.compare("6.6.3: the limit at rate 1/9", 0.16028, charts[_UNASSISTED].limit, within=1e-4)
        lab.compare("6.6.3: the same with 2/3 ebits", 0.3779, charts[_ASSISTED].limit, within=1e-4)
        for number, code in (("6.12", _UNASSISTED), ("6.20", _IRREGULAR)):
            lab.less(
                f"{number}: a trajectory below the threshold ends at 1",
                0.99,
                charts[code].tunnels[0].trajectories[0][-1][1],
            )
        lab.less(
            "6.14: the unassisted inner curve stops short of (1,1)",
            charts[_UNASSISTED].tunnels[-1].inner.extrinsics[-1],
            0.99,
        )
        lab.less("6.14: the assisted one reaches it", 0.99, charts[_ASSISTED].tunnels[-1].inner.extrinsics[-1])
        axes = lab.panel("Fig. 6.19: the QIRCC subcodes, axes swapped")
        for index in range(1, 11):
            code = f"quantum-turbo:outer=qircc-{index},length=1200"
            outer = exit_chart(code, p=0.2, symbols=symbols // 10).tunnels[0].outer
            axes.plot(
                outer.extrinsics,
                outer.priors,
                "-" if index <= 5 else ":",
                color=f"C{(index - 1) % 5}",
                label=f"subcode {index}",
            )
            rate = 3 * info(code)["design_rate"]
            lab.compare(
                f"6.19: area of subcode {index}, (1 - rate) / 2", round((1 - rate) / 2, 3), outer.area, within=0.02
            )
        axes.set(xlabel="extrinsic", ylabel="a priori")
        axes.legend(fontsize=7)

    def _hashing(self, lab: Lab) -> None:
        axes, noise = lab.panel("Fig. 6.1: hashing bounds"), np.linspace(0, 0.5, 201)
        # Both bounds are the capacity of the 4-ary channel that superdense coding makes, shifted or halved.
        capacity = np.array([info(f"superdense:p={p}")["capacity_by_symbol"] for p in noise])
        for name, rates, published in (
            ("unassisted", capacity - 1, 0.095),
            ("maximally entangled", capacity / 2, 0.25),
        ):
            axes.plot(noise, rates.clip(0), label=name)
            lab.compare(
                f"6.1: limit at rate 0.4, {name}",
                published,
                float(np.interp(0.4, rates[::-1], noise[::-1])),
                within=0.005,
            )
        axes.set(xlabel="p", ylabel="rate")
        axes.legend(fontsize=8)


@plugin
class QuantumTurbo(Study):
    """Babar's Figs. 6.13, 6.16, 6.17, 6.21 and 6.22: error rates of quantum turbo codes."""

    panels = 4

    def run(self, lab: Lab) -> None:
        each, longer = "block_error_by_iteration", "turbo:iterations=15"
        plain = lab.run(code=_UNASSISTED, decoder="turbo", p=(0.11, 0.12, 0.125, 0.13, 0.14), shots=96, metric=each)
        draw_iterations(lab, "Fig. 6.13: PTO1R-PTO1R", plain, "block_error", (1, 2, 4, 6, 8))
        lab.compare("6.13: the cliff, at a word error rate of 0.5", 0.125, lab.noise_at(plain, 0.5), within=0.005)
        lengths = lab.run(
            code=_OPTIMIZED,
            sweep={"code.length": (500, 1000, 4000)},
            decoder=longer,
            p=(0.33, 0.34, 0.35),
            shots=200,
            max_errors=60,
        )
        lab.draw("Fig. 6.16: the optimized pair", lengths)
        short, long = (figure(lengths, f"{_OPTIMIZED},length={length}", p=0.34) for length in (500, 4000))
        lab.less("6.16: below the threshold, a longer interleaver is better", long, short)
        irregular = lab.run(
            code=_IRREGULAR, decoder=longer, p=(0.322, 0.33, 0.34, 0.345, 0.35), shots=2000, max_errors=40, metric=each
        )
        draw_iterations(lab, "Fig. 6.21: PTO1REA-QIRCC", irregular, "block_error", (4, 6, 8, 10, 15))
        lab.compare("6.21: the cliff, at a word error rate of 0.5", 0.345, lab.noise_at(irregular, 0.5), within=0.005)
        assisted = lab.run(code=_ASSISTED, decoder="turbo", p=(0.29, 0.3, 0.31, 0.32, 0.33), shots=3000, max_errors=40)
        lab.draw("Figs. 6.17 and 6.22", [*assisted, *curve(lengths, f"{_OPTIMIZED},length=1000"), *irregular])
        lab.compare("6.17: the cliff of PTO1REA-PTO1R", 0.31, lab.noise_at(assisted, 0.5), within=0.005)
        lab.less(
            "6.17: the optimized pair beats it",
            figure(lengths, f"{_OPTIMIZED},length=1000", p=0.33),
            figure(assisted, p=0.33),
        )
        lab.compare("6.22: PTO1REA-PTO1R at p=0.29", 1e-3, figure(assisted, p=0.29), factor=3)
        lab.compare(
            "6.22: PTO1REA-QIRCC at p=0.322",
            1e-3,
            figure(irregular, p=0.322),
            factor=3,
            unless="Ours passes 1e-3 between 0.322 and 0.327, where the curve falls more than tenfold.",
        )

"""Babar's chapter 6. Its thresholds were sought in steps of 0.005, and its distances are printed in steps of 0.1 dB."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from framework import Explanation, Interval, Lab, Point, Study, info, make_channel, make_code, plugin

from .measuring import EXIT_AXES, Charts, after, as_metric, passing, swapped
from .selecting import curve, figure

_UNASSISTED, _ASSISTED = "quantum-turbo:inner=pto1r", "quantum-turbo:inner=pto1rea"
_OPTIMIZED, _IRREGULAR = "quantum-turbo:inner=optimized-inner,outer=optimized-outer", "quantum-turbo:outer=qircc"
_LIMIT, _STEP = 0.3779, 0.005
_HALF_A_DIGIT = 0.004  # 0.05 dB, in p
_NO_FLOOR = (
    "The printed seeds give the printed threshold, but a floor over ten times lower than the thesis's, as does their "
    "union bound. The study open-choices rules out the interleaver and the frame's end; the cause is not known."
)
_WHY = {
    "6.16: word error floor with N = 1,500, at p=0.3": Explanation(_NO_FLOOR, 0, 1e-3),
    "6.16: word error floor with N = 12,000, at p=0.3": Explanation(_NO_FLOOR, 0, 5e-4),
    "Table 6.6: p at a word error rate of 0.01, optimized (0.8 dB)": Explanation(_NO_FLOOR, 0.325, 0.334),
}


def _compare(
    lab: Lab, claim: str, published: float, ours: Interval | float | None, *, within: float = 0, factor: float = 1
) -> None:
    lab.compare(claim, published, ours, within=within, factor=factor, unless=_WHY.get(claim, ""))


@plugin
class QuantumExit(Study):
    """Babar's Figs. 6.1, 6.11, 6.12, 6.14, 6.15, 6.19 and 6.20: hashing bounds and EXIT charts."""

    panels = 7

    def run(self, lab: Lab) -> None:
        self._hashing(lab)
        symbols, length = lab.size(30_000, 200_000), lab.size(1000, 10_000)

        def charts(code: str, *noise: float) -> Charts:
            return Charts(lab, f"{code},length={length}", p=noise, symbols=symbols)

        plain, assisted = charts(_UNASSISTED, 0.12, 0.13, 0.14), charts(_ASSISTED, 0.3, 0.31, 0.33)
        plain.draw(lab, "Fig. 6.11: PTO1R-PTO1R; published threshold 0.125")
        _compare(lab, "6.11: threshold of PTO1R-PTO1R", 0.125, plain.threshold, within=_STEP)
        # Trajectories need the long interleaver of the thesis.
        marginal = Charts(lab, f"{_UNASSISTED},length=10000", p=[0.125], symbols=symbols // 10)
        marginal.draw(lab, "Fig. 6.12: trajectories at p = 0.125")
        inners = {
            f"{name}, p = {tunnel.noise}": (tunnel.inner.priors, tunnel.inner.extrinsics)
            for name, found in (("PTO1R", plain), ("PTO1REA", assisted))
            for tunnel in found.first.tunnels
        }
        lab.lines("Fig. 6.14: inner curves with and without ebits", inners, **EXIT_AXES)
        ends = [found.figure(lambda chart: chart.tunnels[-1].inner.extrinsics[-1]) for found in (plain, assisted)]
        lab.less("6.14: the unassisted inner curve stops short of (1,1)", ends[0], 0.99)
        lab.less("6.14: the assisted one reaches it", 0.99, ends[1])
        _compare(lab, "Table 6.6: threshold of PTO1REA-PTO1R", 0.31, assisted.threshold, within=_STEP)
        optimized = charts(_OPTIMIZED, 0.35)
        optimized.draw(lab, "Fig. 6.15: the optimized pair at its published threshold")
        _compare(lab, "6.15: threshold of the optimized pair", 0.35, optimized.threshold, within=_STEP)
        self._subcodes(lab, symbols // 10)
        irregular = Charts(lab, f"{_IRREGULAR},length=10000", p=(0.34, 0.345), symbols=symbols)
        irregular.draw(lab, "Fig. 6.20: PTO1REA-QIRCC; published threshold 0.345")
        _compare(lab, "6.20: threshold of PTO1REA-QIRCC", 0.345, irregular.threshold, within=_STEP)
        for number, found in (("6.12", marginal), ("6.20", irregular)):
            end = max(steps[-1][1] for steps in found.first.tunnels[0].trajectories)
            claim = f"{number}: a trajectory at p={found.first.tunnels[0].noise} ends at 1"
            lab.less(claim, 0.99, end, unless=_WHY.get(claim, ""))
        _compare(lab, "6.6.3: the limit at rate 1/9 with 2/3 ebits", _LIMIT, assisted.first.limit, within=5e-5)

    def _subcodes(self, lab: Lab, symbols: int) -> None:
        lines = {}
        for index in range(1, 11):
            code = f"quantum-turbo:outer=qircc-{index},length=1200"
            outer = lab.exit_chart(code, p=0.2, symbols=symbols).tunnels[0].outer
            lines[f"subcode {index}"], rate = swapped(outer), 3 * info(code)["design_rate"]
            claim = f"6.19: area of subcode {index} is (1 - rate) / 2"
            lab.compare(claim, round((1 - rate) / 2, 3), outer.area, within=0.02, kind="own")
        lab.lines("Fig. 6.19: the QIRCC subcodes (the text gives no values)", lines, **EXIT_AXES)

    def _hashing(self, lab: Lab) -> None:
        noise, published = np.linspace(0, 0.5, 201), {"unassisted": 0.095, "maximally entangled": 0.25}
        # Both bounds are the capacity of the 4-ary channel that superdense coding makes, shifted or halved.
        capacity = np.array([info(f"superdense:p={p}")["capacity_by_symbol"] for p in noise])
        bounds = dict(zip(published, (capacity - 1, capacity / 2), strict=True))
        lines = {name: (noise, rates.clip(0)) for name, rates in bounds.items()}
        lab.lines("Fig. 6.1: hashing bounds", lines, xlabel="p", ylabel="rate")
        lab.mark(list(published.values()), 0.4)
        for name, rates in bounds.items():
            limit = float(np.interp(0.4, rates[::-1], noise[::-1]))
            _compare(lab, f"6.1: limit at rate 0.4, {name}", published[name], limit, within=_STEP)


def _union(code: str, p: float) -> dict[str, float]:
    return {bound.metric: bound.value for bound in make_code(code).bounds(make_channel("depolarizing", p=p))}


def _draw_iterations(lab: Lab, title: str, points: Sequence[Point], counts: Sequence[int]) -> None:
    lab.draw(title, {f"I = {count}": after(points, "block_error", count) for count in counts})


def _draw_both_rates(lab: Lab, title: str, curves: dict[str, list[Point]]) -> None:
    both = {
        f"{name}, {words}": as_metric(points, metric, "block_error")
        for name, points in curves.items()
        for words, metric in (("WER", "block_error"), ("QBER", "qubit_error"))
    }
    lab.draw(title, both).set(ylabel="word or qubit error rate")


@plugin
class QuantumTurbo(Study):
    """Babar's Figs. 6.13, 6.16, 6.17, 6.21 and 6.22 and Table 6.6: error rates of quantum turbo codes."""

    panels = 6

    def run(self, lab: Lab) -> None:
        def run(code: str, iterations: int, noise: Sequence[float]) -> list[Point]:
            return list(
                lab.run(
                    code=code,
                    decoder=f"turbo:iterations={iterations}",
                    metric="block_error_by_iteration",
                    p=noise,
                    shots=32,
                    max_errors=8,
                    growth=12,
                )
            )

        plain = run(_UNASSISTED, 8, (0.1, 0.11, 0.115, 0.12, 0.125, 0.13, 0.14))
        _draw_iterations(lab, "Fig. 6.13: PTO1R-PTO1R", plain, (1, 2, 4, 6, 8))
        lab.mark(0.125, 0.5)
        _compare(lab, "6.13: the cliff, at a word error rate of 0.5", 0.125, lab.noise_at(plain, 0.5), within=_STEP)
        self._lengths(lab)
        designs = {
            "PTO1REA-PTO1R": run(_ASSISTED, 8, (0.305, 0.31, 0.315, 0.32, 0.33)),
            "optimized": run(_OPTIMIZED, 15, (0.33, 0.335, 0.34, 0.35, 0.36)),
            "PTO1REA-QIRCC": run(_IRREGULAR, 15, (0.34, 0.345, 0.35, 0.36)),
        }
        for name, cliff in (("PTO1REA-PTO1R", 0.31), ("PTO1REA-QIRCC", 0.345)):
            _compare(lab, f"6.17, 6.21: the cliff of {name}", cliff, lab.noise_at(designs[name], 0.5), within=_STEP)
        lab.less(
            "6.17: the optimized pair converges at more noise",
            *(figure(designs[name], p=0.33) for name in ("optimized", "PTO1REA-PTO1R")),
        )
        marks = self._table(lab, designs)
        floors = {
            name: self._floor(lab, code, 0.28)
            for name, code in (("PTO1REA-PTO1R", _ASSISTED), ("optimized", _OPTIMIZED))
        }
        bounds = {name: _union(code, 0.28) for name, code in (("PTO1REA-PTO1R", _ASSISTED), ("optimized", _OPTIMIZED))}
        claim = "6.17: the optimized pair has the higher floor, by the union bound"
        lab.less(claim, *(one["block_error"] for one in bounds.values()))
        lab.less(
            "Table 6.6: its floor keeps it from a word error rate of 1e-3",
            1e-3,
            floors["optimized"].metrics["block_error"],
            kind="value",
            unless=Explanation(_NO_FLOOR, 3, math.inf),
        )
        lab.less(
            "6.17: the qubit error floor of PTO1REA-PTO1R is below 1e-6, by the union bound",
            bounds["PTO1REA-PTO1R"]["qubit_error"],
            1e-6,
            kind="value",
        )
        for name, point in floors.items():
            designs[name].append(point)
        _draw_both_rates(
            lab, "Fig. 6.17: the optimized pair against PTO1REA-PTO1R", {name: designs[name] for name in floors}
        )
        lab.mark(*zip(*marks[:3], strict=True))
        _draw_iterations(lab, "Fig. 6.21: PTO1REA-QIRCC", designs["PTO1REA-QIRCC"], (4, 6, 8, 10, 15))
        lab.mark(0.345, 0.5)
        lab.draw("Fig. 6.22: the three designs", designs)
        lab.mark(*zip(*marks, strict=True))
        self._short_floor(lab)

    def _short_floor(self, lab: Lab) -> None:
        """The bound beside the decoder, on a frame that is short enough for splitting."""
        simulate = partial(lab.run, code=f"{_OPTIMIZED},length=20", decoder="turbo:iterations=15")
        direct = simulate(p=(0.15, 0.2, 0.25), shots=2000, max_errors=10, growth=30)
        split = simulate(p=(0.05, 0.1), method="splitting:chains=64,moves=8", shots=2e4, growth=20)
        lab.draw("The optimized pair on 20 logical qubits, and its union bound", [*direct, *split], bounds=True)

    def _floor(self, lab: Lab, code: str, p: float, errors: int = 3, shots: int = 400) -> Point:
        decoder = f"turbo:iterations={8 if code == _ASSISTED else 15}"
        return lab.run(code=code, decoder=decoder, p=p, shots=shots, max_errors=errors, growth=30)[0]

    def _lengths(self, lab: Lab) -> None:
        curves = {}
        for length in (500, 1000, 2000, 4000):
            found = lab.run(
                code=f"{_OPTIMIZED},length={length}",
                decoder="turbo:iterations=15",
                p=(0.32, 0.33, 0.34, 0.35),
                shots=16_000 // length * 2,
                max_errors=5,
                growth=12,
            )
            floor = self._floor(
                lab,
                f"{_OPTIMIZED},length={length}",
                0.3,
                3 if length == 500 else 1,
                270 if length in (500, 4000) else 80,
            )
            curves[f"N = {3 * length:,}"] = [floor, *found]
        _draw_both_rates(lab, "Fig. 6.16: the optimized pair", curves)
        lab.mark(0.3, [1e-2, 2e-3])
        short, long = curves["N = 1,500"], curves["N = 12,000"]
        # The thesis prints one digit and no p. At 0.3 every length is clear of its cliff.
        for name, points, floor_rate in (("1,500", short, 1e-2), ("12,000", long, 2e-3)):
            _compare(
                lab, f"6.16: word error floor with N = {name}, at p=0.3", floor_rate, figure(points, p=0.3), factor=2
            )
        for metric, words in (("block_error", "word"), ("qubit_error", "qubit")):
            pair = (figure(curve(points, p=0.33), metric=metric) for points in (long, short))
            lab.less(f"6.16: at p=0.33 the longer interleaver has fewer {words} errors", *pair)

    def _table(self, lab: Lab, designs: dict[str, list[Point]]) -> list[tuple[float, float]]:
        """Adds its points to the curves, and returns the published ones."""
        marks = []
        for name, code, rate, gap in (
            ("PTO1REA-PTO1R", _ASSISTED, 1e-2, 1.1),
            ("PTO1REA-PTO1R", _ASSISTED, 1e-3, 1.15),
            ("optimized", _OPTIMIZED, 1e-2, 0.8),
            ("PTO1REA-QIRCC", _IRREGULAR, 1e-2, 0.6),
            ("PTO1REA-QIRCC", _IRREGULAR, 1e-3, 0.7),
        ):
            p, decoder = round(_LIMIT / 10 ** (gap / 10), 4), f"turbo:iterations={8 if code == _ASSISTED else 15}"
            found, points = passing(
                lab,
                rate,
                p,
                _HALF_A_DIGIT,
                errors=1,
                growth=30 if rate > 1e-3 else 12,
                code=code,
                decoder=decoder,
                metric="block_error_by_iteration",
            )
            _compare(
                lab, f"Table 6.6: p at a word error rate of {rate:g}, {name} ({gap} dB)", p, found, within=_HALF_A_DIGIT
            )
            designs[name] += points
            marks.append((p, rate))
        return marks

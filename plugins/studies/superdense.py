"""Babar's chapter 3. Its values of p are read off plots, in steps of 0.0025, and its thresholds in steps of 0.005."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from framework import Explanation, Interval, Lab, Point, Study, info, plugin

from .measuring import EXIT_AXES, Charts, after, combined, decibels, is_clear_of, narrowed, settled, swapped

_READING, _THRESHOLD, _BER = 0.0025, 0.005, 1e-4
_BIT_LIMITS, _SYMBOL_LIMIT = {2: 0.165, 3: 0.11}, 0.1875
_SUBCODES = 17
_FINE_STEP = 0.00125
_WEAKER = "The 17 subcodes are not printed, and ours are a little weaker on frames of this length."
_COARSE = "The gap is below the step of 0.0025 in which the thesis reads p, but our allowance has to be narrower."
_BY_ITERATION = ["bit_error_by_iteration", "block_error_by_iteration"]
_WHY = {
    "3.8: p gained from 16 to 32 iterations": Explanation(
        f"{_WEAKER} After 32 iterations they end 0.006 short of Table 3.6, which is what is missing here.",
        0.004,
        0.0075,
    ),
    "3.11: area under the inner curve": Explanation(
        "The printed area is the capacity for each coded bit, to four digits. A curve has exactly that area only if "
        "its a-priori channel erases, and ours is measured with Gaussian priors.",
        0.512,
        0.518,
    ),
    "Table 3.6: p at BER 1e-4, IRCC-URC, 2SD (0.6 dB)": Explanation(_WEAKER, 0.135, 0.1412),
    "Table 3.6: p at BER 1e-4, IRCC-URC, 3SD (0.75 dB)": Explanation(_WEAKER, 0.087, 0.0901),
    "3.19: p at BER 1e-4, IRCC, I = 32 (1.2 dB)": Explanation(_WEAKER, 0.135, 0.1395),
    "Table 3.6: p at BER 1e-4, turbo, 2SD (1.9 dB)": Explanation(
        "The baseline's polynomials and puncturing are not printed, and ours do better.", 0.115, 0.126
    ),
    "Table 3.8: p at BER 1e-4, CC(2,1,3), I = 2 (5.7 dB)": Explanation(_COARSE, 0.048, 0.0495),
    "Table 3.8: p at BER 1e-4, CC(2,1,4), I = 2 (5.5 dB)": Explanation(_COARSE, 0.0538, 0.0553),
}


def _irregular(qubits: int = 2) -> str:
    return f"ircc-urc:by_bits=true,symbol_bits={qubits}"


def _steps(first: float, last: float, step: float) -> list[float]:
    return [round(float(p), 5) for p in np.arange(first, last + step / 2, step)]


def _curve(lab: Lab, code: str, qubits: int, iterations: int, slope: list[float], cliff: list[float]) -> list[Point]:
    """On the slope, bit errors come one by one. Near the cliff they come as rare failed frames, which takes more.

    Its points include the ends of the allowances.
    """
    simulate = partial(
        lab.run, code=code, channel=f"superdense:qubits={qubits}", decoder=f"turbo:iterations={iterations}"
    )
    found = simulate(p=slope, metric=_BY_ITERATION, shots=16, growth=12)
    return [*found, *simulate(p=cliff, metric=_BY_ITERATION, shots=32, max_errors=2, growth=40)]


def _irregular_curve(lab: Lab, qubits: int) -> list[Point]:
    slope = [0.002, 0.005, *_steps(0.01, 0.025, 0.0025), *_steps(0.03, 0.13 if qubits == 2 else 0.075, 0.005)]
    cliff = (
        [0.135, 0.1395, 0.1412, 0.1445, 0.1462, 0.15, 0.155]
        if qubits == 2
        else [0.08, 0.085, 0.0875, 0.0901, 0.0925, 0.0951, 0.1, 0.105]
    )
    return _curve(lab, _irregular(qubits), qubits, 32, slope, cliff)


def _regular_curve(lab: Lab, generators: str) -> list[Point]:
    slope = [0.005, 0.01, 0.02, 0.03, 0.04, *_steps(0.0455, 0.0575, 0.002), *_steps(0.06, 0.13, 0.01)]
    return _curve(lab, f"cc-urc:generators=[{generators}]", 2, 20, slope, _steps(0.1365, 0.1615, 0.005))


def _turbo_curve(lab: Lab, qubits: int) -> list[Point]:
    slope, cliff = (
        ([0.104, 0.109], _steps(0.114, 0.134, 0.005)) if qubits == 2 else ([0.055], _steps(0.0638, 0.0888, 0.005))
    )
    return _curve(lab, "turbo:puncture=true,length=15000", qubits, 16, slope, cliff)


def _noise(lab: Lab, points: Sequence[Point], iterations: int) -> Interval | None:
    return lab.noise_at(after(points, "bit_error", iterations), _BER, "bit_error")


def _compare_noise(
    lab: Lab, claim: str, published: float, points: list[Point], iterations: int, within: float = _READING
) -> None:
    passes_at = partial(_noise, lab, iterations=iterations)
    size = {"metric": _BY_ITERATION, "shots": 32, "max_errors": 2}
    _compare(lab, claim, published, narrowed(lab, points, passes_at, published, within, growth=25, **size), within)


def _compare_gain(lab: Lab, points: Sequence[Point], counts: tuple[int, int], published: float, within: float) -> None:
    """While the gain is too near an edge of the allowance, the curve at each number of iterations gets finer points."""
    curves = {count: {point.channel.settings["p"]: point for point in points} for count in counts}

    def measure(effort: float) -> Interval | None:
        for count, curve in curves.items() if lab.full and effort >= 1 else ():
            if near := _noise(lab, list(curve.values()), count):
                middle = round(near.value / _FINE_STEP) * _FINE_STEP
                finer = _steps(middle - _FINE_STEP, middle + _FINE_STEP, _FINE_STEP)
                found = lab.run(
                    code=_irregular(),
                    channel="superdense:qubits=2",
                    decoder=f"turbo:iterations={count}",
                    p=finer,
                    metric=_BY_ITERATION,
                    shots=32,
                    growth=8 * effort,
                )
                curve.update(zip(finer, found, strict=True))
        start, end = (_noise(lab, list(curve.values()), count) for count, curve in curves.items())
        return combined(end, start, lambda a, b: a - b) if start and end else None

    found = settled(lab, measure, lambda gain: is_clear_of(gain, published - within, published + within))
    _compare(lab, f"3.8: p gained from {counts[0]} to {counts[1]} iterations", published, found, within)


def _shown(points: Sequence[Point], iterations: int) -> list[Point]:
    """From the last point without errors on."""
    found = sorted(after(points, "bit_error", iterations), key=lambda point: point.channel.settings["p"])
    first = next((index for index, point in enumerate(found) if point.metrics["bit_error"].value), 0)
    return found[max(first - 1, 0) :]


def _draw_iterations(lab: Lab, title: str, points: Sequence[Point], counts: Sequence[int]) -> None:
    curves = {f"I = {count}": _shown(points, count) for count in counts}
    lab.draw(title, curves, metric="bit_error").set(xscale="linear", ylim=(1e-6, 0.5))


def _draw_distances(lab: Lab, title: str, points: Sequence[Point], limit: float, counts: Sequence[int]) -> None:
    found = {count: noise for count in counts if (noise := _noise(lab, points, count))}
    line = list(found), [decibels(limit, noise.value) for noise in found.values()]
    lab.lines(title, {"ours": line}, xlabel="iterations", ylabel=f"dB from p = {limit} at a BER of 1e-4")


def _capacities(lab: Lab, title: str) -> dict[tuple[int, str], float]:
    """Draws them, and returns the p at which each meets the rate of a code of rate 1/2."""
    noise = np.linspace(0, 0.4, 161)
    curves = {
        (qubits, kind): [facts[f"capacity_by_{kind}"] for facts in table]
        for qubits in (2, 3)
        for table in [[info(f"superdense:qubits={qubits},p={p}") for p in noise]]
        for kind in ("symbol", "bit")
    }
    lines = {f"{qubits}SD by {kind}s": (noise, values) for (qubits, kind), values in curves.items()}
    lab.lines(title, lines, xlabel="p", ylabel="bits for each use")
    return {key: float(np.interp(values[0] / 2, values[::-1], noise[::-1])) for key, values in curves.items()}


def _compare(lab: Lab, claim: str, published: float, ours: Interval | float | None, within: float = _READING) -> None:
    lab.compare(claim, published, ours, within=within, unless=_WHY.get(claim, ""))


@plugin
class Superdense(Study):
    """Babar's Figs. 3.5 to 3.14 and Table 3.6: bit-based codes for superdense links."""

    panels = 10

    def run(self, lab: Lab) -> None:
        limits, symbols = _capacities(lab, "Fig. 3.5: capacities"), lab.size(20_000, 400_000)
        lab.mark([_SYMBOL_LIMIT, *_BIT_LIMITS.values()], [1, 1, 0.75])
        _compare(lab, "3.5: limit of 2SD by symbols", _SYMBOL_LIMIT, limits[2, "symbol"])
        _compare(lab, "3.5: limit of 2SD by bits", _BIT_LIMITS[2], limits[2, "bit"])
        _compare(lab, "3.5: limit of 3SD by bits, printed to two digits", _BIT_LIMITS[3], limits[3, "bit"], 0.005)
        self._subcodes(lab, symbols // 10)
        two = self._irregular(lab, 2, ("3.7", "3.8", "3.9"), 0.15, 0.531, symbols)
        for fewer, more, gain in ((8, 16, 0.0225), (16, 32, 0.01)):
            _compare_gain(lab, two, (fewer, more), gain, 2 * _READING if gain > 0.02 else _READING)
        regular = Charts(lab, f"{_irregular()},weights={_only(8)}", p=(0.125, 0.15), symbols=symbols)
        regular.draw(lab, "Fig. 3.10: one subcode alone; published threshold 0.125")
        _compare(lab, "3.10: threshold of a regular code", 0.125, regular.threshold, _THRESHOLD)
        three = self._irregular(lab, 3, ("3.11", "3.12", "3.13"), 0.1, 0.5209, symbols)
        curves, published = {}, []
        for qubits, irregular, gaps in ((2, two, (0.6, 1.9)), (3, three, (0.75, 2.2))):
            rivals = {"IRCC-URC": (irregular, 32), "turbo": (_turbo_curve(lab, qubits), 16)}
            for (name, (points, iterations)), gap in zip(rivals.items(), gaps, strict=True):
                curves[f"{name}, {qubits}SD, I = {iterations}"] = _shown(points, iterations)
                published.append(round(_BIT_LIMITS[qubits] / 10 ** (gap / 10), 4))
                claim = f"Table 3.6: p at BER 1e-4, {name}, {qubits}SD ({gap} dB)"
                _compare_noise(lab, claim, published[-1], points, iterations)
            if all(ends := [_noise(lab, *rival) for rival in reversed(rivals.values())]):
                lab.less(f"3.14: IRCC-URC bears more noise than turbo, {qubits}SD", *ends)  # type: ignore[arg-type]
        axes = lab.draw("Fig. 3.14: against turbo codes", curves, metric="bit_error")
        axes.set(xscale="linear", xlim=(0.05, 0.16), ylim=(1e-6, 0.5))
        lab.mark(published, _BER)

    def _subcodes(self, lab: Lab, symbols: int) -> None:
        lines = {}
        for index in range(_SUBCODES):
            chart = lab.exit_chart(f"{_irregular()},weights={_only(index)},length=1800", p=0.05, symbols=symbols)
            lines[f"{0.1 + index / 20:.2f}"] = swapped(chart.tunnels[0].outer)
        lab.lines("Fig. 3.6: our 17 subcodes by rate (the text gives no values)", lines, **EXIT_AXES)

    def _irregular(
        self, lab: Lab, qubits: int, figures: Sequence[str], threshold: float, area: float, symbols: int
    ) -> list[Point]:
        charts = Charts(lab, _irregular(qubits), f"superdense:qubits={qubits}", p=[threshold], symbols=symbols)
        charts.draw(lab, f"Fig. {figures[0]}: IRCC-URC-{qubits}SD at its published threshold")
        _compare(lab, f"{figures[0]}: threshold", threshold, charts.threshold, _THRESHOLD)
        # What the area claims is its excess over 0.5, and the allowance is a quarter of that.
        found = charts.figure(lambda chart: chart.tunnels[0].inner.area)
        _compare(lab, f"{figures[0]}: area under the inner curve", area, found, (area - 0.5) / 4)
        points, gap = _irregular_curve(lab, qubits), {2: 0.6, 3: 0.75}[qubits]
        _draw_iterations(lab, f"Fig. {figures[1]}: IRCC-URC-{qubits}SD", points, (1, 2, 8, 16, 32))
        lab.mark([0.0225, 0.142] if qubits == 2 else _BIT_LIMITS[3] / 10 ** (gap / 10), _BER)
        counts = (2, 3, 4, 6, 8, 12, 16, 24, 32)
        _draw_distances(
            lab, f"Fig. {figures[2]}: distance from capacity, {qubits}SD", points, _BIT_LIMITS[qubits], counts
        )
        lab.mark(32, gap)
        return points


def _only(subcode: int) -> str:
    return str([int(index == subcode) for index in range(_SUBCODES)]).replace(" ", "")


@plugin
class SuperdenseSymbols(Study):
    """Babar's Figs. 3.16 to 3.22 and Table 3.8: symbol-based codes for superdense links."""

    panels = 7

    def run(self, lab: Lab) -> None:
        codes = {"CC(2,1,2)": "7,5", "CC(2,1,3)": "17,15", "CC(2,1,4)": "31,36"}
        symbols = lab.size(20_000, 200_000)
        charts = {
            name: Charts(lab, f"cc-urc:generators=[{one}]", p=(0.15, 0.16), symbols=symbols)
            for name, one in codes.items()
        }
        charts["CC(2,1,4)"].draw(lab, "Fig. 3.16: the outer code (31,36), open at 0.15 and closed at 0.16")
        for name, found in charts.items():
            _compare(lab, f"3.16, 3.20: {name} converges at 0.15 but not at 0.16", 0.155, found.threshold, _THRESHOLD)
        curves = {name: _regular_curve(lab, generators) for name, generators in codes.items()}
        best, irregular = curves["CC(2,1,4)"], _irregular_curve(lab, 2)
        _draw_iterations(lab, "Fig. 3.17: CC-URC-2SD", best, (1, 2, 5, 10, 15, 20))
        lab.mark([0.0525, 0.149], _BER)
        _draw_distances(lab, "Fig. 3.18: distance from capacity", best, _SYMBOL_LIMIT, (2, 3, 4, 5, 7, 10, 15, 20))
        lab.mark([2, 20], [5.5, 1])
        rivals = {"CC-URC": (best, (2, 20)), "IRCC-URC": (irregular, (2, 32))}
        self._draw_pairs(lab, "Fig. 3.19: symbols against bits", rivals)
        lab.mark([0.0225, 0.0525, 0.142, 0.149], _BER)
        inner = charts["CC(2,1,4)"].first.tunnels[0].inner
        outers = {name: swapped(found.first.tunnels[0].outer) for name, found in charts.items()}
        lab.lines(
            "Fig. 3.20: three memories", outers | {"inner, p = 0.15": (inner.priors, inner.extrinsics)}, **EXIT_AXES
        )
        self._draw_pairs(lab, "Fig. 3.21: three memories", {name: (points, (2, 20)) for name, points in curves.items()})
        lab.mark([_SYMBOL_LIMIT / 10**0.57, 0.0525, 0.149], _BER)
        self._table(lab, curves, irregular)
        _capacities(lab, "Fig. 3.22: the designs at a BER of 1e-4")
        designs = [(best, 20, 1), (irregular, 32, 1), (_irregular_curve(lab, 3), 32, 0.75)]
        designs += [(_turbo_curve(lab, 2), 16, 1), (_turbo_curve(lab, 3), 16, 0.75)]
        ours = [(noise.value, rate) for points, count, rate in designs if (noise := _noise(lab, points, count))]
        lab.figure.axes[-1].plot(*np.reshape(ours, (-1, 2)).T, "k+", markersize=9, label="our five designs")
        lab.figure.axes[-1].set(xlim=(0.04, 0.22), ylim=(0.55, 1.3))
        lab.mark([0.149, 0.142, 0.0926, 0.1065, 0.0663], [1, 1, 0.75, 1, 0.75])

    def _draw_pairs(self, lab: Lab, title: str, rivals: dict[str, tuple[list[Point], tuple[int, int]]]) -> None:
        curves = {
            f"{name}, I = {count}": _shown(points, count)
            for name, (points, counts) in rivals.items()
            for count in counts
        }
        lab.draw(title, curves, metric="bit_error").set(xscale="linear", ylim=(1e-6, 0.5))

    def _table(self, lab: Lab, curves: dict[str, list[Point]], irregular: list[Point]) -> None:
        rivals = curves | {"IRCC": irregular}
        # Memories 3 and 4 are printed 0.002 apart, so they are allowed half of that.
        for name, gap, within in (("CC(2,1,3)", 5.7, 0.001), ("CC(2,1,4)", 5.5, 0.001), ("IRCC", 9.2, _READING)):
            published = round(_SYMBOL_LIMIT / 10 ** (gap / 10), 4)
            claim = f"Table 3.8: p at BER 1e-4, {name}, I = 2 ({gap} dB)"
            _compare_noise(lab, claim, published, rivals[name], 2, within)
        for name, points in curves.items():
            _compare_noise(lab, f"Table 3.8: p at BER 1e-4, {name}, I = 20 (1 dB)", 0.149, points, 20)
        _compare_noise(lab, "3.19: p at BER 1e-4, IRCC, I = 32 (1.2 dB)", 0.142, irregular, 32)
        early = {name: _noise(lab, points, 2) for name, points in rivals.items()}
        four, bits = early["CC(2,1,4)"], early["IRCC"]
        gain = combined(four, bits, decibels) if four and bits else None
        _compare(lab, "3.19: dB gained by symbols after 2 iterations", 3.7, gain, 0.5)  # 0.0025 on 0.0225
        for lower, higher in (("IRCC", "CC(2,1,2)"), ("CC(2,1,2)", "CC(2,1,3)"), ("CC(2,1,3)", "CC(2,1,4)")):
            if (one := early[lower]) and (other := early[higher]):
                claim = f"3.21: after 2 iterations {higher} bears more noise than {lower}"
                lab.less(claim, one, other, unless=_WHY.get(claim, ""))

"""Babar's sections 7.6 to 7.8: decoders of quantum LDPC codes.

Neither of its two codes is printed, so ours are other draws. A value of p that was read off a curve is allowed 5% on
the bicycle code and 3% on the assisted one, or half of the gain claimed if that is less.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from framework import Explanation, Interval, Lab, Point, Study, compile_decoder, make_code, plugin

from .measuring import are_apart, converted, is_clear_of, passing, settled
from .selecting import figure

_BICYCLE = "bicycle:deletion=last"
_PERTURBATIONS = 160  # the thesis gives no limit, and its iteration counts imply about this one
_PRIOR = (
    "With a prior of 2p/3 in place of p, which is what the binary decoder takes, the study open-choices meets the "
    "plain counts, and passes that of feedback. The thesis does not say what prior it gave its decoders."
)
_SOONER = (
    "Our unweighted decoder converges in fewer iterations than the thesis's, as in Table 7.11, and so loses less to a "
    "low limit. With 90 iterations, or with the weights, the two are alike."
)
_WEAKER = "The code is not printed, and our draw is weaker: all six of its values of p are 2% to 7% lower."
_WHY = {
    "Table 7.11: iterations, GF(4)": Explanation(_PRIOR, 3.3, 3.8),
    "Table 7.11: iterations, feedback": Explanation(_PRIOR, 4.1, 4.6),
    "Table 7.16: iterations at p=0.01075, GF(4)": Explanation(_PRIOR, 2.15, 2.4),
    "Table 7.16: iterations at p=0.014, feedback": Explanation(_PRIOR, 3.0, 3.3),
    "Table 7.15: p at 1e-3, 10 iterations, rho=1": Explanation(_SOONER, 0.0135, 0.0147),
    "Table 7.15: p at 1e-3, 20 iterations, rho=1": Explanation(_SOONER, 0.0157, 0.017),
    "Table 7.13: p at a word error rate of 1e-4, GF(4)": Explanation(_WEAKER, 0.0641, 0.0669),
    "Table 7.13: p at a word error rate of 1e-4, supernode": Explanation(_WEAKER, 0.076, 0.0824),
    "Table 7.13: p at a word error rate of 1e-4, supernode with feedback": Explanation(_WEAKER, 0.0878, 0.0917),
    "Table 7.16: iterations at p=0.082, feedback": Explanation(f"{_WEAKER} It so needs more retries there.", 7.5, 8),
}


def _decoders(feedbacks: int) -> dict[str, str]:
    plain = "bp4:schedule=flooding,iterations=90"
    return {
        "binary": "bp:schedule=flooding,iterations=90",
        "GF(4)": plain,
        "perturbation": f"{plain},retry=perturbation,retries={_PERTURBATIONS}",
        "feedback": f"{plain},retry=feedback,retries={feedbacks}",
        "supernode": f"{plain},supernode=true",
        "supernode with feedback": f"{plain},supernode=true,retry=feedback,retries={feedbacks}",
    }


def _renamed(curves: Mapping[str, list[Point]]) -> dict[str, list[Point]]:
    """For a panel of iterations, where a shot of the binary decoder counts its slower half."""
    return {name + ", the slower half" * (name == "binary"): points for name, points in curves.items()}


def _compare(
    lab: Lab, claim: str, published: float, ours: Interval | None, *, within: float = 0, factor: float = 1
) -> None:
    lab.compare(claim, published, ours, within=within, factor=factor, unless=_WHY.get(claim, ""))


def _iterations(lab: Lab, code: str, name: str, decoder: str, p: float, edges: Sequence[float] = ()) -> Interval:
    """The thesis's binary decoder is counted for one of its two halves, which sees flips at 2p/3."""
    noise: dict[str, Any] = {"channel": "bit-flip", "p": round(2 * p / 3, 8)} if name == "binary" else {"p": p}

    def measure(effort: float) -> Interval:
        growth = effort * (60 if "retry" in decoder else 10)
        found = lab.run(code=code, decoder=decoder, **noise, metric="iterations", shots=3000, growth=growth)
        mean = figure(found, metric="iterations")
        if "retry" not in decoder or found[0].errors:
            return mean
        # A shot that fails takes thousands of iterations. A sample that has none says too little of them.
        settings = found[0].decoder.settings
        unseen = figure(found).high * settings["retries"] * settings["retry_iterations"]
        return Interval(mean.value, mean.low, mean.high + unseen)

    return settled(lab, measure, lambda found: is_clear_of(found, *edges)) if edges else measure(1)


def _table_point(lab: Lab, decoder: str, rate: float) -> Point:
    """Of Table 7.11, whose rates are two digits from a run of unknown length, on another draw of the code."""

    def measure(effort: float) -> Point:
        options = {"code": _BICYCLE, "decoder": decoder, "p": 0.016, "metric": "iterations"}
        return lab.run(**options, shots=1.5e4, max_errors=4, growth=80 * max(effort, 1))[0]

    return settled(lab, measure, lambda point: is_clear_of(figure([point]), rate / 1.5, rate * 1.5))


def _curves(
    lab: Lab,
    table: str,
    code: str,
    decoders: Mapping[str, str],
    published: Sequence[float],
    share: float,
    noisier: Sequence[float],
    growth: float,
) -> dict[str, list[Point]]:
    curves = {}
    for (name, decoder), p in zip(decoders.items(), published, strict=True):
        found, near = passing(
            lab, 1e-4, p, share * p, errors=2, growth=growth, code=code, decoder=decoder, metric="iterations"
        )
        _compare(lab, f"{table}: p at a word error rate of 1e-4, {name}", p, found, within=share * p)
        rest = [one for one in noisier if one > 1.02 * max(point.channel.settings["p"] for point in near)]
        curves[name] = near
        if rest:
            curves[name] += lab.run(
                code=code, decoder=decoder, metric="iterations", p=rest, shots=4000, max_errors=6, growth=15
            )
    return curves


@plugin
class BicycleDecoders(Study):
    """Babar's Figs. 7.13 to 7.15 and Tables 7.10, 7.11 and 7.16: six decoders on the [[800,400]] bicycle code."""

    panels = 3

    def run(self, lab: Lab) -> None:
        self._steane(lab)
        decoders, thresholds = _decoders(40), (0.0085, 0.01075, 0.014, 0.014, 0.014, 0.017)
        rates, means = (1.5e-2, 1.4e-3, 4.5e-4, 4.4e-4, 3.6e-4, 5.2e-5), (3.98, 4.28, 7.52, 5.08, 2.81, 2.96)
        curves = _curves(
            lab, "Table 7.10", _BICYCLE, decoders, thresholds, 0.05, (0.012, 0.014, 0.018, 0.02, 0.022, 0.025), 32
        )
        table, work = {}, {}
        for (name, decoder), rate, mean in zip(decoders.items(), rates, means, strict=True):
            found = _table_point(lab, decoder, rate)
            table[name] = figure([found])
            work[name] = _iterations(lab, _BICYCLE, name, decoder, 0.016, (mean / 1.1, mean * 1.1))
            curves[name] = [point for point in curves[name] if point.channel.settings["p"] != 0.016] + [found]
            _compare(lab, f"Table 7.11: word error rate, {name}", rate, table[name], factor=1.5)
            _compare(lab, f"Table 7.11: iterations, {name}", mean, work[name], factor=1.1)
        for (name, decoder), p, mean in zip(
            decoders.items(), thresholds, (1.7, 2.6, 4.19, 3.6, 2.47, 3.4), strict=True
        ):
            _compare(
                lab,
                f"Table 7.16: iterations at p={p}, {name}",
                mean,
                _iterations(lab, _BICYCLE, name, decoder, p, (mean / 1.1, mean * 1.1)),
                factor=1.1,
            )
        pairs = [("GF(4)", "binary"), *((name, "GF(4)") for name in ("perturbation", "feedback", "supernode"))]
        for better, worse in (*pairs, ("supernode with feedback", "supernode")):
            lab.less(f"7.14: {better} beats {worse}", table[better], table[worse])
        for slower in ("GF(4)", "perturbation", "feedback"):
            lab.less(f"7.15: supernode takes fewer iterations than {slower}", work["supernode"], work[slower])
        lab.draw("Fig. 7.14: the [[800,400]] bicycle code", curves)
        lab.mark([*thresholds, *[0.016] * 6], [*[1e-4] * 6, *rates])
        lab.draw("Fig. 7.15: the [[800,400]] bicycle code", _renamed(curves), metric="iterations")
        lab.mark(0.016, means)

    def _steane(self, lab: Lab) -> None:
        syndrome, lines, ends = np.asarray(make_code("steane").check_matrix)[:, 0], {}, {}
        for name, merged in (("standard", False), ("supernode", True)):
            chances = []
            for count in range(1, 11):
                spec = f"bp4:schedule=flooding,supernode={merged},marginals=true,iterations={count}"
                ends[name] = compile_decoder(spec, code="steane", channel="depolarizing:p=0.26").decode(syndrome)
                chances.append(ends[name].details["marginals"][0, 0])
                if not np.any(ends[name].gave_up):
                    break
            for letter in (0, 1):
                lines[f"{name}, {'IX'[letter]}"] = range(1, len(chances) + 1), np.array(chances)[:, letter]
        lab.lines(
            "Fig. 7.13: an X error on the first qubit of Steane's code",
            lines,
            xlabel="iteration",
            ylabel="chance of the letter",
            ylim=(0, 1),
        )
        right = {
            name: np.flatnonzero(np.asarray(end.value)).tolist() == [0] and not np.any(end.gave_up)
            for name, end in ends.items()
        }
        lab.compare("7.13: the supernode decoder finds the error", 1, right["supernode"])
        lab.compare("7.13: its iterations", 2, ends["supernode"].details["iterations"][0])
        lab.compare("7.13: the standard decoder does not find it", 0, right["standard"])


@plugin
class AssistedDecoders(Study):
    """Babar's Figs. 7.16 and 7.17 and Tables 7.13 and 7.16: the same decoders on an entanglement-assisted code."""

    panels = 2

    def run(self, lab: Lab) -> None:
        decoders, thresholds, means = _decoders(81), (0.057, 0.069, 0.076, 0.082, 0.085, 0.0945), (4, 5, 7.5, 7, 5.5, 7)
        curves = _curves(
            lab, "Table 7.13", "assisted-ldpc", decoders, thresholds, 0.03, (0.07, 0.08, 0.09, 0.1, 0.11, 0.12), 20
        )
        for (name, decoder), p, mean in zip(decoders.items(), thresholds, means, strict=True):
            found = _iterations(lab, "assisted-ldpc", name, decoder, p, (mean - 0.5, mean + 0.5))
            _compare(lab, f"Table 7.16: iterations at p={p}, {name}", mean, found, within=0.5)  # printed in such steps
        for p in (0.07, 0.1):
            work = {name: _iterations(lab, "assisted-ldpc", name, decoder, p) for name, decoder in decoders.items()}
            for slower in ("GF(4)", "perturbation", "feedback"):
                lab.less(
                    f"7.17: at p={p} supernode takes fewer iterations than {slower}", work["supernode"], work[slower]
                )
        lab.draw("Fig. 7.16: the assisted code of 816 qubits", curves)
        lab.mark(thresholds, 1e-4)
        lab.draw("Fig. 7.17: the assisted code of 816 qubits", _renamed(curves), metric="iterations")
        lab.mark(thresholds, means)


_NOISE = (0.012, 0.014, 0.016, 0.018, 0.02, 0.025, 0.03)
_BEST_WEIGHTS = {
    10: (0.8, 0.8, 0.8, 0.9, 0.9, 0.9, 0.9),
    20: (0.8, 0.8, 0.9, 0.9, 0.9, 0.9, 1.0),
    90: (0.9, 0.9, 0.9, 0.9, 0.9, 1.0, 1.0),
}
_TIE = 1.25  # rates that a plot of five decades does not tell apart


def _reweighted(iterations: int, rho: float) -> str:
    return f"bp4:schedule=flooding,supernode=true,iterations={iterations},rho={rho}"


@plugin
class Reweighting(Study):
    """Babar's Figs. 7.18 and 7.19 and Tables 7.14 and 7.15: uniformly reweighted propagation on the bicycle code."""

    panels = 4

    def run(self, lab: Lab) -> None:
        curves = {}
        for iterations, weights in _BEST_WEIGHTS.items():
            by_noise = {p: self._weights(lab, iterations, p, best) for p, best in zip(_NOISE, weights, strict=True)}
            labelled = {f"p = {p}": list(points.values()) for p, points in by_noise.items()}
            lab.draw(f"Fig. 7.18: at most {iterations} iterations, best weights marked", labelled, x="decoder.rho").set(
                xlabel="\N{GREEK SMALL LETTER RHO}"
            )
            best = [by_noise[p][rho] for p, rho in zip(_NOISE, weights, strict=True)]
            lab.mark(weights, [point.metrics["block_error"].value or np.nan for point in best])
            curves[f"{iterations} iterations"] = [points[1.0] for points in by_noise.values()]
            curves[f"{iterations} iterations, reweighted"] = best
        published = ((10, 0.8, 0.0125, 0.0155), (20, 0.9, 0.015, 0.017), (90, 0.9, 0.018, 0.0185))
        for iterations, rho, plain, reweighted in published:
            for weight, p in ((1.0, plain), (rho, reweighted)):
                within = min(0.05 * p, (reweighted - plain) / 2)
                found, _ = passing(
                    lab,
                    1e-3,
                    p,
                    within,
                    errors=8,
                    growth=60 if iterations == 90 else 20,
                    code=_BICYCLE,
                    decoder=_reweighted(iterations, weight),
                )
                _compare(
                    lab, f"Table 7.15: p at 1e-3, {iterations} iterations, rho={weight:g}", p, found, within=within
                )
            decoders = [_reweighted(iterations, weight) for weight in (rho, 1.0)]
            with_it, without = lab.run(
                code=_BICYCLE,
                decoder=decoders,
                p=plain,
                shots=15_000,
                max_errors=15,
                growth=40 if iterations == 90 else 10,
            )
            claim = f"7.19: with {iterations} iterations, reweighting helps at p={plain}"
            lab.less(claim, figure([with_it]), figure([without]), unless=_WHY.get(claim, ""))
        lab.draw("Fig. 7.19: with the weights of Table 7.14", curves, x="p")
        lab.mark([p for row in published for p in row[2:]], 1e-3)

    def _weights(self, lab: Lab, iterations: int, p: float, best: float) -> dict[float, Point]:
        def run(rho: float, effort: float) -> Point:
            decoder = _reweighted(iterations, rho)
            return lab.run(code=_BICYCLE, decoder=decoder, p=p, shots=4000, max_errors=20, growth=40 * effort)[0]

        found = {rho: run(rho, 0.25) for rho in (0.7, 0.8, 0.9, 1.0)}

        def tied(rho: float) -> Interval:
            return converted(figure([found[rho]]), lambda rate: _TIE * rate)

        def measure(effort: float) -> tuple[Interval, Interval]:
            """Only the rivals that may yet beat the best weight get more shots."""
            found[best] = run(best, effort)
            own = figure([found[best]])
            rivals = [rho for rho in found if rho != best]
            found.update({rho: run(rho, effort) for rho in rivals if not lab.full or not are_apart(own, tied(rho))})
            return own, Interval(*(min(getattr(tied(rho), end) for rho in rivals) for end in ("value", "low", "high")))

        claim = f"Table 7.14: rho={best:g} is best, or within {_TIE}x, for {iterations} iterations at p={p}"
        lab.less(claim, *settled(lab, measure, lambda pair: are_apart(*pair)), kind="value", unless=_WHY.get(claim, ""))
        return found

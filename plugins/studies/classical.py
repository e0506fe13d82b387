"""Babar's chapters 3 and 5."""

import math
from collections.abc import Sequence

import numpy as np

from framework import Lab, Point, Study, exit_chart, info, plugin

from .selecting import curve, figure

_LOCKED = (
    "Skipping on zero syndromes alone fixes wrong symbols for good. Our pre-correction clears the syndrome sooner "
    "than the thesis reports, so its L_min are too short here. The default also asks for confidence."
)
_OTHER_TURBO = (
    "The thesis does not give its turbo code's polynomials, interleaver or puncturing. Ours is (13,15) with one "
    "parity for each bit, and does better on 2SD; the irregular code still beats it."
)


def draw_iterations(lab: Lab, title: str, points: Sequence[Point], metric: str, counts: Sequence[int]) -> None:
    axes = lab.panel(title)
    for count in counts:
        rates = [point.metrics[f"{metric}_by_iteration[{count}]"].value or math.nan for point in points]
        axes.semilogy(
            [point.channel.settings["p"] for point in points], rates, "o-", markersize=3, label=f"iteration {count}"
        )
    axes.set(xlabel="p", ylabel=metric.replace("_", " ") + " rate")
    axes.legend(fontsize=8)


@plugin
class Superdense(Study):
    """Babar's Figs. 3.5, 3.7, 3.8, 3.14 and 3.17: codes for superdense links."""

    panels = 5

    def run(self, lab: Lab) -> None:
        self._capacities(lab)
        chart = exit_chart("ircc-urc:by_bits=true", p=0.15)
        chart.plot(ax=lab.panel())
        lab.compare("3.7: threshold of IRCC-URC-2SD", 0.15, chart.threshold, within=0.005)
        lab.compare("3.7: area under the inner curve", 0.531, chart.tunnels[0].inner.area, within=0.01)
        everything = []
        for qubits, noise, turbo_noise, limit, gaps in (
            (2, (0.12, 0.13, 0.14, 0.144, 0.148, 0.152), (0.09, 0.1, 0.11, 0.12, 0.13, 0.14), 0.165, (0.6, 1.9)),
            (3, (0.08, 0.088, 0.092, 0.096, 0.1), (0.05, 0.06, 0.07, 0.08, 0.09), 0.11, (0.75, 2.2)),
        ):
            channel, code = f"superdense:qubits={qubits}", f"ircc-urc:by_bits=true,symbol_bits={qubits}"
            irregular = lab.run(
                code=code,
                channel=channel,
                decoder="turbo:iterations=32",
                p=noise,
                shots=64,
                metric="bit_error_by_iteration",
            )
            turbo = lab.run(
                code="turbo:puncture=true,length=15000",
                channel=channel,
                decoder="turbo:iterations=16",
                p=turbo_noise,
                shots=64,
            )
            everything += [*irregular, *turbo]
            if qubits == 2:
                draw_iterations(lab, "Fig. 3.8: IRCC-URC-2SD", irregular, "bit_error", (1, 2, 8, 16, 32))
            for name, points, gap in (("IRCC-URC", irregular, gaps[0]), ("the turbo code", turbo, gaps[1])):
                published = round(limit * 10 ** (-gap / 10), 4)
                lab.compare(
                    f"3.14: p at BER 1e-4, {name}, {qubits}SD",
                    published,
                    lab.noise_at(points, 1e-4, "bit_error"),
                    within=0.005,
                    unless=_OTHER_TURBO * (points is turbo and qubits == 2),
                )
        lab.draw("Fig. 3.14", everything, metric="bit_error")
        noise = (0.13, 0.14, 0.145, 0.15, 0.155, 0.16)
        symbols = lab.run(
            code="cc-urc:generators=[31,36]",
            decoder="turbo:iterations=20",
            p=noise,
            shots=96,
            metric="bit_error_by_iteration",
        )
        draw_iterations(lab, "Fig. 3.17: CC-URC-2SD", symbols, "bit_error", (1, 2, 5, 10, 15, 20))
        lab.compare("3.17: p at BER 1e-4", 0.149, lab.noise_at(symbols, 1e-4, "bit_error"), within=0.005)

    def _capacities(self, lab: Lab) -> None:
        axes, noise = lab.panel("Fig. 3.5: capacities"), np.linspace(0, 0.5, 101)
        published = {(2, "symbol"): (1, 0.1875), (2, "bit"): (1, 0.165), (3, "bit"): (0.75, 0.11), (3, "symbol"): None}
        for (qubits, kind), claim in published.items():
            capacities = [info(f"superdense:qubits={qubits},p={p}")[f"capacity_by_{kind}"] for p in noise]
            axes.plot(noise, capacities, label=f"{qubits}SD by {kind}s")
            if claim:  # read off a plot in the thesis
                limit = float(np.interp(claim[0], capacities[::-1], noise[::-1]))
                lab.compare(f"3.5: limit of {qubits}SD by {kind}s at {claim[0]} bit", claim[1], limit, within=0.003)
        axes.set(xlabel="p", ylabel="bits for each use")
        axes.legend(fontsize=8)


@plugin
class BlockSyndrome(Study):
    """Babar's Figs. 5.12, 5.14 and 5.15: block syndrome decoding of TTCM."""

    panels = 3

    def run(self, lab: Lab) -> None:
        full, early, ours, thesis = (
            "turbo:stop=never",
            "turbo:stop=decisions",
            "block-syndrome",
            "block-syndrome:doubt=1",
        )
        decoders = [full, early, ours, thesis]
        awgn = lab.run(
            code="ttcm",
            decoder=decoders,
            ebn0=(3.0, 3.2, 3.4, 3.5, 3.6, 3.7, 3.8),
            shots=96,
            metric="equivalent_iterations",
        )
        fading = lab.run(
            code="ttcm",
            channel="rayleigh",
            decoder=decoders,
            ebn0=(5.8, 6.2, 6.6, 7.0),
            shots=64,
            metric="equivalent_iterations",
        )
        lab.draw("Fig. 5.12: AWGN", awgn, metric="bit_error")
        lab.draw("Fig. 5.14: AWGN", awgn, metric="equivalent_iterations")
        lab.draw("Fig. 5.15: Rayleigh", fading, metric="bit_error")
        for name, points, ebn0 in (("5.12", awgn, 3.4), ("5.15", fading, 6.2)):
            conventional = figure(points, full, metric="bit_error", ebn0=ebn0)
            for rule, spec in (("our default", ours), ("the thesis's rule", thesis)):
                claim = f"{name}: the conventional BER at {ebn0} dB, by {rule}"
                found = figure(points, spec, metric="bit_error", ebn0=ebn0)
                lab.alike(claim, found, conventional, factor=1.2, unless=_LOCKED * (spec == thesis))
        lab.less("5.11: next to no bit errors at 3.8 dB", figure(awgn, full, metric="bit_error", ebn0=3.8).value, 1e-5)
        for point in curve(awgn, ours)[3:]:
            ebn0 = point.channel.settings["ebn0"]
            lab.less(f"5.14: at most 5 equivalent iterations at {ebn0} dB", point.metrics["equivalent_iterations"], 5.0)
        saved, stopped = (figure(awgn, spec, metric="equivalent_iterations", ebn0=3.6) for spec in (ours, early))
        lab.less("5.14: half an iteration ahead of early termination", saved.value + 0.5, stopped)

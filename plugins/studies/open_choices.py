"""Three disagreements with Babar's thesis, under each choice that its text leaves open."""

from collections.abc import Sequence

import numpy as np

from framework import Array, Interval, Lab, Study, make_code, make_decoder, param, plugin
from framework.families.quantum_trellis import Stage
from framework.families.stabilizer import PauliChannel

from ..codes.qldpc.circulants import bose_blocks
from ..codes.quantum_turbo.turbo import QuantumTurbo
from .measuring import converted
from .selecting import figure

_OPTIMIZED = "quantum-turbo:inner=optimized-inner,outer=optimized-outer,length=500"
_MEMORY = 3  # qubits, of either code, and also the qubits that an inner step sends
_PRIORS = {"p": 1, "2p/3": 2 / 3, "p/2": 1 / 2, "3p": 3}
_GF4 = "bp4:schedule=flooding,iterations=90"
# The decoder, the noise, and the printed mean of its iterations.
_COUNTS = {
    "GF(4), p=0.016": (_GF4, 0.016, 4.28),
    "GF(4), p=0.01075": (_GF4, 0.01075, 2.6),
    "feedback, p=0.016": (f"{_GF4},retry=feedback", 0.016, 5.08),
    "supernode, p=0.016": (f"{_GF4},supernode=true", 0.016, 2.81),
}
_CIRCULANTS = {
    "first": range(7),
    "last": range(8, 15),
    "even": range(0, 14, 2),
    "odd": range(1, 14, 2),
    "scattered": (0, 1, 2, 4, 8, 11, 12),
}


@plugin
class _MemoryLast(QuantumTurbo):
    """The outer code's last memory is not interleaved, but enters the inner code at its end."""

    def build(self) -> tuple[Stage, Sequence[Stage]]:
        inner, (outer,) = super().build()
        last = inner.logical[-_MEMORY:]
        return inner, [Stage(outer.seed, np.append(outer.wires[~np.isin(outer.wires, last)], last))]


@plugin
class _LosingTheEnd(PauliChannel):
    """Depolarizing noise, under which a frame's last qubits might as well not have been sent."""

    noise_parameter = "p"
    p: float = param(low=0, high=1)
    qubits: int = param(low=1)
    lost: int = param(low=0)

    def probabilities(self) -> Array:
        return np.repeat([[self.p / 3] * 3, [1 / 4] * 3], [self.qubits - self.lost, self.lost], axis=0)


@plugin
class OpenChoices(Study):
    """Babar's floor in Fig. 6.16, iterations in Table 7.11 and bicycle form in Fig. 7.10, under each open choice."""

    panels = 3

    def run(self, lab: Lab) -> None:
        self._floor(lab)
        self._iterations(lab)
        self._circulants(lab)

    def _floor(self, lab: Lab) -> None:
        ours = make_code(_OPTIMIZED)
        choices = {
            "ours": (ours, 0),
            "another interleaver": (make_code(_OPTIMIZED, seed=1), 0),
            "twirled interleaver": (make_code(_OPTIMIZED, twirl=True), 0),
            "inner memory not sent": (ours, _MEMORY),
            "neither memory sent": (
                _MemoryLast(inner=ours.inner, outer=ours.outer, length=ours.length),
                _MEMORY * (_MEMORY + 1),
            ),
        }
        rates = {}
        for name, (code, lost) in choices.items():
            channel = _LosingTheEnd(p=0.3, qubits=code.n, lost=lost)
            found = lab.run(
                code=code, channel=channel, decoder="turbo:iterations=15", shots=64, max_errors=3, growth=60
            )
            rates[name] = figure(found)
            lab.less(f"6.16, {name}: the floor is below half the printed 1e-2", rates[name], 5e-3, kind="own")
        _draw_choices(lab, "Fig. 6.16: word error rate with N = 1,500 at p = 0.3", rates, 1e-2)

    def _iterations(self, lab: Lab) -> None:
        ratios: dict[str, Interval] = {}
        for name, (decoder, p, printed) in _COUNTS.items():
            means = {prior: self._mean(lab, decoder, p, factor) for prior, factor in _PRIORS.items()}
            if lab.full or "retry" not in decoder:  # a few failed shots take most of the retries
                claim = f"Tables 7.11, 7.16: iterations with the prior 2p/3, {name}"
                lab.compare(claim, printed, means["2p/3"], factor=1.1, kind="own")
            means["p, and one more counted"] = converted(means["p"], lambda count: count + 1)
            ratios |= {f"{name}, prior {prior}": _over(mean, printed) for prior, mean in means.items()}
        _draw_choices(lab, "Iterations, over the printed number", ratios, 1, scale="linear")

    def _mean(self, lab: Lab, decoder: str, p: float, factor: float) -> Interval:
        assuming = make_decoder("mismatched", decoder=decoder, channel=f"depolarizing:p={factor * p:.4g}")
        growth = 60 if "retry" in decoder else 20
        found = lab.run(
            code="bicycle:deletion=last", decoder=assuming, p=p, metric="iterations", shots=2000, growth=growth
        )
        return figure(found, metric="iterations")

    def _circulants(self, lab: Lab) -> None:
        size, blocks = bose_blocks(1, 15)
        rates = {}
        for name, chosen in _CIRCULANTS.items():
            code = make_code("row-circulant:form=bicycle,m=14", size=size, circulants=[blocks[one] for one in chosen])
            found = lab.run(code=code, decoder="bp4:schedule=flooding", p=5.5e-4, shots=10_000, max_errors=3, growth=40)
            rates[f"the {name} seven"] = figure(found)
            lab.less(
                f"7.10, the {name} seven circulants: the rate at p=5.5e-4 is above the printed 1e-4",
                1e-4,
                figure(found),
                kind="own",
            )
        _draw_choices(lab, "Fig. 7.10: word error rate at p = 5.5e-4", rates, 1e-4)


def _over(found: Interval, divisor: float) -> Interval:
    return converted(found, lambda value: value / divisor)


def _draw_choices(lab: Lab, title: str, figures: dict[str, Interval], printed: float, scale: str = "log") -> None:
    axes = lab.panel(title)
    for place, found in enumerate(figures.values()):
        axes.plot([found.low or found.high / 100, found.high], [place, place], "C0-")
        axes.plot(found.value or np.nan, place, "C0o", markersize=4)
    axes.axvline(printed, color="black", linestyle=":")
    axes.set_yticks(range(len(figures)), list(figures), fontsize=8)
    axes.set(xscale=scale)
    axes.tick_params(axis="x", which="both", labelsize=8)
    axes.invert_yaxis()

"""Noise that is given once, made stronger or weaker so that it gives a curve."""

import re
from collections.abc import Sequence, Set

import numpy as np

from framework import Array, InputError, param, plugin, varying
from framework.families.circuits import CircuitChannel, CircuitCode, StimSource, exact_text
from framework.families.stabilizer import PauliChannel

_WITH_ARGUMENTS = re.compile(r"^(\s*(\w+)(?:\[[^\]\n]*\])?)\(([^)]*)\)", re.MULTILINE)
_ANNOTATIONS = frozenset({"DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "SHIFT_DETECTORS"})


@plugin
class ScaledCircuit(CircuitChannel):
    """Every probability in a circuit or an error model, times a factor.

    Examples:
        >>> import framework, stim
        >>> model = stim.DetectorErrorModel("error(0.125) D0 L0")
        >>> print(framework.to_stim(model, "scaled:factor=2", model=True)[0])
        error(0.25) D0 L0
    """

    noise_parameter = "factor"
    factor: float = param(1.0, help="on every probability", low=0, high=1e12)
    channel: CircuitChannel | None = param(None, help="whose noise is scaled; by default the circuit's own")

    @varying({"circuit"})
    def needs(self) -> Set[str]:
        return {"own-noise"} if self.channel is None else self.channel.needs

    def check(self, code: CircuitCode) -> None:
        if self.channel is None and "own-noise" not in code.offers:
            raise InputError("this code holds no noise of its own; name the noise to scale, as channel=...")
        if lacking := self.needs - code.offers:
            raise InputError(f"its channel needs {', '.join(sorted(lacking))}, which this code lacks")
        super().check(code)

    def warnings(self, code: CircuitCode) -> Sequence[str]:
        return self.channel.warnings(code) if self.channel else ()

    def circuit_for(self, code: CircuitCode) -> StimSource:
        source = self.channel.circuit_for(code) if self.channel else code.noisy_circuit(self)
        totals = [0.0]

        def scaled(step: re.Match[str]) -> str:
            if step[2].upper() in _ANNOTATIONS:
                return step[0]
            chances = [float(number) for number in step[3].split(",")]
            totals.append(sum(chances))
            return f"{step[1]}({', '.join(repr(chance * self.factor) for chance in chances)})"

        text = _WITH_ARGUMENTS.sub(scaled, exact_text(source))
        _check_scaling(max(totals), self.factor)
        return type(source)(text)


@plugin
class ScaledPauli(PauliChannel):
    """The chances of another Pauli channel, times a factor."""

    noise_parameter = "factor"
    factor: float = param(1.0, help="on every probability", low=0, high=1e12)
    channel: PauliChannel = param("depolarizing:p=0.01", help="whose noise is scaled")

    def validate(self) -> None:
        if isinstance(self.channel, PauliChannel) and self.channel.ebit:
            raise InputError("give ebit= to scaled itself, and not to its channel; it is not multiplied")

    def probabilities(self) -> Array:
        chances = np.asarray(self.channel.probabilities(), float)
        _check_scaling(float(chances.sum(axis=-1).max()), self.factor)
        return np.asarray(self.factor * chances)


def _check_scaling(largest: float, factor: float) -> None:
    if not largest:
        raise InputError("there is no noise to scale; add some with channel=...")
    if largest * factor > 1:
        raise InputError(f"a probability of {largest:g} times the factor {factor:g} is above 1")

"""Noise in circuits."""

from collections.abc import Sequence, Set

from framework import param, plugin
from framework.families.circuits import CircuitChannel, CircuitCode, StimSource

_DATA, _MEASUREMENT = "before_round_data_depolarization", "before_measure_flip_probability"


@plugin
class AsWritten(CircuitChannel):
    """The noise that a circuit file already holds."""

    needs = frozenset({"own-noise"})
    revision = 2

    def unaffected_revisions(self, code: CircuitCode) -> Set[int]:
        return set() if _uses(code, {"HERALDED_PAULI_CHANNEL_1"}) else {2}


@plugin
class CircuitNoise(CircuitChannel):
    """stim's four rates, all p: after gates, after resets, before measurements, and on data before each round."""

    needs = frozenset({"gates"})
    noise_parameter = "p"
    p: float = param(help="each rate", low=0, high=0.75)

    @property
    def stim_rates(self) -> dict[str, float]:
        return dict.fromkeys(
            (_DATA, _MEASUREMENT, "after_clifford_depolarization", "after_reset_flip_probability"), self.p
        )


@plugin
class Phenomenological(CircuitChannel):
    """Depolarizing noise on the data before each round, and measurements that lie."""

    needs = frozenset({"measurements"})
    noise_parameter = "p"
    p: float = param(help="probability of an error on a qubit in a round", low=0, high=0.75)
    q: float | None = param(None, help="probability that a measurement flips; by default p", low=0, high=1)

    @property
    def stim_rates(self) -> dict[str, float]:
        return {_DATA: self.p, _MEASUREMENT: self.p if self.q is None else self.q}


class _GateNoise(CircuitChannel):
    """A model that adds noise to each layer of a noiseless circuit."""

    needs = frozenset({"layers"})
    noise_parameter = "p"
    revision = 2
    model_revision = 2

    def unaffected_revisions(self, code: CircuitCode) -> Set[int]:
        return set() if _uses(code, {"I", "II"}) else {2}

    def warnings(self, code: CircuitCode) -> Sequence[str]:
        from ._gate_noise import has_layer_across_a_loop

        if "own-noise" in code.offers and has_layer_across_a_loop(code.noiseless_circuit(z_basis_only=False)):
            return [
                "the circuit has no TICK at an edge of a REPEAT block, so a layer runs across it; tools that end a "
                "layer there add more idle noise, and find more errors"
            ]
        return ()


def _uses(code: CircuitCode, gates: Set[str]) -> bool:
    import stim

    from ._gate_noise import instructions

    circuit = code.noiseless_circuit(z_basis_only=False)
    return isinstance(circuit, stim.Circuit) and any(step.name in gates for step in instructions(circuit))


@plugin
class UniformNoise(_GateNoise):
    """Noise p on every gate, reset, measurement and idle qubit of a noiseless circuit."""

    title = "uniform noise"
    p: float = param(help="each rate", low=0, high=0.5)

    def circuit_for(self, code: CircuitCode) -> StimSource:
        from ._gate_noise import Rates, with_noise

        p = self.p
        rates = Rates(
            one_qubit=p, two_qubit=p, reset=p, misread=p, after_measurement=p, idle=p, waiting=0, z_basis_only=False
        )
        return with_noise(code.noiseless_circuit(z_basis_only=False), rates)


@plugin
class Si1000(_GateNoise):
    """Gidney's model of superconducting qubits, on a noiseless circuit. Measuring is noisy and slow."""

    title = "SI1000"
    p: float = param(help="the rate of a two-qubit gate; a measurement lies with 5p", low=0, high=0.1)

    def circuit_for(self, code: CircuitCode) -> StimSource:
        from ._gate_noise import Rates, with_noise

        p = self.p
        rates = Rates(
            one_qubit=p / 10,
            two_qubit=p,
            reset=2 * p,
            misread=5 * p,
            after_measurement=p,
            idle=p / 10,
            waiting=2 * p,
            z_basis_only=True,
        )
        return with_noise(code.noiseless_circuit(z_basis_only=True), rates)

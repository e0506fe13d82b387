"""Noise in circuits."""

from collections.abc import Set

from framework import param, plugin
from framework.families.circuits import CircuitChannel, CircuitCode

_DATA, _MEASUREMENT = "before_round_data_depolarization", "before_measure_flip_probability"


@plugin
class AsWritten(CircuitChannel):
    """The noise that a circuit file already holds."""

    needs = frozenset({"own-noise"})
    revision = 2

    def unaffected_revisions(self, code: CircuitCode) -> Set[int]:
        from .gates.layers import uses

        return set() if uses(code.noiseless_circuit(z_basis_only=False), {"HERALDED_PAULI_CHANNEL_1"}) else {2}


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

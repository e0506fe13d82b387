"""Memory experiments with noisy measurements or noisy gates."""

from collections.abc import Mapping, Sequence
from typing import Literal

from framework import Channel, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.circuits import CircuitCode, CircuitExperiment, StimSource
from framework.families.stabilizer import StabilizerCode
from framework.traits import StimRates, has_trait

from .paulis import products
from .z_basis import in_z_basis


@plugin
class SurfaceMemory(CircuitExperiment):
    """stim's memory experiment on the rotated surface code."""

    offers = CircuitCode.offers | {"gates", "layers", "measurements", "rounds"}
    default_channel = "circuit-noise"
    d: int = param(5, help="the distance", low=2, high=99)
    rounds: int | None = param(None, help="of measurement; by default d", low=1, high=10**6)
    basis: Literal["z", "x"] = param("z", help="of the state that is kept")

    @property
    def round_count(self) -> int:
        return self.rounds or self.d

    def sizes(self) -> Mapping[str, int | None]:
        return {**super().sizes(), "d": self.d, "rounds": self.round_count}

    def noisy_circuit(self, channel: Channel | None) -> StimSource:
        import stim

        rates = _rates_of(channel)
        return stim.Circuit.generated(
            f"surface_code:rotated_memory_{self.basis}", distance=self.d, rounds=self.round_count, **rates
        )

    def noiseless_circuit(self, *, z_basis_only: bool) -> StimSource:
        return in_z_basis(self.noisy_circuit(None)) if z_basis_only else self.noisy_circuit(None)

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"d": self.d}


@plugin
class Memory(CircuitExperiment):
    """Rounds of noisy measurement of any stabilizer code's generators, then a perfect one. All logical errors count."""

    offers = CircuitCode.offers | {"measurements", "rounds"}
    default_channel = "phenomenological"
    code: StabilizerCode = param("surface:d=3", help="a stabilizer code")
    rounds: int = param(3, help="noisy ones", low=1, high=10**6)

    def validate(self) -> None:
        if not isinstance(self.code, StabilizerCode) or self.code.ebits:
            raise InputError("code must be a stabilizer code without ebits")

    @property
    def reported_size(self) -> tuple[int, int]:
        """The circuit has a partner qubit and two observables for each logical qubit."""
        return self.code.n, self.code.k

    def sizes(self) -> Mapping[str, int | None]:
        return {"d": self.code.known_distance(), "rounds": self.rounds, "qubits": self.code.n}

    def noisy_circuit(self, channel: Channel | None) -> StimSource:
        import stim

        n, k, rates = self.code.n, self.code.k, _rates_of(channel)
        generators = [text for text in products(self.code.stabilizers.matrix) if text]
        # A noiseless partner for each logical qubit lets its X and its Z both be measured.
        logicals = [
            f"{text}*{'XZ'[row // k]}{n + row % k}"
            for row, text in enumerate(products(BinaryMatrix.of(self.code.stabilizers.logicals)))
        ]
        count, checks = len(generators), " ".join(generators)
        detectors = "\n".join(
            f"DETECTOR({check}, 0, 0) rec[{check - count}] rec[{check - 2 * count}]" for check in range(count)
        )
        observe = "\n".join(
            [f"MPP {' '.join(logicals)}", *(f"OBSERVABLE_INCLUDE({row}) rec[{row - 2 * k}]" for row in range(2 * k))]
        )
        noise = f"DEPOLARIZE1({rates.get('before_round_data_depolarization', 0)}) {' '.join(map(str, range(n)))}"
        noisy = f"{noise}\nMPP({rates.get('before_measure_flip_probability', 0)}) {checks}\n{detectors}"
        noisy += "\nSHIFT_COORDS(0, 0, 1)\nTICK"
        return stim.Circuit(
            f"{observe}\nMPP {checks}\nREPEAT {self.rounds} {{\n{noisy}\n}}\nMPP {checks}\n{detectors}\n{observe}"
        )

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"p": (0.002, 0.005, 0.01, 0.02, 0.04)}


def _rates_of(channel: Channel | None) -> Mapping[str, float]:
    if channel is None:
        return {}
    if not has_trait(channel, StimRates):
        raise InputError("a channel for this code must have stim_rates, or make its own circuit")
    return channel.stim_rates

"""The channel `gate-noise`, and its presets."""

from abc import abstractmethod
from collections.abc import Sequence, Set
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Literal

from framework import param, plugin
from framework.families.circuits import CircuitChannel, CircuitCode, StimSource

from .errors import DEPOLARIZING
from .rates import KINDS, TIMED_KINDS, Rates


class _OnLayers(CircuitChannel):
    needs = frozenset({"layers"})

    def warnings(self, code: CircuitCode) -> Sequence[str]:
        from .layers import has_layer_across_a_loop

        if "own-noise" in code.offers and has_layer_across_a_loop(code.noiseless_circuit(z_basis_only=False)):
            return [
                "the circuit has no TICK at an edge of a REPEAT block, so a layer runs across it; tools that end a "
                "layer there add more idle noise, and find more errors"
            ]
        return ()


@plugin
class GateNoise(_OnLayers):
    """Noise on each operation of a noiseless circuit, at its own multiple of p or at the rates of a device's table.

    With a `file`, the multiples apply to its rates. An operation, loop or TICK with the tag [noiseless] gets none.

    Examples:
        >>> import framework, stim
        >>> circuit = stim.Circuit("R 0 1\\nTICK\\nCX 0 1\\nTICK\\nM 0 1\\nOBSERVABLE_INCLUDE(0) rec[-1]")
        >>> print(framework.to_stim(circuit, "gate-noise:p=0.001,two=4,reset=0,measure=0")[2:4])
        CX 0 1
        DEPOLARIZE2(0.004) 0 1
    """

    title = "gate noise"
    alternatives = ("p", "file")
    p: float | None = param(None, help="the rate that the others are multiples of", low=0, high=1)
    file: Path | None = param(None, help="in place of p, a table of rates or of T1, T2 and gate times")
    one: float = param(1.0, help="a Pauli error after a gate on one qubit", low=0, high=1e12)
    two: float = param(1.0, help="the same on two qubits", low=0, high=1e12)
    reset: float = param(1.0, help="a flip after a reset", low=0, high=1e12)
    measure: float = param(1.0, help="a wrong result", low=0, high=1e12)
    disturb: float | None = param(
        None, help="a Pauli error after a measurement; by default the lesser of measure and two", low=0, high=1e12
    )
    idle: float = param(1.0, help="a Pauli error on an idle qubit, in each layer", low=0, high=1e12)
    wait: float | None = param(
        None, help="another, if the layer measures or resets; by default 0, or 1 with a file", low=0, high=1e12
    )
    bias: float = param(DEPOLARIZING, help="pz / (px + py) of those errors; 0.5 is depolarizing", low=DEPOLARIZING)
    erasure: float = param(0.0, help="the share of gate errors that are heralded erasures", low=0, high=1)
    boundaries: Literal["noisy", "noiseless"] = param("noisy", help="the first and the last layer of operations")
    z_basis: bool = param(False, help="the hardware resets and measures in the Z basis only")

    @property
    def noise_parameter(self) -> str | None:  # type: ignore[override]
        return None if self.p is None else "p"

    @cached_property
    def _rates(self) -> Rates:
        multiples = {kind: getattr(self, kind) for kind in KINDS if getattr(self, kind) is not None}
        if self.file is not None:
            return Rates.read(self.file).times(multiples)
        multiples.setdefault("disturb", min(self.measure, self.two))
        # As fractions, 0.1 times p is p / 10 to the last digit.
        exact = {kind: Fraction(str(multiple)) * Fraction(self.p or 0) for kind, multiple in multiples.items()}
        return Rates({kind: {(): float(rate)} for kind, rate in exact.items()})

    def warnings(self, code: CircuitCode) -> Sequence[str]:
        lacking = [kind for kind in (*TIMED_KINDS, "idle") if kind not in self._rates.columns]
        if lacking and not self._rates.has_times:
            note = f"the table has no column for {', '.join(lacking)}, so those operations have no noise"
            return [*super().warnings(code), note]
        return super().warnings(code)

    def circuit_for(self, code: CircuitCode) -> StimSource:
        from .writer import NoiseModel, with_noise

        model = NoiseModel(
            rates=self._rates,
            bias=self.bias,
            erasure=self.erasure,
            z_basis_only=self.z_basis,
            has_noiseless_boundaries=self.boundaries == "noiseless",
        )
        return with_noise(code.noiseless_circuit(z_basis_only=self.z_basis), model)


class _Preset(_OnLayers):
    noise_parameter = "p"
    revision = 2
    model_revision = 2

    @abstractmethod
    def _in_full(self) -> GateNoise: ...

    def unaffected_revisions(self, code: CircuitCode) -> Set[int]:
        from .layers import IDENTITIES, uses

        return set() if uses(code.noiseless_circuit(z_basis_only=False), IDENTITIES) else {2}

    def circuit_for(self, code: CircuitCode) -> StimSource:
        return self._in_full().circuit_for(code)


@plugin
class UniformNoise(_Preset):
    """Noise p on every gate, reset, measurement and idle qubit of a noiseless circuit: `gate-noise` at its defaults."""

    title = "uniform noise"
    p: float = param(help="each rate", low=0, high=0.5)

    def _in_full(self) -> GateNoise:
        return GateNoise(p=self.p)


@plugin
class Si1000(_Preset):
    """Gidney's model of superconducting qubits, on a noiseless circuit. Measuring is noisy and slow.

    It is `gate-noise:one=0.1,reset=2,measure=5,idle=0.1,wait=2,z_basis=true`.
    """

    title = "SI1000"
    p: float = param(help="the rate of a two-qubit gate; a measurement lies with 5p", low=0, high=0.1)

    def _in_full(self) -> GateNoise:
        return GateNoise(p=self.p, one=0.1, reset=2, measure=5, idle=0.1, wait=2, z_basis=True)

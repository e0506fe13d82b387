"""A circuit's place in the chain. The decoder sees detection events, and answers with observable flips."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ...algebra import Bits, DistanceProblem
from ...errors import InputError, PluginError
from ...formats.stim_text import StimSource, exact_text, stim_cause
from ...protocols import Array, Channel, Code, Decoder, Estimate, Json, Layout, Observation, Outcome
from ...protocols.noise import FaultSites
from ._sampler import STREAM
from .distance import distance_problem
from .faults import CircuitFaults
from .models import CircuitModel, check_size

_CIRCUITS_KEPT = 4
_Events = tuple[Any, ...]  # detection events, observable flips, and after post-selection the shots that it rejects


@attrs.frozen(eq=False)
class _Shots:
    code: "CircuitCode"
    count: int


class CircuitChannel(Channel[_Shots, _Events, "CircuitCode"]):
    """Noise in a circuit.

    It samples the code's `noisy_circuit` for these settings: fault by fault if its error model is exact, and otherwise
    by stim's simulator.
    """

    def check(self, code: "CircuitCode") -> None:
        code.error_model(self)

    def circuit_for(self, code: "CircuitCode") -> StimSource:
        """What is sampled: a `stim.Circuit` or a `stim.DetectorErrorModel`."""
        return code.noisy_circuit(self)

    def noise_source(self, code: "CircuitCode") -> FaultSites:
        return CircuitFaults(code.error_model(self), self)

    def random_stream(self) -> str:
        import stim

        build: str = stim.Circuit.__module__.rpartition("_")[2]  # its streams also depend on the width of its vectors
        return f"{STREAM}+stim {stim.__version__}" + ("" if build == "sse2" else f"/{build}")

    def apply(self, sent: _Shots, rng: np.random.Generator) -> _Events:
        model = sent.code.error_model(self)
        sampler = model._sampler
        events, flips = sampler.sample(sent.count, rng) if sampler else _simulated(model.source, sent.count, rng)
        return sent.code._screened(self, events, flips)


def _simulated(circuit: StimSource, shots: int, rng: np.random.Generator) -> tuple[Bits, Bits]:
    simulator = circuit.compile_detector_sampler(seed=int(rng.integers(2**63)))
    events, flips = simulator.sample(shots, separate_observables=True, bit_packed=True)
    return Bits.from_bytes(events, circuit.num_detectors), Bits.from_bytes(flips, circuit.num_observables)


class CircuitCode(Code[_Shots, _Events, Bits, Bits, Bits]):
    """A memory experiment.

    A subclass implements `noisy_circuit`. `n` counts qubits, or a bare model's detectors, and `k` observables.
    """

    offers = frozenset({"circuit", "error-model", "observables"})

    @abstractmethod
    def noisy_circuit(self, channel: Channel | None) -> StimSource:
        """A `stim.Circuit` or a `stim.DetectorErrorModel`. With no channel, one that has the same detectors."""

    @cached_property
    def _plain(self) -> StimSource:
        source = self.noisy_circuit(None)
        check_size(source)
        return source

    @property
    def n(self) -> int:
        return int(getattr(self._plain, "num_qubits", self._plain.num_detectors))

    @property
    def k(self) -> int:
        return int(self._plain.num_observables)

    @property
    def shot_size(self) -> int:
        return int(self._plain.num_detectors) // 8 + 1  # they stay packed

    def sizes(self) -> Mapping[str, int | None]:
        """A circuit that gives its qubits coordinates may leave gaps in their numbers."""
        if not hasattr(self._plain, "num_qubits"):
            return {}
        return {"qubits": len(self._plain.get_final_qubit_coordinates()) or self.n}

    def check(self) -> None:
        if not self.k:
            raise InputError("it has no observables, so nothing can go wrong; add OBSERVABLE_INCLUDE")

    @cached_property
    def _models(self) -> dict[Channel, CircuitModel]:
        return {}

    def error_model(self, channel: Channel) -> CircuitModel:
        """The decoding problem under a channel. Its checks are the detectors."""
        if channel not in self._models:
            if len(self._models) >= _CIRCUITS_KEPT:
                self._models.clear()
            try:
                self._models[channel] = self._model_under(channel)
            except (ValueError, IndexError) as error:
                raise InputError(stim_cause(error)) from None
        return self._models[channel]

    def _source_under(self, channel: Channel) -> StimSource:
        return channel.circuit_for(self) if isinstance(channel, CircuitChannel) else self.noisy_circuit(channel)

    def _model_under(self, channel: Channel) -> CircuitModel:
        return CircuitModel.of(self._source_under(channel))

    def _screened(self, channel: Channel, events: Bits, flips: Bits) -> _Events:
        return events, flips

    def noiseless_circuit(self, *, z_basis_only: bool) -> StimSource:
        """The circuit for a noise model. With `z_basis_only`, the model can reset and measure in no other basis."""
        return self._plain

    def emit(self, shots: int, rng: np.random.Generator) -> _Shots:
        return _Shots(self, shots)

    def observe(self, sent: _Shots, received: _Events) -> Observation[Bits, Bits]:
        return Observation(seen=received[0], truth=received[1], discarded=received[2] if received[2:] else None)

    def judge(self, truth: Bits, estimate: Estimate) -> Outcome:
        try:
            wrong: Array = (truth ^ Bits.of(estimate.value, self.k)).any()
        except InputError as error:
            raise PluginError(f"the estimate is not a batch of observable flips: {error}") from None
        return Outcome(code=self, truth=truth, estimate=estimate, wrong=wrong)

    def treats_messages_alike(self, decoder: Decoder) -> bool:
        return True

    def data_layout(self, channel: Channel) -> Layout:
        measurements = getattr(self._plain, "num_measurements", 0)
        return Layout(kind="bits", width=self._plain.num_detectors, observables=self.k, measurements=measurements)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"p": (0.001, 0.002, 0.005, 0.01)}

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"detectors": self._plain.num_detectors, "observables": self.k}

    def distance_problems(self, channel: Channel | None) -> Mapping[str, DistanceProblem]:
        assert channel is not None
        model = CircuitModel.of(self._source_under(channel))
        if not len(model.probabilities):
            raise InputError("it has no noise, and so no faults; give a channel, such as uniform-noise:p=0.001")
        return {"": distance_problem(model)}

    def circuit(self) -> str:
        return exact_text(self._plain)

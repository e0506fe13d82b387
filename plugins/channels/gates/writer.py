"""Add a noise model to a noiseless stim circuit. Loops stay loops, and get the noise that they would if unrolled."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from itertools import chain, groupby
from typing import TypeVar

import attrs
import stim

from framework import InputError

from .errors import DEPOLARIZING, erasures, line, pauli_errors
from .layers import (
    IDENTITIES,
    MEASUREMENTS,
    RESETS,
    Operation,
    boundary_steps,
    can_be_noisy,
    instructions,
    is_operation,
    qubits_of,
    runs_of,
)
from .rates import Qubits, Rates

_Key = TypeVar("_Key", bound=Hashable)
_NOISELESS = "noiseless"  # the tag


@attrs.frozen(kw_only=True)
class NoiseModel:
    rates: Rates
    bias: float = DEPOLARIZING
    erasure: float = 0.0
    z_basis_only: bool = False
    has_noiseless_boundaries: bool = False


@attrs.define
class _Layer:
    """What has happened since the last TICK. `busy` has the seconds for which each qubit has been worked on."""

    busy: dict[int, float] = attrs.field(factory=dict)
    collapses: bool = False
    has_noisy_operation: bool = False


def with_noise(circuit: stim.Circuit, model: NoiseModel) -> stim.Circuit:
    if not isinstance(circuit, stim.Circuit):
        raise InputError("a detector error model has no gates to add noise to; run it with the channel as-written")
    qubits: set[int] = set()
    reach = 0
    for step in instructions(circuit):
        if can_be_noisy(step.name) and any(step.gate_args_copy()):
            raise InputError(f"the circuit already has noise, in {step.name}; run it with the channel as-written")
        if is_operation(step.name) or step.name in IDENTITIES:
            qubits.update(qubit for group in step.target_groups() for qubit in qubits_of(group))
        if model.erasure:
            reach = max([reach, *(-one.value for one in step.targets_copy() if one.is_measurement_record_target)])
    if not circuit.num_ticks:
        raise InputError("the circuit has no TICK to say where qubits idle; put one between its layers of gates")
    writer = _Writer(model, sorted(qubits), _Records(reach))
    noisy = writer.block(circuit, boundary_steps(circuit) if model.has_noiseless_boundaries else ())
    if writer.layer.busy:
        noisy.append_from_stim_program_text(writer.idling())
    return noisy


class _Records:
    """Heralds come between the circuit's own results, so its references to those must reach further back."""

    def __init__(self, reach: int) -> None:
        self._reach = reach
        self._count = 0
        self._places: list[int] = []  # of the circuit's latest results, among all

    @property
    def lookbacks(self) -> list[int]:
        return [place - self._count for place in self._places]

    def add_heralds(self, count: int) -> None:
        self._count += count

    def add_results(self, count: int) -> None:
        if self._reach:
            self._places = [*self._places, *range(self._count, self._count + count)][-self._reach :]
        self._count += count

    def shifted(self, targets: list[stim.GateTarget]) -> list[stim.GateTarget]:
        if not self._reach:
            return targets
        return [
            stim.target_rec(self._places[one.value] - self._count) if one.is_measurement_record_target else one
            for one in targets
        ]


class _Writer:
    def __init__(self, model: NoiseModel, qubits: Sequence[int], records: _Records) -> None:
        self._model = model
        self._rates = model.rates
        self._qubits = qubits
        self._records = records
        self._is_timed = model.rates.has_times
        self._is_uniform = model.rates.is_uniform
        self.layer = _Layer()

    def block(self, block: stim.Circuit, exempt: Collection[int]) -> stim.Circuit:
        """The steps at the `exempt` places get no noise."""
        noisy = stim.Circuit()
        for place, step in enumerate(block):
            is_exempt = place in exempt or step.tag == _NOISELESS
            if isinstance(step, stim.CircuitRepeatBlock):
                self._add_loop(noisy, step, is_exempt)
            elif is_operation(step.name):
                for run in runs_of(step):
                    self._add_run(noisy, step.name, run, is_exempt)
            else:
                if step.name == "TICK":
                    noisy.append_from_stim_program_text("" if is_exempt else self.idling())
                    self.layer = _Layer()
                noisy.append(self._annotation(step) if self._model.erasure else step)
                self._records.add_results(step.num_measurements)
        return noisy

    def _annotation(self, step: stim.CircuitInstruction) -> stim.CircuitInstruction:
        return stim.CircuitInstruction(step.name, self._records.shifted(step.targets_copy()), step.gate_args_copy())

    def _add_loop(self, noisy: stim.Circuit, loop: stim.CircuitRepeatBlock, is_exempt: bool) -> None:
        """The first passes may share a layer or results with what came before. They are written out until none does."""
        body = loop.body_copy()
        passes: list[stim.Circuit] = []
        is_steady = False
        while not is_steady and len(passes) < loop.repeat_count:
            before = attrs.evolve(self.layer, busy=dict(self.layer.busy)), self._records.lookbacks
            passes.append(self.block(body, range(len(body)) if is_exempt else ()))
            is_steady = before == (self.layer, self._records.lookbacks)
        last = passes.pop()
        while passes and passes[-1] == last:
            passes.pop()
        for early in passes:
            noisy += early
        noisy.append(stim.CircuitRepeatBlock(loop.repeat_count - len(passes), last))

    def _add_run(self, noisy: stim.Circuit, name: str, run: list[Operation], is_exempt: bool) -> None:
        groups = [operation.qubits for operation in run if operation.qubits]
        if self._model.z_basis_only and name in MEASUREMENTS | RESETS and not is_exempt:
            _check_z_basis(name, run)
        is_noisy_measurement = name in MEASUREMENTS and not is_exempt
        if is_noisy_measurement:  # a qubit that decays while it is measured gives the wrong result
            noisy.append_from_stim_program_text(self._decay_during("measure", groups))
        misreads: Iterable[tuple[float, Iterable[Operation]]] = [(0, run)]
        if is_noisy_measurement:
            misreads = groupby(run, lambda one: self._worst("measure", one.qubits))
        for misread, operations in misreads:
            targets = self._records.shifted([target for operation in operations for target in operation.targets])
            noisy.append(stim.CircuitInstruction(name, targets, [misread] if misread else []))
        self._records.add_results(len(run) if name in MEASUREMENTS else 0)
        if groups and not is_exempt:
            noisy.append_from_stim_program_text(self._noise_after(name, groups))
            self.layer.has_noisy_operation = True
        self._occupy(name, groups)

    def _by_rate(self, kind: str, groups: list[Qubits]) -> dict[float, list[Qubits]]:
        if self._is_uniform and groups:
            return {self._rates.of(kind, ()): groups}
        return _by_value(groups, lambda group: self._rates.of(kind, group))

    def _worst(self, name: str, qubits: Qubits) -> float:
        return max(self._rates.of(name, (qubit,)) for qubit in qubits)

    def _noise_after(self, name: str, groups: list[Qubits]) -> str:
        if name in RESETS:
            flip = "Z_ERROR" if name.endswith("X") else "X_ERROR"
            by_rate = self._by_rate("reset", groups)
            return "".join(line(flip, [rate], (qubit for (qubit,) in own)) for rate, own in by_rate.items())
        if name in MEASUREMENTS:
            narrow = [piece for group in groups for piece in ([group] if len(group) <= 2 else zip(group))]
            by_width = _by_value(sorted(narrow, key=len), lambda group: (len(group), self._worst("disturb", group)))
            return "".join(pauli_errors(rate, self._model.bias, own) for (_, rate), own in by_width.items())
        kind = _kind_of_gate(groups[0])
        by_rate = self._by_rate(kind, groups)
        return "".join(self._gate_errors(rate, own) for rate, own in by_rate.items()) + self._decay_during(kind, groups)

    def _gate_errors(self, rate: float, groups: list[Qubits]) -> str:
        heralded = rate * self._model.erasure
        text = pauli_errors(rate - heralded, self._model.bias, groups)
        if heralded:
            text += erasures(heralded, groups)
            self._records.add_heralds(sum(map(len, groups)))
        return text

    def _seconds(self, kind: str, qubits: Qubits) -> float:
        return self._rates.of("two_time", qubits) if kind == "two" else self._worst(f"{kind}_time", qubits)

    def _occupy(self, name: str, groups: list[Qubits]) -> None:
        collapsing = [kind for kind, names in (("measure", MEASUREMENTS), ("reset", RESETS)) if name in names]
        self.layer.collapses |= bool(collapsing)
        busy = self.layer.busy
        if not self._is_timed:
            busy.update(dict.fromkeys(chain.from_iterable(groups), 0.0))
            return
        for group in groups:
            seconds = sum(self._seconds(kind, group) for kind in collapsing or [_kind_of_gate(group)])
            for qubit in group:
                busy[qubit] = busy.get(qubit, 0) + seconds

    def _decay_during(self, kind: str, groups: list[Qubits]) -> str:
        """A rate that was measured includes the decay."""
        if not self._is_timed or kind in self._rates.columns:
            return ""
        return self._decay({qubit: self._seconds(kind, group) for group in groups for qubit in group})

    def _decay(self, seconds: dict[int, float]) -> str:
        by_chances = _by_value(zip(seconds), lambda group: self._rates.decay(group[0], seconds[group[0]]))
        return "".join(line("PAULI_CHANNEL_1", key, (qubit for (qubit,) in own)) for key, own in by_chances.items())

    def idling(self) -> str:
        """The noise at the end of the present layer, which lasts as long as its busiest qubit is worked on."""
        layer = self.layer
        if layer.busy and not layer.has_noisy_operation:
            return ""
        idle: list[Qubits] = [(qubit,) for qubit in self._qubits if qubit not in layer.busy]
        text = self._idle_errors("idle", idle) + (self._idle_errors("wait", idle) if layer.collapses else "")
        if self._is_timed:
            longest = max(layer.busy.values(), default=0.0)
            text += self._decay({qubit: longest - layer.busy.get(qubit, 0) for qubit in self._qubits})
        return text

    def _idle_errors(self, kind: str, idle: list[Qubits]) -> str:
        by_rate = self._by_rate(kind, idle)
        return "".join(pauli_errors(rate, self._model.bias, own) for rate, own in by_rate.items())


def _kind_of_gate(qubits: Qubits) -> str:
    return "one" if len(qubits) == 1 else "two"


def _by_value(groups: Iterable[Qubits], value_of: Callable[[Qubits], _Key]) -> dict[_Key, list[Qubits]]:
    found: dict[_Key, list[Qubits]] = {}
    for group in groups:
        found.setdefault(value_of(group), []).append(group)
    return found


def _check_z_basis(name: str, run: list[Operation]) -> None:
    targets = (target for operation in run for target in operation.targets)
    if name.endswith(("X", "Y")) or any(target.is_x_target or target.is_y_target for target in targets):
        raise InputError(
            f"the noise model does not cover {name}: it resets and measures in the Z basis only, so add a gate "
            "such as H in a layer of its own"
        )

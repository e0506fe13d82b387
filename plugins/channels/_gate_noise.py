"""Add a noise model to a noiseless stim circuit. Loops stay loops, and get the noise that they would if unrolled."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import stim

from framework import InputError

_MEASUREMENTS = {"M", "MX", "MY", "MR", "MRX", "MRY", "MXX", "MYY", "MZZ", "MPP"}
_RESETS = {"R", "RX", "RY", "MR", "MRX", "MRY"}
_ROTATIONS = {"SPP", "SPP_DAG"}  # stim 1.14 does not call them unitary
_IDENTITIES = {"I", "II"}


class Rates(NamedTuple):
    one_qubit: float
    two_qubit: float
    reset: float
    misread: float
    after_measurement: float
    idle: float
    waiting: float  # more on idle qubits, in a layer that measures or resets
    z_basis_only: bool


class _Run(NamedTuple):
    """Operations on different qubits, so that noise after them all is noise after each."""

    targets: list[stim.GateTarget]
    singles: list[int]
    pairs: list[int]


class _Layer(NamedTuple):
    """What has happened since the last TICK."""

    busy: frozenset[int] = frozenset()
    collapses: bool = False


def with_noise(circuit: stim.Circuit, rates: Rates) -> stim.Circuit:
    if not isinstance(circuit, stim.Circuit):
        raise InputError("a detector error model has no gates to add noise to; run it with the channel as-written")
    qubits: set[int] = set()
    for step in instructions(circuit):
        if _can_be_noisy(step.name) and any(step.gate_args_copy()):
            raise InputError(f"the circuit already has noise, in {step.name}; run it with the channel as-written")
        if _is_operation(step.name) or step.name in _IDENTITIES:
            qubits.update(qubit for group in step.target_groups() for qubit in _qubits_of(group))
    if not circuit.num_ticks:
        raise InputError("the circuit has no TICK to say where qubits idle; put one between its layers of gates")
    writer = _Writer(rates, sorted(qubits))
    noisy, last = writer.block(circuit, _Layer())
    if last.busy:
        writer.add_idling(noisy, last)
    return noisy


def instructions(circuit: stim.Circuit) -> Iterator[stim.CircuitInstruction]:
    """Those of a loop come once."""
    for step in circuit:
        if isinstance(step, stim.CircuitRepeatBlock):
            yield from instructions(step.body_copy())
        else:
            yield step


def has_layer_across_a_loop(circuit: stim.Circuit) -> bool:
    """Whether operations on both sides of the start or the end of a REPEAT block share a layer."""
    is_busy = has_met_edge = False
    for name in _outline(circuit):
        if name == "TICK":
            is_busy = has_met_edge = False
        elif name == "REPEAT":
            has_met_edge = is_busy
        elif has_met_edge:
            return True
        else:
            is_busy = True
    return False


def _outline(circuit: stim.Circuit) -> list[str]:
    """The names of TICKs and operations, with REPEAT at each edge of a loop's first two passes."""
    names = []
    for step in circuit:
        if isinstance(step, stim.CircuitRepeatBlock):
            body = _outline(step.body_copy())
            # A second pass shows nothing new after its first TICK.
            again = (
                body[: body.index("TICK") + 1] + body[-body[::-1].index("TICK") - 1 :] if "TICK" in body else body[:2]
            )
            names += ["REPEAT", *body, "REPEAT", *([*again, "REPEAT"] if step.repeat_count > 1 else [])]
        elif step.name == "TICK" or _is_operation(step.name):
            names.append(step.name)
    return names


@cache
def _can_be_noisy(name: str) -> bool:
    return name == "MPAD" or bool(stim.gate_data(name).is_noisy_gate)


@cache
def _is_operation(name: str) -> bool:
    """Annotations, noise of rate 0 and identities leave a qubit idle."""
    return name not in _IDENTITIES and (name in _MEASUREMENTS | _RESETS | _ROTATIONS or stim.gate_data(name).is_unitary)


def _qubits_of(group: Sequence[stim.GateTarget]) -> list[int]:
    """An operation that a classical bit controls is free."""
    qubits = [target.qubit_value for target in group]
    return [] if None in qubits else qubits


def _runs(step: stim.CircuitInstruction) -> list[_Run]:
    name = step.name
    runs = [_Run([], [], [])]
    used: set[int] = set()
    for group in step.target_groups():
        qubits = _qubits_of(group)
        if len(set(qubits)) < len(qubits):
            raise InputError(f"a product in {name} names qubit {max(qubits, key=qubits.count)} twice; write each once")
        if name in _ROTATIONS or len(qubits) > 2:
            what = name if name in _ROTATIONS else f"{name} on more than two qubits"
            raise InputError(f"the noise model does not cover {what}; write it with gates on one or two qubits")
        if not used.isdisjoint(qubits):
            runs.append(_Run([], [], []))
            used.clear()
        used.update(qubits)
        is_product = name == "MPP" and len(group) == 2
        runs[-1].targets.extend([group[0], stim.target_combiner(), group[1]] if is_product else group)
        (runs[-1].singles if len(qubits) == 1 else runs[-1].pairs).extend(qubits)
    return runs


class _Writer:
    def __init__(self, rates: Rates, qubits: Sequence[int]) -> None:
        self._rates = rates
        self._qubits = qubits

    def block(self, block: stim.Circuit, layer: _Layer) -> tuple[stim.Circuit, _Layer]:
        """The noisy block, and the layer that it leaves open."""
        noisy = stim.Circuit()
        for step in block:
            if isinstance(step, stim.CircuitRepeatBlock):
                layer = self._add_loop(noisy, step, layer)
            elif _is_operation(step.name):
                for run in _runs(step):
                    self._add_run(noisy, step.name, run)
                    collapses = layer.collapses or step.name in _MEASUREMENTS | _RESETS
                    layer = _Layer(layer.busy.union(run.singles, run.pairs), collapses)
            else:
                if step.name == "TICK":
                    self.add_idling(noisy, layer)
                    layer = _Layer()
                noisy.append(step)
        return noisy, layer

    def add_idling(self, noisy: stim.Circuit, layer: _Layer) -> None:
        idle = [qubit for qubit in self._qubits if qubit not in layer.busy]
        _add_noise(noisy, "DEPOLARIZE1", self._rates.idle, idle)
        if layer.collapses:
            _add_noise(noisy, "DEPOLARIZE1", self._rates.waiting, idle)

    def _add_loop(self, noisy: stim.Circuit, loop: stim.CircuitRepeatBlock, before: _Layer) -> _Layer:
        """Only the first pass can share a layer with what came before the loop."""
        count = loop.repeat_count
        first, after = self.block(loop.body_copy(), before)
        later = first if count == 1 or after == before else self.block(loop.body_copy(), after)[0]
        if first != later:
            noisy += first
            count -= 1
        noisy.append(stim.CircuitRepeatBlock(count, later))
        return after

    def _add_run(self, noisy: stim.Circuit, name: str, run: _Run) -> None:
        rates = self._rates
        if rates.z_basis_only and name in _MEASUREMENTS | _RESETS:
            _check_z_basis(name, run)
        misread = [rates.misread] if name in _MEASUREMENTS and rates.misread else []
        noisy.append(stim.CircuitInstruction(name, run.targets, misread))
        if name in _RESETS:
            _add_noise(noisy, "Z_ERROR" if name.endswith("X") else "X_ERROR", rates.reset, run.singles)
            return
        is_measured = name in _MEASUREMENTS
        _add_noise(noisy, "DEPOLARIZE1", rates.after_measurement if is_measured else rates.one_qubit, run.singles)
        _add_noise(noisy, "DEPOLARIZE2", rates.after_measurement if is_measured else rates.two_qubit, run.pairs)


def _check_z_basis(name: str, run: _Run) -> None:
    if name.endswith(("X", "Y")) or any(target.is_x_target or target.is_y_target for target in run.targets):
        raise InputError(
            f"the noise model does not cover {name}: it resets and measures in the Z basis only, so add a gate "
            "such as H in a layer of its own"
        )


def _add_noise(noisy: stim.Circuit, name: str, rate: float, qubits: Sequence[int]) -> None:
    if rate and qubits:  # stim parses a list of numbers many times faster than it converts one
        noisy.append_from_stim_program_text(f"{name}({rate!r}) {' '.join(map(str, qubits))}")

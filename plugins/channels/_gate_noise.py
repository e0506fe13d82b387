"""Add a noise model to a noiseless stim circuit. Loops stay loops, and get the noise that they would if unrolled."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import stim

from framework import InputError

_NAME, _QUBIT = re.compile(r"^(\w+)(?:\[.*?\])?(?:\(.*?\))?"), re.compile(r"\d+")
_MEASUREMENTS = {"M", "MX", "MY", "MR", "MRX", "MRY", "MXX", "MYY", "MZZ", "MPP"}
_RESETS = {"R", "RX", "RY", "MR", "MRX", "MRY"}
_ROTATIONS = {"SPP", "SPP_DAG"}  # stim 1.14 does not call them unitary


class Rates(NamedTuple):
    one_qubit: float
    two_qubit: float
    reset: float
    misread: float
    after_measurement: float
    idle: float
    waiting: float  # more on idle qubits, in a layer that measures or resets
    z_basis_only: bool


class _Operation(NamedTuple):
    text: str
    qubits: tuple[int, ...]


class _Layer(NamedTuple):
    """What has happened since the last TICK."""

    busy: frozenset[int] = frozenset()
    collapses: bool = False


def with_noise(circuit: Any, rates: Rates) -> Any:
    if not isinstance(circuit, stim.Circuit):
        raise InputError("a detector error model has no gates to add noise to; run it with the channel as-written")
    qubits = frozenset(qubit for step in _steps(circuit) for qubit in _checked_qubits(step))
    if not circuit.num_ticks:
        raise InputError("the circuit has no TICK to say where qubits idle; put one between its layers of gates")
    writer = _Writer(rates, qubits)
    lines, last = writer.block(circuit, _Layer())
    return stim.Circuit("\n".join(lines + (writer.idling(last) if last.busy else [])))


def _steps(circuit: Any) -> Iterator[Any]:
    for step in circuit:
        yield from _steps(step.body_copy()) if isinstance(step, stim.CircuitRepeatBlock) else [step]


def _checked_qubits(step: Any) -> list[int]:
    is_noise = step.name == "MPAD" or stim.gate_data(step.name).is_noisy_gate
    if is_noise and any(step.gate_args_copy()):
        raise InputError(f"the circuit already has noise, in {step.name}; run it with the channel as-written")
    return [] if _is_silent(step) else [qubit for operation in _operations(str(step)) for qubit in operation.qubits]


def _is_silent(step: Any) -> bool:
    """An annotation, or noise of rate 0."""
    return not (step.name in _MEASUREMENTS | _RESETS | _ROTATIONS or stim.gate_data(step.name).is_unitary)


@lru_cache(maxsize=256)
def _operations(line: str) -> list[_Operation]:
    """From the text, since stim's objects are slow to walk. An operation that a classical bit controls is free."""
    name, *words = _NAME.sub(r"\1", line).split()
    if stim.gate_data(name).is_two_qubit_gate:
        words = list(map(" ".join, zip(words[::2], words[1::2], strict=True)))
    return [_Operation(word, () if "[" in word else tuple(map(int, _QUBIT.findall(word)))) for word in words]


class _Writer:
    def __init__(self, rates: Rates, qubits: frozenset[int]) -> None:
        self._rates, self._qubits = rates, qubits

    def block(self, circuit: Any, layer: _Layer) -> tuple[list[str], _Layer]:
        lines: list[str] = []
        for step in circuit:
            if isinstance(step, stim.CircuitRepeatBlock):
                # Only the first pass can share a layer with what came before the loop.
                body, count, before = step.body_copy(), step.repeat_count, layer
                first, layer = self.block(body, before)
                later = first if count == 1 or layer == before else self.block(body, layer)[0]
                if first != later:
                    lines, count = lines + first, count - 1
                lines += [f"REPEAT {count} {{", *later, "}"]
            elif step.name == "TICK":
                lines += [*self.idling(layer), "TICK"]
                layer = _Layer()
            elif _is_silent(step):
                lines.append(str(step))
            else:
                operations = _operations(str(step))
                lines += [line for run in _runs(operations) for line in self._noisy(step.name, run)]
                used = [qubit for operation in operations for qubit in operation.qubits]
                layer = _Layer(layer.busy.union(used), layer.collapses or step.name in _MEASUREMENTS | _RESETS)
        return lines, layer

    def idling(self, layer: _Layer) -> list[str]:
        idle, rates = sorted(self._qubits - layer.busy), self._rates
        return _noise("DEPOLARIZE1", rates.idle, idle) + _noise("DEPOLARIZE1", rates.waiting * layer.collapses, idle)

    def _noisy(self, name: str, run: Sequence[_Operation]) -> list[str]:
        rates, targets = self._rates, " ".join(operation.text for operation in run)
        singles, pairs = ([qubit for one in run if len(one.qubits) == size for qubit in one.qubits] for size in (1, 2))
        self._check(name, run, targets)
        misread = f"({rates.misread!r})" * (name in _MEASUREMENTS and rates.misread > 0)
        lines = [f"{name}{misread} {targets}"]
        if name in _RESETS:
            return lines + _noise("Z_ERROR" if name.endswith("X") else "X_ERROR", rates.reset, singles)
        one, two = (rates.after_measurement,) * 2 if name in _MEASUREMENTS else (rates.one_qubit, rates.two_qubit)
        return lines + _noise("DEPOLARIZE1", one, singles) + _noise("DEPOLARIZE2", two, pairs)

    def _check(self, name: str, run: Sequence[_Operation], targets: str) -> None:
        if name.startswith("SPP") or (name == "MPP" and any(len(one.qubits) > 2 for one in run)):
            what = name if name.startswith("SPP") else f"{name} on more than two qubits"
            raise InputError(f"the noise model does not cover {what}; write it with gates on one or two qubits")
        if self._rates.z_basis_only and name in _MEASUREMENTS | _RESETS and re.search("[XY]", name + targets):
            raise InputError(
                f"the noise model does not cover {name}: it resets and measures in the Z basis only, so add a gate "
                "such as H in a layer of its own"
            )


def _runs(operations: Sequence[_Operation]) -> Iterator[list[_Operation]]:
    """Operations on different qubits, so that noise after them all is noise after each."""
    run: list[_Operation] = []
    used: set[int] = set()
    for operation in operations:
        if not used.isdisjoint(operation.qubits):
            yield run
            run, used = [], set()
        run.append(operation)
        used.update(operation.qubits)
    yield run


def _noise(name: str, rate: float, qubits: Sequence[int]) -> list[str]:
    return [f"{name}({rate!r}) {' '.join(map(str, qubits))}"] if rate and qubits else []

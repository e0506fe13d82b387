"""Add a noise model to a noiseless stim circuit. Loops stay loops, and get the noise that they would if unrolled."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import stim

from framework import InputError

_HEAD, _QUBIT = re.compile(r"^(\w+)(?:\[.*?\])?(?:\((.*?)\))?"), re.compile(r"\d+")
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


class _Run(NamedTuple):
    """Operations on different qubits, so that noise after them all is noise after each. It holds stim's words."""

    targets: str
    singles: Sequence[str]
    pairs: Sequence[str]
    is_wide: bool = False  # some operation has more than two qubits


class _Loop(NamedTuple):
    times: int
    body: "_Block"


_Block = list[tuple[str, str] | _Loop]  # each line with its gate's name


class _Layer(NamedTuple):
    """What has happened since the last TICK."""

    busy: frozenset[str] = frozenset()
    collapses: bool = False


def with_noise(circuit: Any, rates: Rates) -> Any:
    if not isinstance(circuit, stim.Circuit):
        raise InputError("a detector error model has no gates to add noise to; run it with the channel as-written")
    qubits: set[str] = set()
    block = _read(map(str.strip, str(circuit).split("\n")), qubits)  # stim's objects are slow to walk
    if not circuit.num_ticks:
        raise InputError("the circuit has no TICK to say where qubits idle; put one between its layers of gates")
    writer = _Writer(rates, sorted(qubits, key=int))
    lines, last = writer.block(block, _Layer())
    return stim.Circuit("\n".join(lines + (writer.idling(last) if last.busy else [])))


def _read(lines: Iterator[str], qubits: set[str]) -> _Block:
    """Up to the end of a block. It adds the qubits that gates use."""
    block: _Block = []
    for line in lines:
        if line == "}":
            break
        if not (head := _HEAD.match(line)):
            continue
        name, arguments = head.groups("0")
        if name == "REPEAT":
            block.append(_Loop(int(line[head.end() :].split()[0]), _read(lines, qubits)))
            continue
        if _can_be_noisy(name) and any(map(float, arguments.split(","))):
            raise InputError(f"the circuit already has noise, in {name}; run it with the channel as-written")
        block.append((name, line))
        for run in () if _is_silent(name) else _runs(line):
            qubits.update(run.singles, run.pairs)
    return block


@cache
def _can_be_noisy(name: str) -> bool:
    return name == "MPAD" or bool(stim.gate_data(name).is_noisy_gate)


@cache
def _is_silent(name: str) -> bool:
    """An annotation, or noise of rate 0."""
    return not (name in _MEASUREMENTS | _RESETS | _ROTATIONS or stim.gate_data(name).is_unitary)


@lru_cache(maxsize=256)
def _runs(line: str) -> list[_Run]:
    """An operation that a classical bit controls is free."""
    name, *words = _HEAD.sub(r"\1", line, count=1).split()
    are_pairs = stim.gate_data(name).is_two_qubit_gate
    if "".join(words).isdigit() and len(set(words)) == len(words):
        return [_Run(" ".join(words), [] if are_pairs else words, words if are_pairs else [])]
    groups: list[list[tuple[str, list[str]]]] = [[]]
    used: set[str] = set()
    for word in map(" ".join, zip(words[::2], words[1::2], strict=True)) if are_pairs else words:
        qubits = [] if "[" in word else _QUBIT.findall(word)
        if not used.isdisjoint(qubits):
            groups, used = [*groups, []], set()
        groups[-1].append((word, qubits))
        used.update(qubits)
    return [
        _Run(
            targets=" ".join(word for word, _ in group),
            singles=[qubit for _, own in group if len(own) == 1 for qubit in own],
            pairs=[qubit for _, own in group if len(own) == 2 for qubit in own],
            is_wide=any(len(own) > 2 for _, own in group),
        )
        for group in groups
    ]


class _Writer:
    def __init__(self, rates: Rates, qubits: Sequence[str]) -> None:
        self._rates, self._qubits = rates, qubits

    def block(self, block: _Block, layer: _Layer) -> tuple[list[str], _Layer]:
        lines: list[str] = []
        for step in block:
            if isinstance(step, _Loop):
                # Only the first pass can share a layer with what came before the loop.
                count, before = step.times, layer
                first, layer = self.block(step.body, before)
                later = first if count == 1 or layer == before else self.block(step.body, layer)[0]
                if first != later:
                    lines, count = lines + first, count - 1
                lines += [f"REPEAT {count} {{", *later, "}"]
                continue
            name, line = step
            if name == "TICK":
                lines += [*self.idling(layer), "TICK"]
                layer = _Layer()
            elif _is_silent(name):
                lines.append(line)
            else:
                lines += [noisy for run in _runs(line) for noisy in self._noisy(name, run)]
                busy = layer.busy.union(*(qubits for run in _runs(line) for qubits in (run.singles, run.pairs)))
                layer = _Layer(busy, layer.collapses or name in _MEASUREMENTS | _RESETS)
        return lines, layer

    def idling(self, layer: _Layer) -> list[str]:
        idle, rates = [qubit for qubit in self._qubits if qubit not in layer.busy], self._rates
        return _noise("DEPOLARIZE1", rates.idle, idle) + _noise("DEPOLARIZE1", rates.waiting * layer.collapses, idle)

    def _noisy(self, name: str, run: _Run) -> list[str]:
        rates = self._rates
        self._check(name, run)
        misread = f"({rates.misread!r})" * (name in _MEASUREMENTS and rates.misread > 0)
        lines = [f"{name}{misread} {run.targets}"]
        if name in _RESETS:
            return lines + _noise("Z_ERROR" if name.endswith("X") else "X_ERROR", rates.reset, run.singles)
        one, two = (rates.after_measurement,) * 2 if name in _MEASUREMENTS else (rates.one_qubit, rates.two_qubit)
        return lines + _noise("DEPOLARIZE1", one, run.singles) + _noise("DEPOLARIZE2", two, run.pairs)

    def _check(self, name: str, run: _Run) -> None:
        if name.startswith("SPP") or run.is_wide:
            what = name if name.startswith("SPP") else f"{name} on more than two qubits"
            raise InputError(f"the noise model does not cover {what}; write it with gates on one or two qubits")
        if self._rates.z_basis_only and name in _MEASUREMENTS | _RESETS and re.search("[XY]", name + run.targets):
            raise InputError(
                f"the noise model does not cover {name}: it resets and measures in the Z basis only, so add a gate "
                "such as H in a layer of its own"
            )


def _noise(name: str, rate: float, qubits: Sequence[str]) -> list[str]:
    return [f"{name}({rate!r}) {' '.join(qubits)}"] if rate and qubits else []

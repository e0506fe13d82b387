"""What a noiseless stim circuit consists of: operations on groups of qubits, in layers between TICKs."""

from collections.abc import Iterator, Sequence, Set
from functools import cache
from typing import NamedTuple

import stim

from framework import InputError

MEASUREMENTS = frozenset({"M", "MX", "MY", "MR", "MRX", "MRY", "MXX", "MYY", "MZZ", "MPP"})
RESETS = frozenset({"R", "RX", "RY", "MR", "MRX", "MRY"})
IDENTITIES = frozenset({"I", "II"})
_ROTATIONS = frozenset({"SPP", "SPP_DAG"})


class Operation(NamedTuple):
    """One gate, reset or measurement. One that a classical bit controls is free, and so has no `qubits`."""

    targets: list[stim.GateTarget]
    qubits: tuple[int, ...]


def instructions(circuit: stim.Circuit) -> Iterator[stim.CircuitInstruction]:
    """Those of a loop come once."""
    for step in circuit:
        if isinstance(step, stim.CircuitRepeatBlock):
            yield from instructions(step.body_copy())
        else:
            yield step


def uses(source: stim.Circuit | stim.DetectorErrorModel, names: Set[str]) -> bool:
    return isinstance(source, stim.Circuit) and any(step.name in names for step in instructions(source))


@cache
def can_be_noisy(name: str) -> bool:
    return name == "MPAD" or bool(stim.gate_data(name).is_noisy_gate)


@cache
def is_operation(name: str) -> bool:
    """Annotations, noise of rate 0 and identities leave a qubit idle."""
    return name not in IDENTITIES and (name in MEASUREMENTS | RESETS | _ROTATIONS or stim.gate_data(name).is_unitary)


def qubits_of(group: Sequence[stim.GateTarget]) -> tuple[int, ...]:
    qubits = tuple([target.qubit_value for target in group])
    return () if None in qubits else qubits


def runs_of(step: stim.CircuitInstruction) -> list[list[Operation]]:
    """The operations of each run are on different qubits, so that noise after them all is noise after each."""
    name = step.name
    if name in _ROTATIONS:
        raise InputError(f"the noise model does not cover {name}; write it with gates on one or two qubits")
    runs: list[list[Operation]] = [[]]
    used: set[int] = set()
    for group in step.target_groups():
        qubits = qubits_of(group)
        if len(set(qubits)) < len(qubits):
            raise InputError(f"a product in {name} names qubit {max(qubits, key=qubits.count)} twice; write each once")
        if not used.isdisjoint(qubits):
            runs.append([])
            used.clear()
        used.update(qubits)
        runs[-1].append(Operation(_as_product(group) if name == "MPP" else group, qubits))
    return runs


def _as_product(factors: Sequence[stim.GateTarget]) -> list[stim.GateTarget]:
    return [target for factor in factors for target in (stim.target_combiner(), factor)][1:]


def boundary_steps(circuit: stim.Circuit) -> set[int]:
    """The places of the steps in the first and in the last layer that holds an operation, outside any loop."""
    layers: list[list[int]] = [[]]
    is_busy = [False]
    for place, step in enumerate(circuit):
        if step.name == "REPEAT":
            layers += [[], []]
            is_busy += [True, False]
        elif step.name == "TICK":
            layers.append([])
            is_busy.append(False)
        elif is_operation(step.name):
            layers[-1].append(place)
            is_busy[-1] = True
    busy = [layer for layer, has_operation in zip(layers, is_busy, strict=True) if has_operation]
    return {*busy[0], *busy[-1]} if busy else set()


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
        elif step.name == "TICK" or is_operation(step.name):
            names.append(step.name)
    return names

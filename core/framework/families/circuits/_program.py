"""A circuit as arrays, for tracing its faults.

That covers gates on one or two qubits, single-qubit measurements and resets, flips and depolarization.
"""

import re
from enum import IntEnum
from functools import cache
from math import expm1, log1p
from typing import Any, NamedTuple

import numpy as np

from ...protocols import Array

_MOST_TARGETS = 2_000_000  # with loops unrolled; stim keeps them folded, and so needs less memory for more
_HEAD = re.compile(r"\w+(?:\[.*?\])?(?:\(.*?\))?")
_QUBITS, _RECORDS = re.compile(r"[ !\d]*"), re.compile(r"(?: rec\[-\d+\])*")
_DIGITS_ONLY = str.maketrans("", "", "!rec[-]")
_IGNORED = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS"}
_X, _Z = 1, 2  # a mask of Paulis has these bits for its first qubit, and the next two for its second


class Kind(IntEnum):
    """With each, the meaning of an instruction's `detail`."""

    GATE = 0  # four bits for each of X, Z, and the second qubit's X and Z: the mask that the gate turns it into
    MEASURE = 1  # the mask of those that flip the result
    MEASURE_AND_RESET = 2
    RESET = 3
    FLIP = 4  # the error's mask
    DEPOLARIZE = 5
    DETECTOR = 6
    OBSERVABLE = 7  # its number


_KNOWN = {
    **{f"M{basis}": (Kind.MEASURE, 1, mask) for basis, mask in (("", _X), ("X", _Z), ("Y", _X | _Z))},
    **{f"MR{basis}": (Kind.MEASURE_AND_RESET, 1, mask) for basis, mask in (("", _X), ("X", _Z), ("Y", _X | _Z))},
    **dict.fromkeys(("R", "RX", "RY"), (Kind.RESET, 1, 0)),
    **{f"{letter}_ERROR": (Kind.FLIP, 1, mask) for letter, mask in (("X", _X), ("Z", _Z), ("Y", _X | _Z))},
    **{f"DEPOLARIZE{qubits}": (Kind.DEPOLARIZE, qubits, 0) for qubits in (1, 2)},
    "DETECTOR": (Kind.DETECTOR, 1, 0),
    "OBSERVABLE_INCLUDE": (Kind.OBSERVABLE, 1, 0),
}


class Program(NamedTuple):
    """A circuit in arrays. The first four have an entry for each distinct instruction."""

    kinds: Array
    widths: Array  # qubits in one operation
    details: Array
    chances: Array  # of each of an operation's independent faults
    starts: Array  # instruction i has the targets from starts[i] to starts[i + 1]
    targets: Array  # qubits, or how far back a record lies
    steps: Array  # the instructions as they run
    qubits: int
    measurements: int
    detectors: int
    observables: int


class _Uncovered(Exception):
    pass


class _Instruction(NamedTuple):
    kind: int
    width: int
    detail: int
    chance: float
    targets: str


def program_of(circuit: Any) -> Program | None:
    """None for a circuit that is not covered, or whose detectors and observables stim does not find deterministic."""
    numbers: dict[tuple[Any, ...], int] = {}
    try:
        if not len(steps := _steps(circuit, numbers)):
            return None
        kinds, widths, details, chances, words = zip(*(_instruction(*key) for key in numbers), strict=True)
        counts = np.array([text.count(" ") for text in words])
        if not 0 < counts[steps].sum() <= _MOST_TARGETS:
            return None
        circuit.without_noise().detector_error_model()
    except (_Uncovered, ValueError, IndexError):
        return None
    return Program(
        kinds=np.array(kinds),
        widths=np.array(widths),
        details=np.array(details),
        chances=np.array(chances),
        starts=np.append(0, counts.cumsum()),
        targets=np.fromstring("".join(words).translate(_DIGITS_ONLY), np.int64, sep=" "),
        steps=steps,
        qubits=circuit.num_qubits,
        measurements=circuit.num_measurements,
        detectors=circuit.num_detectors,
        observables=circuit.num_observables,
    )


def _steps(block: Any, numbers: dict[tuple[Any, ...], int]) -> Array:
    """The numbers of a block's instructions as they run. Each new one gets the next."""
    done: list[Array] = []
    latest: list[int] = []
    repeated = 0
    for step in block:
        if (name := step.name) == "REPEAT":
            body = _steps(step.body_copy(), numbers)
            if (repeated := repeated + len(body) * step.repeat_count) > _MOST_TARGETS:
                raise _Uncovered
            done += [np.array(latest, np.int64), np.tile(body, step.repeat_count if len(body) else 0)]
            latest = []
        elif name not in _IGNORED:
            arguments = step.gate_args_copy()[:1] if name != "DETECTOR" else ()  # the text has fewer digits
            latest.append(numbers.setdefault((name, str(step), *arguments), len(numbers)))
    return np.concatenate([*done, np.array(latest, np.int64)])


def _instruction(name: str, text: str, argument: float = 0.0) -> _Instruction:
    (kind, width, detail), targets = _operation(name), _HEAD.sub("", text, count=1)
    if not (_RECORDS if kind in (Kind.DETECTOR, Kind.OBSERVABLE) else _QUBITS).fullmatch(targets):
        raise _Uncovered
    if kind == Kind.OBSERVABLE:
        return _Instruction(kind, width, int(argument), 0.0, targets)
    return _Instruction(
        kind, width, detail, _independent(argument, width) if kind == Kind.DEPOLARIZE else argument, targets
    )


@cache
def _operation(name: str) -> tuple[Kind, int, int]:
    import stim

    if name in _KNOWN:
        return _KNOWN[name]
    gate = stim.gate_data(name)
    if not gate.is_unitary or gate.takes_pauli_targets:
        raise _Uncovered
    tableau, masks = gate.tableau, 0
    for qubit in range(len(tableau)):
        for place, image in enumerate((tableau.x_output(qubit), tableau.z_output(qubit)), 2 * qubit):
            masks |= sum((0, _X, _X | _Z, _Z)[letter] << 2 * index for index, letter in enumerate(image)) << 4 * place
    return Kind.GATE, len(tableau), masks


def _independent(chance: float, qubits: int) -> float:
    """Depolarization is the same as every Pauli error on its own with this chance."""
    paulis = 4**qubits
    if (mixing := chance * paulis / (paulis - 1)) >= 1:
        raise _Uncovered
    return -expm1(log1p(-mixing) * 2 / paulis) / 2

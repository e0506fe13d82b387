"""The unrolled encoder as a stim circuit, and its comparison with the engine."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import stim

from ...algebra import Bits
from ...errors import InputError
from ...protocols import Array, Check, Observation
from ..stabilizer import PauliErrors, PauliFrames
from .seeds import Seed
from .stages import Stage

_RANDOM_ERRORS = 128  # two linear maps that differ agree on this many once in 2^128
_TWIST_GATES = ("I", "H", "S", "SQRT_X", "C_XYZ", "C_ZYX")


class Encoded(Protocol):
    """What the checks ask of a code."""

    @property
    def n(self) -> int: ...
    @property
    def ebits(self) -> int: ...
    @property
    def stages(self) -> Sequence[Stage]: ...
    @property
    def logical_wires(self) -> Array: ...
    @property
    def ebit_wires(self) -> Array: ...
    @property
    def checked_wires(self) -> Array: ...
    def circuit(self) -> str: ...
    def observe(self, sent: PauliFrames, received: PauliErrors) -> Observation: ...
    def encoded(self, letters: Array) -> Array: ...


def _gates(seed: Seed) -> list[tuple[str, list[int]]]:
    """From the printed rows, so that it owes nothing to the engine's tables."""
    size, half = len(seed.rows), seed.qubits
    bits = np.array([[digit == "1" for digit in f"{row:0{size}b}"] for row in seed.rows])
    tableau = stim.Tableau.from_numpy(
        z2z=bits[:half, :half], z2x=bits[:half, half:], x2z=bits[half:, :half], x2x=bits[half:, half:]
    )
    return [(gate.name, [target.value for target in gate.targets_copy()]) for gate in tableau.to_circuit()]


def encoder_text(code: Encoded) -> str:
    pairs = np.stack([code.ebit_wires, code.n + np.arange(code.ebits)], axis=1)
    lines = [f"# The logical qubits enter on {_join(code.logical_wires)}", f"I {code.n + code.ebits - 1}"]
    if code.ebits:
        lines += [
            f"# The receiver holds the qubits from {code.n} on.",
            f"H {_join(pairs[:, 0])}",
            f"CX {_join(pairs.ravel())}",
        ]
    for stage in code.stages:
        gates = _gates(stage.seed)
        if stage.twists is not None:
            frames = stage.frames[:, : stage.seed.logical]
            lines += [
                f"{_TWIST_GATES[twist]} {_join(wires)}" for twist, wires in zip(stage.twists, frames, strict=True)
            ]
        for frame in stage.frames:
            wires = np.concatenate([stage.memory, frame])
            lines += [f"{name} {_join(wires[targets])}" for name, targets in gates]
    return "\n".join(lines)


def _join(wires: Array) -> str:
    return " ".join(map(str, wires.tolist()))


def _propagated(circuit: "stim.Circuit", letters: Array, size: int) -> Array:
    simulator = stim.FlipSimulator(batch_size=len(letters), num_qubits=size, disable_stabilizer_randomization=True)
    for pauli, mask in (("X", letters & 1), ("Z", letters >> 1)):
        simulator.broadcast_pauli_errors(pauli=pauli, mask=np.ascontiguousarray(mask.T, bool))
    simulator.do(circuit)
    return np.array([xs + 2 * zs for xs, zs in (frame.to_numpy() for frame in simulator.peek_pauli_flips())], np.uint8)


def verify_encoder(code: Encoded, given: str | None) -> list[Check]:
    if given is not None:
        raise InputError("this code is defined by its encoder, so there is nothing to check another circuit against")
    circuit, size = stim.Circuit(code.circuit()), code.n + code.ebits
    errors = np.random.default_rng(0).integers(4, size=(_RANDOM_ERRORS, code.n), dtype=np.uint8)
    harmless = errors & 2
    harmless[:, code.logical_wires], harmless[:, code.ebit_wires] = errors[:, code.logical_wires], 0
    encoded = (_propagated(circuit, harmless, size)[:, : code.n] == code.encoded(harmless)).all(axis=1)
    undone = _propagated(circuit.inverse(), errors, size)
    # Undoing a Bell pair turns the sender's X into a flip of the receiver's qubit, and Z into one of the sender's.
    flips = undone & 1
    z_errors = flips[:, code.ebit_wires]
    flips[:, code.ebit_wires] = flips[:, code.n :]
    observed = code.observe(
        PauliFrames(len(errors), code.n), PauliErrors(Bits.of(np.hstack([errors & 1, errors >> 1])))
    )
    logical = undone[:, code.logical_wires]
    agreements = {
        "stabilizers and logical operators": encoded,
        "syndromes": (np.asarray(observed.seen) == np.hstack([flips[:, code.checked_wires], z_errors])).all(axis=1),
        "logical errors": (np.asarray(observed.truth) == np.hstack([logical & 1, logical >> 1])).all(axis=1),
    }
    return [
        Check(
            name=name,
            passed=bool(rows.all()),
            detail=f"the engine and stim agree on {rows.sum()} of {len(rows)} random operators",
        )
        for name, rows in agreements.items()
    ]

"""Prove an encoder, and the engine's bookkeeping, with stim."""

import logging
from collections.abc import Iterator
from typing import Protocol

import numpy as np
import stim

from ...algebra import BinaryMatrix, Bits
from ...errors import InputError
from ...formats.stim_text import parse_stim
from ...protocols import Array, Check, Estimate, Observation
from .group import Stabilizers
from .noise import PauliErrors, PauliFrames
from .outcome import PauliOutcome

log = logging.getLogger("framework")

_ANNOTATIONS = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")
_PREPARATIONS = {"R": (), "RX": ("H",), "RY": ("H", "S")}
_MOST_GATES = 10**7
_MOST_QUICK_QUBITS = 10_000
_BATCH = 1024
_RANDOM_ERRORS = 256


class Encoded(Protocol):
    """What the checks ask of a code."""

    @property
    def n(self) -> int: ...
    @property
    def k(self) -> int: ...
    @property
    def ebits(self) -> int: ...
    @property
    def stabilizers(self) -> Stabilizers: ...
    def circuit(self) -> str: ...
    def observe(self, sent: PauliFrames, received: PauliErrors) -> Observation: ...
    def judge(self, truth: Bits, estimate: Estimate) -> PauliOutcome: ...


def verify_encoder(code: Encoded, text: str | None) -> list[Check]:
    size = code.n + code.ebits
    if size > _MOST_QUICK_QUBITS:
        log.info("verifying an encoder of %s qubits; a dense one takes minutes", f"{size:,}")
    circuit = stim.Circuit(code.circuit()) if text is None else _unitary_part(text, size)
    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(size)
    simulator.do(circuit)
    to_input = simulator.current_inverse_tableau()
    check, inputs = _check_stabilizers(code, to_input, own=text is None)
    if not check.passed:
        return [check]
    logicals, same_basis = _check_logicals(code, to_input, inputs, own=text is None)
    return [check, logicals, *_check_errors(code, circuit, inputs, same_basis)]


def _unitary_part(text: str, size: int) -> "stim.Circuit":
    """A user's circuit as gates on |0>, with resets allowed before a qubit's first gate."""
    given = parse_stim(text, [stim.Circuit], "stim cannot read the circuit")
    if given.num_qubits > size:
        raise InputError(f"the circuit uses {given.num_qubits} qubits, but the code has {size}")
    if _gate_count(given) > _MOST_GATES:
        raise InputError(f"the circuit has more than the limit of {_MOST_GATES:,} gates")
    circuit, used = stim.Circuit(), set[int]()
    for instruction in given.flattened():
        if instruction.name in _ANNOTATIONS:
            continue
        qubits = [target.value for target in instruction.targets_copy() if not target.is_combiner]
        if instruction.name in _PREPARATIONS and used.isdisjoint(qubits):
            for gate in _PREPARATIONS[instruction.name]:
                circuit.append(gate, qubits)
        elif stim.gate_data(instruction.name).is_unitary and not any(
            target.is_measurement_record_target or target.is_sweep_bit_target for target in instruction.targets_copy()
        ):
            circuit.append(instruction)
        else:
            raise InputError(f"an encoder has only opening resets and unitary gates, but this has {instruction.name}")
        used.update(qubits)
    return circuit


def _gate_count(circuit: "stim.Circuit") -> int:
    return sum(
        item.repeat_count * max(_gate_count(item.body_copy()), 1)
        if isinstance(item, stim.CircuitRepeatBlock)
        else max(len(item.targets_copy()), 1)
        for item in circuit
    )


def _paulis(rows: Bits, size: int) -> Iterator["stim.PauliString"]:
    for row in range(len(rows)):
        x, z = np.split(np.asarray(rows.take([row]), bool)[0], 2)
        yield stim.PauliString.from_numpy(xs=np.pad(x, (0, size - len(x))), zs=np.pad(z, (0, size - len(z))))


def _check_stabilizers(code: Encoded, to_input: "stim.Tableau", *, own: bool) -> tuple[Check, Array]:
    """Pulled back to the input, a stabilizer must be +Z on ancillas alone. The qubits left over are the inputs."""
    group, size = code.stabilizers, len(to_input)

    def failure(index: int, cause: str) -> tuple[Check, Array]:
        return Check(name="stabilizers", passed=False, detail=f"stabilizer {group.name_of(index)} {cause}"), np.empty(0)

    uses, first_user = np.zeros(size, int), np.zeros(size, int)
    for index, operator in enumerate(_paulis(group.extended.to_bits(), size)):
        pulled = to_input(-operator if group.signs[index] else operator)
        xs, zs = pulled.to_numpy()
        if xs.any():
            return failure(index, "is not prepared: measuring it gives a random result")
        if pulled.sign != 1:
            return failure(index, "is prepared with the wrong sign")
        first_user[zs & (uses == 0)] = index
        uses += zs
    inputs = np.arange(code.k) if own else np.sort(np.argsort(uses, kind="stable")[: code.k])
    for qubit in inputs[uses[inputs] > 0][:1]:
        return failure(first_user[qubit], f"holds only if input qubit {qubit} is |0>: the circuit makes one state")
    detail = f"all {group.matrix.shape[0]} are prepared with the right sign, for any input"
    return Check(name="stabilizers", passed=True, detail=detail), inputs


def _check_logicals(code: Encoded, to_input: "stim.Tableau", inputs: Array, *, own: bool) -> tuple[Check, bool]:
    """Pulled back, each logical operator must be its input's X or Z; for a user's encoder, in any basis."""
    k, same_basis = code.k, True
    for index, operator in enumerate(_paulis(code.stabilizers.logicals, len(to_input))):
        pulled = to_input(operator)
        xs, zs = pulled.to_numpy()
        on_inputs = np.concatenate([xs[inputs], zs[inputs]])
        exact = np.flatnonzero(on_inputs).tolist() == [index] and pulled.weight == 1
        same_basis &= exact
        if np.delete(xs, inputs).any() or not on_inputs.any() or (own and not (exact and pulled.sign == 1)):
            detail = f"logical {'XZ'[index // k]} of qubit {index % k} is not carried"
            return Check(name="logical operators", passed=False, detail=detail), False
    where = " ".join(map(str, inputs[:8])) + " ..." * (k > 8)
    basis = "" if same_basis else ", in another basis than the code's"
    detail = f"all {2 * k} are carried from input qubits {where}{basis}" if k else "the code has none"
    return Check(name="logical operators", passed=True, detail=detail), same_basis


def _check_errors(code: Encoded, circuit: "stim.Circuit", inputs: Array, same_basis: bool) -> list[Check]:
    """Inject errors after the encoder, measure the generators, undo the encoder, and compare with the chain."""
    group, size = code.stabilizers, code.n + code.ebits
    measured = np.flatnonzero(group.extended.row_weights)
    products = (
        "*".join(f"{'_XYZ'[op[q]]}{q}" for q in op.pauli_indices())
        for op in _paulis(group.extended.to_bits().take(measured), size)
    )
    readout = stim.Circuit("MPP " + " ".join(products)) + circuit.inverse()
    count = bad_syndromes = bad_logicals = 0
    for errors in _injected_errors(code):
        simulator = stim.FlipSimulator(batch_size=len(errors), num_qubits=size, disable_stabilizer_randomization=True)
        for letter, mask in zip("XZ", np.hsplit(np.asarray(errors, bool), 2), strict=True):
            simulator.broadcast_pauli_errors(pauli=letter, mask=np.ascontiguousarray(mask.T))
        simulator.do(readout)
        syndromes = np.zeros((len(errors), group.matrix.shape[0]), bool)
        syndromes[:, measured] = simulator.get_measurement_flips().T
        frames = [frame.to_numpy() for frame in simulator.peek_pauli_flips()]
        flips = np.array([np.concatenate([xs[inputs], zs[inputs]]) for xs, zs in frames])
        observed = code.observe(PauliFrames(len(errors), code.n), PauliErrors(errors))
        outcome = code.judge(observed.truth, Estimate(value=Bits.zeros(*errors.shape)))
        differs = outcome.wrong != (syndromes.any(axis=1) | flips.any(axis=1))
        if same_basis:
            differs |= (np.asarray(outcome.residual) != flips).any(axis=1)
        count += len(errors)
        bad_syndromes += int((np.asarray(observed.seen) != syndromes).any(axis=1).sum())
        bad_logicals += int(differs.sum())
    return [
        Check(
            name=name, passed=not bad, detail=f"the engine and stim agree on {count - bad} of {count} injected errors"
        )
        for name, bad in (("syndromes", bad_syndromes), ("logical errors", bad_logicals))
    ]


def _injected_errors(code: Encoded) -> Iterator[Bits]:
    """Every single X and Z, which proves a linear map; every generator and logical operator; and random errors."""
    group = code.stabilizers
    for rows in (BinaryMatrix.identity(2 * code.n), group.matrix):
        yield from (rows.take_rows(slice(start, start + _BATCH)).to_bits() for start in range(0, rows.shape[0], _BATCH))
    yield from (group.logicals.take(slice(start, start + _BATCH)) for start in range(0, 2 * code.k, _BATCH))
    yield Bits.of(np.random.default_rng(0).integers(2, size=(_RANDOM_ERRORS, 2 * code.n), dtype=np.uint8))

"""The order in which ancillas meet their qubits: a row for each check, and a qubit or -1 for each step."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from framework import Array, InputError
from framework.algebra import BinaryMatrix
from framework.formats import read_vectors


def coloured_schedule(supports: BinaryMatrix, is_x: Array) -> Array:
    """All Z checks and then all X checks, each in the fewest steps. Apart in time, they cannot disturb each other."""
    halves = [_edge_colouring(supports.take_rows(rows)) for rows in (~is_x, is_x)]
    schedule = np.full((len(is_x), sum(half.shape[1] for half in halves)), -1)
    schedule[~is_x, : halves[0].shape[1]], schedule[is_x, halves[0].shape[1] :] = halves
    return schedule


def _edge_colouring(supports: BinaryMatrix) -> Array:
    """König's: as many colours as the largest degree, by swapping two colours along a path where they clash."""
    colours = int(max(supports.row_weights.max(initial=0), supports.column_weights.max(initial=0)))
    qubit_at = [[-1] * colours for _ in range(supports.shape[0])]
    check_at = [[-1] * colours for _ in range(supports.shape[1])]
    for check, qubit in zip(supports.entry_rows.tolist(), supports.indices.tolist(), strict=True):
        wanted, spare = qubit_at[check].index(-1), check_at[qubit].index(-1)
        node, on_qubit = qubit, True
        while node >= 0:
            row = check_at[node] if on_qubit else qubit_at[node]
            node, on_qubit = row[wanted if on_qubit else spare], not on_qubit
            row[wanted], row[spare] = row[spare], row[wanted]
        qubit_at[check][wanted], check_at[qubit][wanted] = qubit, check
    return np.array(qubit_at, np.int64).reshape(supports.shape[0], colours)


def read_schedule(path: Path, supports: BinaryMatrix, is_x: Array) -> Array:
    """Qubits often count up along the first row or column, as a table's own numbering does. The checks tell which."""
    table = read_vectors(path, numbered=False)
    extra_rows = int(len(table) == len(is_x) + 1)
    if _counts_up(table[extra_rows:, :1]):
        with suppress(InputError):
            return checked_schedule(table[extra_rows:, 1:], supports, is_x)
    return checked_schedule(table[1:] if extra_rows and _counts_up(table[0]) else table, supports, is_x)


def _counts_up(entries: Array) -> bool:
    return bool((np.diff(entries.ravel()) == 1).all())


def checked_schedule(table: Array, supports: BinaryMatrix, is_x: Array) -> Array:
    """Refuse one that does not measure these checks, naming the first fault."""
    checks, qubits = supports.shape
    if table.ndim != 2 or len(table) != checks:
        raise InputError(f"a schedule needs a row for each of the {checks} checks, not the shape {table.shape}")
    if table.dtype.kind not in "iuf" or not np.isin(table, range(-1, qubits)).all():
        raise InputError(f"a schedule's entries are qubits from 0 to {qubits - 1}, or -1 for a pause")
    schedule = table.astype(np.int64)
    for check, row in enumerate(schedule):
        if sorted(row[row >= 0]) != supports.row(check).tolist():
            wanted = supports.row(check).tolist()
            raise InputError(f"row {check} of the schedule must name each of the qubits {wanted} once")
    x_so_far, disturbed = BinaryMatrix.zeros(checks, qubits), BinaryMatrix.zeros(checks, checks)
    for step, column in enumerate(schedule.T):
        for qubit in np.flatnonzero(np.bincount(column[column >= 0]) > 1)[:1]:
            raise InputError(f"step {step} of the schedule uses qubit {qubit} twice")
        x_now, z_now = (
            BinaryMatrix.from_entries(rows, column[rows], supports.shape)
            for rows in (np.flatnonzero((column >= 0) & kind) for kind in (is_x, ~is_x))
        )
        disturbed, x_so_far = disturbed + x_so_far @ z_now.T, x_so_far + x_now
    if len(disturbed.indices):
        raise InputError(
            f"in this schedule the checks {disturbed.entry_rows[0]} and {disturbed.indices[0]} disturb each other: "
            "the X check must come first on an even number of the qubits that they share"
        )
    return schedule

"""The order in which ancillas meet their qubits: a row for each check, and a qubit or -1 for each step."""

import itertools
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from framework import Array, InputError
from framework.algebra import BinaryMatrix
from framework.formats import read_text, read_vectors

from .paulis import letters_of, supports_of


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


def layered_schedule(generators: BinaryMatrix) -> Array:
    """For any code: groups of checks that have the same letter wherever they meet, one group after another."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    supports = supports_of(generators)
    by_letter = _by_letter(generators)
    clashes = (
        supports.to_scipy().astype(int) @ supports.T.to_scipy()
        - by_letter.to_scipy().astype(int) @ by_letter.T.to_scipy()
    ).tocsr()
    clashes.eliminate_zeros()
    groups = np.full(supports.shape[0], -1)
    for check in reverse_cuthill_mckee(clashes, symmetric_mode=True)[::-1].tolist():
        taken = set(groups[clashes[check].indices].tolist())
        groups[check] = next(group for group in itertools.count() if group not in taken)
    parts = [_edge_colouring(supports.take_rows(groups == group)) for group in range(groups.max() + 1)]
    schedule = np.full((len(groups), sum(part.shape[1] for part in parts)), -1)
    start = 0
    for group, part in enumerate(parts):
        schedule[groups == group, start : start + part.shape[1]] = part
        start += part.shape[1]
    return schedule


def _by_letter(generators: BinaryMatrix) -> BinaryMatrix:
    columns = [[3 * qubit + "XYZ".index(letter) for qubit, letter in own.items()] for own in letters_of(generators)]
    return BinaryMatrix.from_supports(columns, 3 * generators.shape[1] // 2)


def schedule_text(table: Array, period: int | None) -> str:
    heading = "" if period is None else f"# period {period}\n"
    return heading + "".join(f"{' '.join(map(str, row))}\n" for row in table.tolist())


def stated_period(path: Path) -> int | None:
    """That of a line such as `# period 8`."""
    if path.suffix.lower() in (".npy", ".npz", ".mat"):
        return None
    found = re.search(r"^\W*period\W+(\d{1,9})\b", read_text(path), re.MULTILINE | re.IGNORECASE)
    return int(found[1]) if found else None


def read_schedule(path: Path, generators: BinaryMatrix, period: int | None) -> Array:
    """Qubits often count up along the first row or column, as a table's own numbering does. The checks tell which."""
    table = read_vectors(path, numbered=False)
    extra_rows = int(len(table) == generators.shape[0] + 1)
    if _counts_up(table[extra_rows:, :1]):
        with suppress(InputError):
            return checked_schedule(table[extra_rows:, 1:], generators, period)
    return checked_schedule(table[1:] if extra_rows and _counts_up(table[0]) else table, generators, period)


def _counts_up(entries: Array) -> bool:
    return bool((np.diff(entries.ravel()) == 1).all())


def checked_schedule(table: Array, generators: BinaryMatrix, period: int | None) -> Array:
    """Refuse one that does not measure these checks, naming the first fault."""
    supports = supports_of(generators)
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
    for step, column in enumerate(schedule.T):
        for qubit in np.flatnonzero(np.bincount(column[column >= 0]) > 1)[:1]:
            raise InputError(f"step {step} of the schedule uses qubit {qubit} twice")
    _check_order(schedule, generators)
    if period is not None:
        _check_period(schedule, period)
    return schedule


def _check_order(schedule: Array, generators: BinaryMatrix) -> None:
    checks, width = generators.shape
    n = width // 2
    times = np.zeros(len(generators.indices), np.int64)
    for check, row in enumerate(schedule):
        steps = np.flatnonzero(row >= 0)
        own = slice(*generators.indptr[check : check + 2])
        times[own] = steps[np.argsort(row[steps])][np.searchsorted(np.sort(row[steps]), generators.indices[own] % n)]
    so_far = BinaryMatrix.zeros(checks, width)
    disturbed = BinaryMatrix.zeros(checks, checks)
    for step in range(schedule.shape[1]):
        rows, columns = generators.entry_rows[times == step], generators.indices[times == step]
        disturbed += so_far @ BinaryMatrix.from_entries(rows, (columns + n) % width, generators.shape).T
        so_far += BinaryMatrix.from_entries(rows, columns, generators.shape)
    if len(disturbed.indices):
        raise InputError(
            f"in this schedule the checks {disturbed.entry_rows[0]} and {disturbed.indices[0]} disturb each other: "
            "one must come first on an even number of the qubits where their letters differ"
        )


def _check_period(schedule: Array, period: int) -> None:
    checks, steps = np.nonzero(schedule >= 0)
    for name, owners, extra in (("check", checks, 2), ("qubit", schedule[checks, steps], 0)):
        firsts = np.full(owners.max() + 1, schedule.shape[1])
        np.minimum.at(firsts, owners, steps)
        for owner in owners[steps - firsts[owners] + extra >= period][:1]:
            raise InputError(f"{name} {owner} is not done with one round when the next begins, {period} layers later")

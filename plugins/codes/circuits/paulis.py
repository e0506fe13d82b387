"""Rows (x|z) as letters on qubits."""

from framework.algebra import BinaryMatrix


def letters_of(rows: BinaryMatrix) -> list[dict[int, str]]:
    """For each row, its letter on each qubit that it touches, in order."""
    n = rows.shape[1] // 2
    found = []
    for row in range(rows.shape[0]):
        letters: dict[int, str] = {}
        for column in rows.row(row).tolist():
            letters[column % n] = "Y" if column % n in letters else "XZ"[column // n]
        found.append(dict(sorted(letters.items())))
    return found


def products(rows: BinaryMatrix) -> list[str]:
    """As stim writes them, such as X0*Z3."""
    return ["*".join(f"{letter}{qubit}" for qubit, letter in own.items()) for own in letters_of(rows)]


def supports_of(rows: BinaryMatrix) -> BinaryMatrix:
    """A row for each, with a column for each qubit."""
    return BinaryMatrix.from_supports([list(own) for own in letters_of(rows)], rows.shape[1] // 2)

"""Both check matrices of a CSS code from one file."""

import json
from os import PathLike
from pathlib import Path

from ..algebra import BinaryMatrix
from ..errors import InputError
from .arrays import is_array_file
from .matrices import load_matrix
from .source import size_problem
from .text import read_text

_LAYOUT = 'expected {"n": qubits, "checks": {"X": [[qubit, ...], ...], "Z": [...]}}'


def read_css(file: str | PathLike[str]) -> tuple[BinaryMatrix, BinaryMatrix]:
    """The X and the Z checks, from the arrays `hx` and `hz` of a .npz or .mat file, or from JSON.

    JSON has the number of qubits as `n`, and lists each check's qubits, from 0, under `checks` and then `X` or `Z`.
    """
    path = Path(file)
    if is_array_file(path):
        return load_matrix(path, name="hx"), load_matrix(path, name="hz")
    try:
        content = json.loads(read_text(path), parse_float=_whole_if_it_is)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply; {_LAYOUT}") from None
    if not isinstance(content, dict) or type(content.get("n")) is not int or type(content.get("checks")) is not dict:
        raise InputError(f"{path}: {_LAYOUT}")
    x_checks, z_checks = (_checks(path, kind, content["checks"].get(kind), content["n"]) for kind in "XZ")
    return x_checks, z_checks


def _whole_if_it_is(text: str) -> int | float:
    """MATLAB and numpy write 7 as 7.0."""
    return int(number) if (number := float(text)).is_integer() else number


def _checks(path: Path, kind: str, supports: object, n: int) -> BinaryMatrix:
    if not isinstance(supports, list) or not all(isinstance(support, list) for support in supports):
        raise InputError(f"{path} has no list of {kind} checks; {_LAYOUT}")
    if cause := size_problem(len(supports), n, sum(map(len, supports))):
        raise InputError(f"{path}: {cause}")
    for index, support in enumerate(supports):
        for qubit in support:
            if type(qubit) is not int or not 0 <= qubit < n:
                raise InputError(f"{path}: {kind} check {index} has {str(qubit)[:30]}, not a qubit from 0 to {n - 1}")
        if len(set(support)) < len(support):
            raise InputError(f"{path}: {kind} check {index} names a qubit twice")
    return BinaryMatrix.from_supports(supports, n)

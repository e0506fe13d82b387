"""The standards' tables, and the sizes that they lack."""

import json
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from framework import InputError
from framework.algebra import BinaryMatrix


@cache
def table(name: str) -> Any:
    return json.loads((resources.files(__package__) / "tables" / f"{name}.json").read_text("utf-8"))


def listed(name: str, wanted: object, known: Collection[Any]) -> Any:
    """The entry of `known` that has the wanted value. Both may be numbers or fractions."""
    try:
        value = Fraction(str(wanted).replace(" ", "")) if len(str(wanted)) < 30 and "e" not in str(wanted) else None
    except (ValueError, ZeroDivisionError):
        value = None
    if value is None:
        raise InputError(f"{name} must be one of {', '.join(map(str, known))}, not {str(wanted)[:30]}")
    ordered = sorted(known, key=Fraction)
    below, above = ([one for one in ordered if (Fraction(one) > value) == side] for side in (False, True))
    if below and Fraction(below[-1]) == value:
        return below[-1]
    nearest = [str(one) for one in (*below[-1:], *above[:1])]
    raise InputError(
        f"the standard has no {name}={wanted}; the nearest {'are' if nearest[1:] else 'is'} {' and '.join(nearest)}"
    )


def lifted(columns: Sequence[Sequence[int]], shifts: Sequence[Sequence[int]], lift: int) -> BinaryMatrix:
    """Row i of each block has its 1 at (i + shift) mod `lift`."""
    rows, within = np.repeat(np.arange(len(columns)), list(map(len, columns)))[:, None], np.arange(lift)
    blocks, moves = np.concatenate(columns)[:, None], np.concatenate(shifts)[:, None]
    shape = len(columns) * lift, (int(blocks.max()) + 1) * lift
    return BinaryMatrix.from_entries(
        (rows * lift + within).ravel(), (blocks * lift + (within + moves) % lift).ravel(), shape
    )

"""A list of whole numbers, such as a polar code's frozen inputs."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .arrays import is_array_file, read_array
from .source import Source
from .text import read_text

# As AFF3CT keeps a polar code's inputs: their number, a channel's name and its noise, and then the list.
_RELIABILITY_ORDER = re.compile(r"(?:.*[^\W\d].*\n)*?\s*\d+\s+[A-Za-z]+\s+[-+.\deE]+\s([\s\S]*)")


def read_indices(file: str | PathLike[str]) -> Array:
    """From an array, or from text in a row, a column or brackets. One long word of 0 and 1 is a list of its digits.

    The head of one of AFF3CT's reliability orders is passed over.
    """
    path = Path(file)
    if is_array_file(path):
        values = np.ravel(read_array(path, ["frozen"]))
        if values.dtype.kind not in "biuf" or (values % 1 != 0).any():
            raise InputError(f"{path} must hold whole numbers")
        return values.astype(np.int64)
    text = re.sub(r"""[][(){}"']""", " ", read_text(path))
    if order := _RELIABILITY_ORDER.fullmatch("\n".join(line for _, line in Source(path, text).lines())):
        text = order[1]
    text = re.sub(r"\bTrue\b|\bFalse\b", lambda word: str(int(word[0].lower() == "true")), text, flags=re.IGNORECASE)
    text = re.sub(r"(?m)^\s*([01]{8,})\s*$", lambda word: " ".join(word[1]), text)
    return np.concatenate([numbers for _, numbers in Source(path, text).integer_lines()])

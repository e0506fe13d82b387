"""Checks over GF(2^e), written as checks on bits."""

import numpy as np

from framework import Array, InputError
from framework.algebra import BinaryMatrix, GaloisField

MOST_ELEMENTS = 1024


def field_of(elements: int) -> GaloisField:
    if elements & (elements - 1):
        raise InputError(f"field must be a power of two, not {elements}")
    return GaloisField(elements.bit_length() - 1)


def binary_image(field: GaloisField, rows: Array, columns: Array, logs: Array, shape: tuple[int, int]) -> BinaryMatrix:
    """Each entry alpha^log becomes the e x e matrix that multiplies by it. A symbol's bit i stands for alpha^i."""
    bits = np.arange(field.m)
    products = field.powers[(logs[:, None] + bits) % field.order]
    entries, inputs, outputs = np.nonzero(products[:, :, None] >> bits & 1)
    size = field.m * shape[0], field.m * shape[1]
    return BinaryMatrix.from_entries(field.m * rows[entries] + outputs, field.m * columns[entries] + inputs, size)

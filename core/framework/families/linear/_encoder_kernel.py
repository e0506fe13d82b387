import numpy as np

from ...jit import fill, inline, lean_kernel
from ...protocols import Array

_ROWS = 64


@inline
def _pack(rows: Array, plane: Array, words: Array) -> None:
    """Bit r of `words[i]` becomes `rows[r, i]`. It goes by way of bytes, of which a vector holds the most."""
    fill(words, 0)
    for first in range(0, len(rows), 8):
        fill(plane, 0)
        for row in range(min(first + 8, len(rows)) - 1, first - 1, -1):
            bits = rows[row]
            for index in range(len(words)):
                plane[index] += plane[index] + bits[index]
        for index in range(len(words)):
            words[index] |= np.uint64(plane[index]) << np.uint64(first)


@inline
def _unpack(words: Array, plane: Array, rows: Array) -> None:
    for first in range(0, len(rows), 8):
        for index in range(len(words)):
            plane[index] = words[index] >> np.uint64(first)
        for row in range(first, min(first + 8, len(rows))):
            bits, flag = rows[row], np.uint8(1 << (row - first))
            for index in range(len(words)):
                bits[index] = np.uint8(plane[index] & flag) != 0


@lean_kernel
def run_program(
    inputs: Array,
    targets: Array,
    starts: Array,
    sources: Array,
    outputs: Array,
    room: tuple[Array, Array, Array],
    rows: Array,
    found: Array,
) -> None:
    """rows: (count, inputs); found: (count, outputs). A word holds one place of 64 rows."""
    places, words, plane = room
    for first in range(0, len(rows), _ROWS):
        _pack(rows[first : first + _ROWS], plane[: len(inputs)], words[: len(inputs)])
        fill(places, 0)
        for index in range(len(inputs)):
            places[inputs[index]] = words[index]
        entry = np.uint32(0)
        for step in range(len(targets)):
            total, end = np.uint64(0), starts[step + 1]
            while entry < end:  # as a range, it makes Reed-Solomon runs a sixth slower
                total ^= places[sources[entry]]
                entry = np.uint32(entry + 1)
            places[targets[step]] = total
        for index in range(len(outputs)):
            words[index] = places[outputs[index]]
        _unpack(words[: len(outputs)], plane, found[first : first + _ROWS])

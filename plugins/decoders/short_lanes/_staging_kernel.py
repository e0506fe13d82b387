"""From rows of LLRs to a vector for each bit, and from a mask for each bit back to rows."""

import math
from typing import Any

import numpy as np

from framework import Array
from framework.families.checks import CERTAIN
from framework.jit import inline, lean_kernel, population
from framework.lanes import SHORT_LANES, as_lanes, interleave_high, interleave_low

from .staging import SPAN, Stage

# A positive float's bits, read as a whole number, are close to its logarithm: an octave is 2^23.
_SIZE, _ONE, _OCTAVE = 0x7FFFFFFF, 0x3F800000, 2**23
_SURE = int(np.float32(CERTAIN / 2).view(np.int32))
_OUTLIER_OCTAVES, _SAMPLED = 4, 512
_FEW_LANES = 4
_ROUNDER = np.float32(1.5 * 2**23)


@inline
def _survey(words: Array, stride: int, limit: int) -> tuple[int, int, int]:
    """Of the sizes between 0 and `limit`, in stretches `stride` apart: their number, mean and largest, as bits."""
    total = count = largest = np.int32(0)
    for start in range(0, len(words), stride):
        stretch = words[start : start + _SAMPLED]
        for index in range(len(stretch)):
            size = np.int32(stretch[index] & _SIZE)
            size = size if size < np.int32(limit) else np.int32(0)
            total, count = np.int32(total + np.int32(size >> 18)), np.int32(count + np.int32(size > 0))
            largest = max(largest, size)
    return int(count), int(np.int64(total) * 2**18 // max(int(count), 1)), int(largest)


@inline
def _unit(words: Array, typical: float) -> float:
    """By the geometric mean of a frame's sizes, or their median if they lie far apart. 0 and certainty don't count."""
    stride = max(len(words) // 4, _SAMPLED)
    count, middle, largest = _survey(words, stride, _SURE)
    if not count:
        stride = _SAMPLED
        count, middle, largest = _survey(words, stride, _SURE)
    if not count:
        return 4 * typical / CERTAIN
    if largest > middle + _OUTLIER_OCTAVES * _OCTAVE:
        low, middle = 0, largest + 1
        while middle - low > _OCTAVE // 2:
            trial = (low + middle) // 2
            low, middle = (low, trial) if 2 * _survey(words, stride, trial)[0] >= count else (trial, middle)
    octaves, rest = divmod(max(middle - _ONE, -100 * _OCTAVE), _OCTAVE)
    return typical * math.ldexp(1.0, -octaves) / (1 + rest / _OCTAVE)


@inline
def _shuffle(source: Any, first: int, step: int, target: Any, start: int) -> None:
    """Two rounds of a transposition at once."""
    for index in range(SHORT_LANES // 4):
        a, b = source[first + step * index], source[first + step * (index + 8)]
        c, d = source[first + step * (index + 16)], source[first + step * (index + 24)]
        ac, bd = interleave_low(a, c), interleave_low(b, d)
        target[start + 4 * index], target[start + 4 * index + 1] = interleave_low(ac, bd), interleave_high(ac, bd)
        ac, bd = interleave_high(a, c), interleave_high(b, d)
        target[start + 4 * index + 2], target[start + 4 * index + 3] = interleave_low(ac, bd), interleave_high(ac, bd)


@lean_kernel
def load(stage: Stage, llrs: Array, words: Array, rows: Array, vectors: Array) -> None:
    """Up to 32 `rows` of `llrs` into `vectors`. `words` is `llrs` viewed as int32. Spare lanes get leftovers."""
    rounded, tiles, target = as_lanes(stage.rounded), as_lanes(stage.tiles), as_lanes(vectors)
    ceiling, step = np.float32(stage.ceiling), SPAN // SHORT_LANES
    for lane in range(len(rows)):
        stage.units[lane] = _unit(words[rows[lane]], stage.typical)
    for start in range(0, llrs.shape[1], SPAN):
        for lane in range(len(rows)):
            own, out, unit = llrs[rows[lane], start : start + SPAN], stage.rounded[lane], stage.units[lane]
            for index in range(len(own)):
                scaled = own[index] * unit
                scaled = scaled if scaled < ceiling else ceiling
                out[index] = np.float32((scaled if scaled > -ceiling else -ceiling) + _ROUNDER).view(np.int32)
        for tile in range(-(-min(SPAN, llrs.shape[1] - start) // SHORT_LANES)):
            _shuffle(rounded, tile, step, tiles, 0)
            _shuffle(tiles, 0, 1, tiles, SHORT_LANES)
            for index in range(SHORT_LANES // 2):
                a, b, place = tiles[SHORT_LANES + index], tiles[SHORT_LANES + 16 + index], start + SHORT_LANES * tile
                target[place + 2 * index], target[place + 2 * index + 1] = interleave_low(a, b), interleave_high(a, b)


@lean_kernel
def unload(masks: Array, rows: Array, lanes: int, plane: Array, found: Array) -> None:
    """masks: (bits,) uint32; plane: (bits,) bytes; found: (all rows, bits)."""
    for first in range(0, len(rows), 8):
        if lanes >> first & 255:
            for index in range(len(masks)):
                plane[index] = masks[index] >> first
        for lane in range(first, min(first + 8, len(rows))):
            if lanes >> lane & 1:
                out, flag = found[rows[lane]], np.uint8(1 << (lane - first))
                for index in range(len(masks)):
                    out[index] = np.uint8(plane[index] & flag) != 0


@inline
def is_worth_leaving(busy: int, done: int, most: int, patience: int) -> bool:
    """Whether a block's last frames should start again among others."""
    return patience <= done < most - 2 and population(np.uint64(busy)) <= _FEW_LANES


@inline
def set_aside(rows: Array, lanes: int, left: Array, count: int) -> int:
    for lane in range(len(rows)):
        if lanes >> lane & 1:
            left[count], count = rows[lane], count + 1
    return count

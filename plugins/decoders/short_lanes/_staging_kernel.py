"""From rows of LLRs to a vector for each bit, and from a mask for each bit back to rows."""

import math

import numpy as np

from framework import Array
from framework.families.checks import CERTAIN
from framework.jit import inline, lean_kernel
from framework.lanes import (
    LANES,
    SHORT_LANES,
    Lanes,
    LaneView,
    as_lanes,
    interleave_high,
    interleave_low,
    maximum,
    minimum,
    select,
    short_splat,
)

from .staging import NOISY, SPAN, Frames, Stage

# A positive float's bits, read as a whole number, are close to its logarithm.
_SIZE = 0x7FFFFFFF
_ONE = 0x3F800000
_OCTAVE = 2**23
_SURE = int(np.float32(CERTAIN / 2).view(np.int32))  # from here on an LLR is certain, and below it soft
_OUTLIER_OCTAVES = 4
_SAMPLED = 512
_ROUNDER = np.float32(1.5 * 2**23)
_HARMLESS_CUT = 20.0  # an LLR of this size is wrong once in 10^9
_FEW = 8  # up to one in so many of a frame's LLRs may be cut, or rounded to 0


@inline
def _survey(words: Array, stride: int, limit: int) -> tuple[int, int, int]:
    """Of the sizes between 0 and `limit`, in stretches `stride` apart: their number, mean and largest, as bits."""
    total = count = largest = np.int32(0)
    for start in range(0, len(words), stride):
        stretch = words[start : start + _SAMPLED]
        for index in range(len(stretch)):
            size = np.int32(stretch[index] & _SIZE)
            size = size if size < np.int32(limit) else np.int32(0)
            total = np.int32(total + np.int32(size >> 18))
            count = np.int32(count + np.int32(size > 0))
            largest = max(largest, size)
    return int(count), int(np.int64(total) * 2**18 // max(int(count), 1)), int(largest)


@inline
def _reciprocal(size: int) -> float:
    """Of a float that is given by its bits."""
    octaves, rest = divmod(max(size - _ONE, -100 * _OCTAVE), _OCTAVE)
    return math.ldexp(1.0, -octaves) / (1 + rest / _OCTAVE)


@inline
def _unit(stage: Stage, words: Array) -> float:
    """Typical is the geometric mean of a frame's soft sizes, or their median if they lie far apart."""
    stride = max(len(words) // 4, _SAMPLED)
    count, middle, largest = _survey(words, stride, _SURE)
    if not count:
        stride = _SAMPLED
        count, middle, largest = _survey(words, stride, _SURE)
    if not count:
        return 4 * stage.typical / CERTAIN
    if largest > middle + _OUTLIER_OCTAVES * _OCTAVE:
        low = 0
        middle = largest + 1
        while middle - low > _OCTAVE // 2:
            trial = (low + middle) // 2
            if 2 * _survey(words, stride, trial)[0] >= count:
                middle = trial
            else:
                low = trial
    return max(stage.typical * _reciprocal(middle), stage.peak * _reciprocal(largest))


@inline
def _shuffle(source: LaneView, first: int, step: int, target: LaneView, start: int) -> None:
    """Two rounds of a transposition at once."""
    for index in range(SHORT_LANES // 4):
        a = source[first + step * index]
        b = source[first + step * (index + 8)]
        c = source[first + step * (index + 16)]
        d = source[first + step * (index + 24)]
        place = start + 4 * index
        target[place] = interleave_low(interleave_low(a, c), interleave_low(b, d))
        target[place + 1] = interleave_high(interleave_low(a, c), interleave_low(b, d))
        target[place + 2] = interleave_low(interleave_high(a, c), interleave_high(b, d))
        target[place + 3] = interleave_high(interleave_high(a, c), interleave_high(b, d))


@inline
def _round(llrs: Array, unit: np.float32, ceiling: np.float32, steps: Array) -> None:
    for index in range(len(llrs)):
        scaled = llrs[index] * unit
        scaled = scaled if scaled < ceiling else ceiling
        scaled = scaled if scaled > -ceiling else -ceiling
        steps[index] = np.float32(scaled + _ROUNDER).view(np.int32)


@lean_kernel
def load(stage: Stage, frames: Frames, rows: Array, busy: int, vectors: Array) -> int:
    """Put the first `rows` into the lanes of `vectors` that are not `busy`, and return the lanes that got one.

    Spare lanes get leftovers.
    """
    tiles = as_lanes(stage.tiles)
    target = as_lanes(vectors)
    length = frames.llrs.shape[1]
    highest = lowest = short_splat(0)
    fresh = taken = 0
    for lane in range(SHORT_LANES):
        if taken < len(rows) and not busy >> lane & 1:
            stage.rows[lane] = rows[taken]
            stage.ages[lane] = 0
            stage.units[lane] = _unit(stage, frames.words[rows[taken]]) if stage.typical else 1.0
            fresh |= 1 << lane
            taken += 1
    for start in range(0, length, SPAN):
        for lane in range(SHORT_LANES):
            if fresh >> lane & 1:
                own = frames.llrs[stage.rows[lane], start : start + SPAN]
                _round(own, stage.units[lane], np.float32(stage.ceiling), stage.rounded[lane])
        for tile in range(-(-min(SPAN, length - start) // SHORT_LANES)):
            _shuffle(as_lanes(stage.rounded), tile, SPAN // SHORT_LANES, tiles, 0)
            _shuffle(tiles, 0, 1, tiles, SHORT_LANES)
            place = start + SHORT_LANES * tile
            for index in range(SHORT_LANES // 2):
                a = tiles[SHORT_LANES + index]
                b = tiles[SHORT_LANES + 16 + index]
                even = interleave_low(a, b)
                odd = interleave_high(a, b)
                target[place + 2 * index] = select(busy, target[place + 2 * index], even)
                target[place + 2 * index + 1] = select(busy, target[place + 2 * index + 1], odd)
                highest = maximum(highest, maximum(even, odd))
                lowest = minimum(lowest, minimum(even, odd))
    largest = as_lanes(stage.largest)
    largest[0] = select(busy, largest[0], maximum(highest, -lowest))
    return fresh


@inline
def count_iteration(stage: Stage) -> None:
    ages = as_lanes(stage.ages)
    ages[0] += 1.0
    ages[1] += 1.0


@inline
def lanes_aged(stage: Stage, iterations: int) -> int:
    """Those that have had so many iterations, or more."""
    ages = as_lanes(stage.ages)
    return int((ages[0] >= iterations) | (ages[1] >= iterations) << LANES)


@inline
def _is_held(stage: Stage, words: Array, unit: np.float32, is_cut: bool, is_close: bool, is_noisy: bool) -> bool:
    cut_from = np.float32(stage.ceiling / unit).view(np.int32)
    seen_from = np.float32(0.5 / unit).view(np.int32)
    soft = cut = vanished = largest = np.int32(0)
    least = np.int32(_SURE)
    for index in range(len(words)):
        size = np.int32(words[index] & _SIZE)
        size = size if size < np.int32(_SURE) else np.int32(0)
        soft = np.int32(soft + np.int32(size > 0))
        cut = np.int32(cut + np.int32(size >= cut_from))
        vanished = np.int32(vanished + np.int32((size > 0) & (size < seen_from)))
        least = min(least, size if size else np.int32(_SURE))
        largest = max(largest, size)
    if is_cut and soft:
        is_cut_low = cut > 0 and stage.ceiling < _HARMLESS_CUT * unit
        _, middle, _ = _survey(words, _SAMPLED, _SURE)
        if is_cut_low or _FEW * cut > soft or _FEW * unit > stage.ceiling * _reciprocal(middle):
            return False
    if not is_close or least >= largest:  # LLRs of one size lose nothing by rounding, so their ties are real
        return True
    return bool(is_noisy and _FEW * vanished <= soft)


@lean_kernel
def review(stage: Stage, frames: Frames, ended: int, close: int, noisy: int) -> None:
    """Of the lanes that have `ended`, mark the frames whose answers do not stand. All three are masks."""
    cut = as_lanes(stage.largest)[0] >= int(stage.ceiling)
    for lane in range(SHORT_LANES):
        flag = 1 << lane
        if ended & (cut | close) & flag:
            row = stage.rows[lane]
            frames.needs_floats[row] = not _is_held(
                stage, frames.words[row], stage.units[lane], cut & flag != 0, close & flag != 0, noisy & flag != 0
            )


@inline
def noisy_lanes(conflict: Lanes, ceiling: int) -> int:
    """Those in which evidence contradicts other evidence by far more than a step, yet within the lanes' range."""
    return int((conflict >= NOISY) & (conflict < ceiling))


@lean_kernel
def unload(masks: Array, rows: Array, lanes: int, plane: Array, found: Array) -> None:
    """masks: (bits,) uint32; rows: (lanes,), where each goes in `found`; plane: (bits,) bytes."""
    for first in range(0, SHORT_LANES, 8):
        if lanes >> first & 255:
            for index in range(len(masks)):
                plane[index] = masks[index] >> first
        for lane in range(first, first + 8):
            if lanes >> lane & 1:
                bits = found[rows[lane]]
                flag = np.uint8(1 << (lane - first))
                for index in range(len(masks)):
                    bits[index] = np.uint8(plane[index] & flag) != 0

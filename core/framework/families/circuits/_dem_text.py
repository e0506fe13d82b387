"""Reading the text that stim writes for a model. It can have millions of lines, so no Python runs for an error."""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...algebra import BinaryMatrix
from ...protocols import Array
from ..checks import Mechanisms
from ..checks._loops import Looped

_STRUCTURE = re.compile(r" *(?:repeat (\d+) \{|shift_detectors\S*(?: .*\))? (\d+)|\})")
_LONGEST_CHANCE = 32  # characters; stim writes at most 25


def read_model(text: str, detectors: int, observables: int) -> Looped:
    """`text` has no tags, and no loop that never runs."""
    data = np.frombuffer(f"\n{text}\n{'':{_LONGEST_CHANCE}}".encode(), np.uint8)
    breaks, opens, closes = (np.flatnonzero(data == ord(mark)) for mark in "\n()")
    of_error = data[opens - 3] == ord("r")  # as in `error(`, but not in `detector(` or `shift_detectors(`
    opens = opens[of_error]
    closes = closes[of_error]
    is_error = np.zeros(len(breaks) - 1, bool)
    is_error[np.searchsorted(breaks, opens) - 1] = True
    pieces, owners = _pieces(data, breaks, is_error, detectors, observables)
    written = Mechanisms(chances=_chances(data, opens + 1, closes), pieces=pieces, owners=owners, detectors=detectors)
    others = np.flatnonzero(~is_error)
    lines = [
        text[start : end - 1] for start, end in zip(breaks[others].tolist(), breaks[others + 1].tolist(), strict=True)
    ]
    lengths, passes, shifts = _stretches(lines, (others - np.arange(len(others))).tolist(), len(opens))
    return Looped(written=written, stretch_of=np.repeat(np.arange(len(lengths)), lengths), passes=passes, shifts=shifts)


def _chances(data: Array, starts: Array, ends: Array) -> Array:
    """Few differ, and floats are slow to read, so each is read once."""
    masks = np.tri(_LONGEST_CHANCE + 1, _LONGEST_CHANCE, -1, np.uint8) * np.uint8(255)
    words = sliding_window_view(data, _LONGEST_CHANCE)[starts] & masks.take(ends - starts, axis=0)
    keys = words.view(np.uint32) @ np.random.default_rng(0).integers(2**64, size=_LONGEST_CHANCE // 4, dtype=np.uint64)
    distinct = np.sort(keys)
    distinct = distinct[np.append(True, distinct[1:] != distinct[:-1])[: len(keys)]]
    kinds = np.searchsorted(distinct, keys)
    examples = np.zeros(len(distinct), np.int64)
    examples[kinds] = np.arange(len(kinds))
    return np.asarray(words[examples].view(f"S{_LONGEST_CHANCE}")[:, 0].astype(float)[kinds])


def _pieces(
    data: Array, breaks: Array, is_error: Array, detectors: int, observables: int
) -> tuple[BinaryMatrix, Array]:
    """The pieces of all errors, and each piece's error. A target named twice cancels."""
    marks = np.flatnonzero(data - np.uint8(ord("D")) <= ord("^") - ord("D"))  # D, L and ^; the rest is in lower case
    counts = np.diff(np.searchsorted(marks, breaks))
    marks = marks[np.repeat(is_error, counts)]
    errors = np.repeat(np.arange(is_error.sum()), counts[is_error])
    letters = data[marks]
    owners = np.arange(is_error.sum())
    rows = errors
    if (splits := letters == ord("^")).any():
        owners = np.sort(np.append(owners, errors[splits]))
        marks = marks[~splits]
        letters = letters[~splits]
        rows = (errors + np.cumsum(splits))[~splits]
    columns = _whole_numbers(data, marks + 1)
    columns[letters == ord("L")] += detectors
    return BinaryMatrix.from_entries(rows, columns, (len(owners), detectors + observables)), owners


def _whole_numbers(data: Array, starts: Array) -> Array:
    numbers = np.zeros(len(starts), np.int64)
    reading = np.ones(len(starts), bool)
    place = 0
    while True:
        digits = data[place:].take(starts) - np.uint8(ord("0"))
        reading &= digits < 10
        if not reading.any():
            return numbers
        numbers *= reading * np.uint8(9) + np.uint8(1)
        numbers += digits * reading
        place += 1


def _stretches(lines: list[str], errors_before: list[int], errors: int) -> tuple[list[int], Array, Array]:
    """How many errors each unbroken stretch has. Then, as the model runs, which comes next, and its shift.

    `lines` are those that are no errors.
    """
    passes = [np.zeros((2, 0), np.int64)]
    shift = 0
    position = 0
    lengths: list[int] = []
    outer: list[tuple[list[Array], int, int]] = []
    marks = [
        (mark, before) for line, before in zip(lines, errors_before, strict=True) if (mark := _STRUCTURE.match(line))
    ]
    for mark, before in [*marks, (None, errors)]:
        if before > position:
            passes.append(np.array([[len(lengths)], [shift]]))
            lengths.append(before - position)
        if mark is None:
            break
        position = before
        if mark[1]:
            outer.append((passes, shift, int(mark[1])))
            passes = [np.zeros((2, 0), np.int64)]
            shift = 0
        elif mark[2]:
            shift += int(mark[2])
        else:
            body = np.hstack(passes)
            step = shift
            passes, shift, times = outer.pop()
            if body.size:
                starts = shift + step * np.arange(times)[:, None]
                passes.append(np.stack([np.tile(body[0], times), (starts + body[1]).ravel()]))
            shift += step * times
    stretches, shifts = np.hstack(passes)
    return lengths, stretches, shifts

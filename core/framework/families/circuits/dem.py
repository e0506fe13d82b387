"""Between stim's detector error models and `Mechanisms`."""

import re
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ...algebra import BinaryMatrix
from ...protocols import Array
from ..checks import Mechanisms
from ..checks._loops import Looped

_TAG = re.compile(r"\[[^\]\n]*\]")
_ERROR = re.compile(r"error\(([^)]*)\)(.*)")
_STRUCTURE = re.compile(r"repeat (\d+) \{|shift_detectors\S*(?: .*\))? (\d+)|\}")
# Error lines become one list of numbers, in which these stand before an error, a further piece and an observable.
_NEW_ERROR, _NEW_PIECE, _OBSERVABLE = -1, -2, -3


def looped_of(model: Any) -> Looped:
    """The errors of a `stim.DetectorErrorModel`, in order. A loop's body is read once."""
    text, detectors = _TAG.sub("", str(model)), model.num_detectors
    if "repeat 0 {" in text:  # what never runs must not count
        text = _TAG.sub("", str(model.flattened()))
    chances, pieces, owners = _read_errors(text, detectors, detectors + model.num_observables)
    lengths, passes, shifts = _stretches(text)
    written = Mechanisms(chances=chances, pieces=pieces, owners=owners, detectors=detectors)
    return Looped(written=written, stretch_of=np.repeat(np.arange(len(lengths)), lengths), passes=passes, shifts=shifts)


def _read_errors(text: str, detectors: int, width: int) -> tuple[Array, BinaryMatrix, Array]:
    """Each error line's chance, the pieces of all of them, and each piece's line. A target named twice cancels."""
    lines = _ERROR.findall(text)
    chances = {chance: float(chance) for chance in {chance for chance, _ in lines}}  # few differ, and floats are slow
    words = f" {_NEW_ERROR} ".join(["", *(targets for _, targets in lines)])
    for mark, number in (("D", ""), ("^", f"{_NEW_PIECE}"), ("L", f"{_OBSERVABLE} ")):
        words = words.replace(mark, number)
    numbers = np.fromstring(words, np.int64, sep=" ") if words else np.zeros(0, np.int64)
    before = np.roll(numbers, 1)
    opens = (numbers == _NEW_ERROR) | (numbers == _NEW_PIECE)
    is_target = numbers >= 0
    columns = (numbers + detectors * (before == _OBSERVABLE))[is_target]
    pieces = BinaryMatrix.from_entries((np.cumsum(opens) - 1)[is_target], columns, (int(opens.sum()), width))
    return np.array([chances[chance] for chance, _ in lines]), pieces, np.cumsum(numbers[opens] == _NEW_ERROR) - 1


def _stretches(text: str) -> tuple[list[int], Array, Array]:
    """How many errors each unbroken stretch of text has. Then, as the model runs, which comes next, and its shift."""
    passes, shift, position = [np.zeros((2, 0), np.int64)], 0, 0
    lengths: list[int] = []
    outer: list[tuple[list[Array], int, int]] = []
    for mark in [*_STRUCTURE.finditer(text), None]:
        if count := text.count("error(", position, mark.start() if mark else len(text)):
            passes.append(np.array([[len(lengths)], [shift]]))
            lengths.append(count)
        if mark is None:
            break
        position = mark.end()
        if mark[1]:
            outer.append((passes, shift, int(mark[1])))
            passes, shift = [np.zeros((2, 0), np.int64)], 0
        elif mark[2]:
            shift += int(mark[2])
        else:
            body, step = np.hstack(passes), shift
            passes, shift, times = outer.pop()
            if body.size:
                starts = shift + step * np.arange(times)[:, None]
                passes.append(np.stack([np.tile(body[0], times), (starts + body[1]).ravel()]))
            shift += step * times
    stretches, shifts = np.hstack(passes)
    return lengths, stretches, shifts


def model_text(mechanisms: Mechanisms, places: Sequence[Sequence[float]] = ()) -> str:
    """As stim writes a model, with the likeliest first: of two edges with the same ends, PyMatching keeps the first."""
    detectors, pieces = mechanisms.detectors, mechanisms.pieces
    names = [
        *(f"D{index}" for index in range(detectors)),
        *(f"L{index}" for index in range(pieces.shape[1] - detectors)),
    ]
    parts: list[list[str]] = [[] for _ in mechanisms.chances]
    for piece, owner in enumerate(mechanisms.owners.tolist()):
        parts[owner] += filter(None, [" ".join(names[column] for column in pieces.row(piece).tolist())])
    chances = mechanisms.chances.tolist()
    order = np.argsort(-mechanisms.chances, kind="stable").tolist()
    lines = [
        f"error({chances[index]}) {' ^ '.join(parts[index])}" for index in order if chances[index] and parts[index]
    ]
    lines += [f"detector({', '.join(map(str, place))}) D{index}" for index, place in enumerate(places) if place]
    lines += [f"detector D{detectors - 1}"] * bool(detectors and not (places and places[-1]))
    lines += [f"logical_observable {names[-1]}"] if len(names) > detectors else []
    return "\n".join(lines) + "\n"


def with_detectors(source: Any, kept: Array) -> Any:
    """A stim circuit or model with only the detectors of a mask, renumbered."""
    import stim

    if hasattr(source, "detector_error_model"):
        lines, wanted = str(source.flattened()).splitlines(), iter(kept.tolist())
        return stim.Circuit("\n".join(line for line in lines if not line.startswith("DETECTOR") or next(wanted)))
    whole, places = looped_of(source).unrolled(), source.get_detector_coordinates()
    pieces = whole.pieces.take_columns(np.pad(kept, (0, source.num_observables), constant_values=True))
    narrow = attrs.evolve(whole, pieces=pieces, detectors=int(kept.sum()))
    return stim.DetectorErrorModel(model_text(narrow, [places[old] for old in np.flatnonzero(kept).tolist()]))

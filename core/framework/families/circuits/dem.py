"""Between stim's detector error models and `Mechanisms`."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from ...formats.stim_text import StimSource
from ...protocols import Array
from ..checks import Mechanisms
from ..checks._loops import Looped
from ._dem_text import read_model

if TYPE_CHECKING:
    import stim

_TAG = re.compile(r"\[[^\]\n]*\]")
_DISJOINT = ("PAULI_CHANNEL", "ELSE_CORRELATED_ERROR", "HERALDED_")


def may_be_disjoint(source: StimSource) -> bool:
    """Whether a circuit has noise whose outcomes exclude each other, and so may be no independent faults."""
    if not hasattr(source, "detector_error_model"):
        return False
    text = str(source)
    return any(name in text for name in _DISJOINT)


def exact_model(source: StimSource) -> "stim.DetectorErrorModel | None":
    """The model that gives the same shots as the source, if there is one."""
    if not hasattr(source, "detector_error_model"):
        return source
    try:
        return source.detector_error_model()
    except ValueError:
        return None


def looped_of(model: "stim.DetectorErrorModel") -> Looped:
    """The errors of a `stim.DetectorErrorModel`, in order. A loop's body is read once."""
    text = _untagged(model)
    if "repeat 0 {" in text:  # what never runs must not count
        text = _untagged(model.flattened())
    return read_model(text, model.num_detectors, model.num_observables)


def _untagged(model: "stim.DetectorErrorModel") -> str:
    text = str(model)
    return _TAG.sub("", text) if "[" in text else text


def model_text(mechanisms: Mechanisms, places: Sequence[Sequence[float]] = ()) -> str:
    """As stim writes a model, with the likeliest first: of two edges with the same ends, PyMatching keeps the first."""
    detectors = mechanisms.detectors
    pieces = mechanisms.pieces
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


def with_detectors(source: StimSource, kept: Array) -> StimSource:
    """A stim circuit or model with only the detectors of a mask, renumbered."""
    import stim

    if hasattr(source, "detector_error_model"):
        is_wanted = iter(kept.tolist())
        circuit = stim.Circuit()
        for step in source.flattened():
            if step.name != "DETECTOR" or next(is_wanted):
                circuit.append(step)
        return circuit
    whole = looped_of(source).unrolled()
    places = source.get_detector_coordinates()
    pieces = whole.pieces.take_columns(np.pad(kept, (0, source.num_observables), constant_values=True))
    narrow = attrs.evolve(whole, pieces=pieces, detectors=int(kept.sum()))
    return stim.DetectorErrorModel(model_text(narrow, [places[old] for old in np.flatnonzero(kept).tolist()]))

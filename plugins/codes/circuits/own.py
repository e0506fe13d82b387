"""The user's own circuits: files, stim's objects and sinter's tasks."""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from framework import Array, Channel, Estimate, InputError, Json, Outcome, param, plugin
from framework.algebra import Bits
from framework.families.circuits import CircuitCode, CircuitExperiment, StimSource, exact_text, read_stim_file

if TYPE_CHECKING:
    import stim


@attrs.frozen(kw_only=True, eq=False)
class _Given:
    """An object as text, which nobody can change during a run."""

    parameter_words = "a stim.Circuit, a stim.DetectorErrorModel or a sinter.Task"

    text: str
    is_circuit: bool
    assumed: str | None = None
    metadata: Mapping[str, Json] = attrs.field(factory=dict)
    postselected: tuple[int, ...] = ()
    checked_observables: tuple[int, ...] = ()  # a shot is discarded if one of these is mispredicted

    @classmethod
    def from_parameter(cls, value: Any) -> "_Given":
        if isinstance(value, _Given):
            return value
        if hasattr(value, "num_detectors"):
            return cls(text=exact_text(value), is_circuit=hasattr(value, "detector_error_model"))
        if not hasattr(value, "json_metadata"):
            raise TypeError
        circuit = read_stim_file(Path(value.circuit_path)) if value.circuit is None else value.circuit
        metadata = value.json_metadata if isinstance(value.json_metadata, Mapping) else {"name": value.json_metadata}
        return cls(
            text=exact_text(circuit),
            is_circuit=True,
            assumed=None if value.detector_error_model is None else str(value.detector_error_model),
            metadata={str(key): entry for key, entry in metadata.items() if entry is not None},
            postselected=_set_in(value.postselection_mask),
            checked_observables=_set_in(value.postselected_observables_mask),
        )

    def to_parameter(self) -> str:
        content = json.dumps(attrs.asdict(self), sort_keys=True, default=str)
        return f"stim-{hashlib.sha256(content.encode()).hexdigest()[:20]}"


@plugin
class Circuit(CircuitExperiment):
    """The user's own stim circuit or detector error model. Pairs such as d=5,p=0.001 in its name become parameters."""

    offers = CircuitCode.offers | {"layers", "own-noise", "rounds"}
    default_channel = "as-written"
    alternatives = ("file", "source")
    file: Path | None = param(None, help="a .stim or .dem file, or a pattern such as circuits/*.stim")
    rounds: int | None = param(None, help="for the error rate per round; by default r or rounds in the name", low=1)
    source: _Given | None = param(None, help="in Python, the object itself", added=True)
    model: Path | None = param(None, help="a .dem file for decoders, in place of the circuit's own model", added=True)

    @cached_property
    def _source(self) -> StimSource:
        import stim

        if self.source is None:
            return read_stim_file(Path(str(self.file)))
        return (stim.Circuit if self.source.is_circuit else stim.DetectorErrorModel)(self.source.text)

    def noisy_circuit(self, channel: Channel | None) -> StimSource:
        return self._source

    def assumed_model(self) -> "stim.DetectorErrorModel | None":
        import stim

        if self.model is not None:
            given = read_stim_file(self.model)
            if not isinstance(given, stim.DetectorErrorModel) or given.num_detectors != self._source.num_detectors:
                raise InputError(f"{self.model} must be an error model of the {self._source.num_detectors} detectors")
            return given
        return stim.DetectorErrorModel(self.source.assumed) if self.source and self.source.assumed else None

    def postselected(self) -> list[int]:
        return [*super().postselected(), *(self.source.postselected if self.source else ())]

    @property
    def discards(self) -> bool:
        return super().discards or bool(self.source and self.source.checked_observables)

    def judge(self, truth: Bits, estimate: Estimate) -> Outcome:
        outcome = super().judge(truth, estimate)
        if not (self.source and self.source.checked_observables):
            return outcome
        rejected: Any = np.asarray(truth ^ Bits.of(estimate.value))[:, self.source.checked_observables].any(axis=1)
        discarded = rejected if estimate.discarded is None else rejected | estimate.discarded
        return attrs.evolve(outcome, estimate=attrs.evolve(estimate, discarded=discarded))

    def described_by(self) -> Mapping[str, Json]:
        if self.source:
            return self.source.metadata
        path = Path(str(self.file))
        return _pairs_in(path.name) or _stated_by_folder(path.absolute().parent.name)

    def sizes(self) -> Mapping[str, int | None]:
        return {**super().sizes(), "rounds": self.round_count}

    @property
    def round_count(self) -> int | None:
        stated = [self.rounds, *map(self.described_by().get, ("rounds", "r"))]
        return next((count for count in stated if isinstance(count, int) and count > 0), None)


def _set_in(mask: Array | None) -> tuple[int, ...]:
    return () if mask is None else tuple(np.flatnonzero(np.unpackbits(mask, bitorder="little")).tolist())


def _pairs_in(name: str) -> dict[str, Json]:
    """Pairs are parted by commas, as sinter's are, or else by underscores. Other text becomes `name`."""
    stem = re.sub(r"(\.(stim|dem|txt|gz))+$", "", name, flags=re.IGNORECASE)
    pieces = stem.split(",") if "," in stem else re.split(r"[_ ](?=[A-Za-z][A-Za-z0-9]*=)", stem)
    pairs = [found for piece in pieces if (found := re.fullmatch(r"\s*([A-Za-z_][\w-]*)=(.+)", piece))]
    rest = ",".join(piece for piece in pieces if "=" not in piece)
    return ({"name": rest} if pairs and rest else {}) | {pair[1]: _value_of(pair[2]) for pair in pairs}


def _stated_by_folder(name: str) -> dict[str, Json]:
    """An experiment's folder may have pairs too, or be named as in surface_code_bX_d3_r05."""
    if pairs := _pairs_in(name):
        return pairs
    words = name.split("_")
    stated = {word[0]: word for word in words if re.fullmatch(r"[dr]\d{1,6}|b[XZ]", word)}
    if not {"d", "r"} <= stated.keys():
        return {}
    rest = "_".join(word for word in words if word not in stated.values())
    return ({"name": rest} if rest else {}) | {key: _value_of(word[1:]) for key, word in stated.items()}


def _value_of(text: str) -> int | float | str:
    if re.fullmatch(r"-?\d{1,18}", text):
        return int(text)
    is_number = re.fullmatch(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) and math.isfinite(float(text))
    return float(text) if is_number else text

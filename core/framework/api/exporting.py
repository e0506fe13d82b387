"""A code with its noise, as stim's objects."""

from typing import TYPE_CHECKING

from ..errors import InputError, warn
from ..families.circuits import detector_error_model
from ..families.circuits.dem import exact_model
from ..families.circuits.models import CircuitModel
from ..protocols import Channel, Code
from ..registry.building import blame
from ..traits import ErrorModelled, has_trait
from .parts import with_channel

if TYPE_CHECKING:
    import stim


def to_stim(
    code: "str | Code | stim.Circuit | stim.DetectorErrorModel",
    channel: str | Channel | None = None,
    *,
    model: bool = False,
) -> "stim.Circuit | stim.DetectorErrorModel":
    """The noisy circuit that a run samples, or with `model` its detector error model.

    A quantum code at code capacity has a model too. Errors are split into edges where they can be, for matching.

    Examples:
        >>> import framework
        >>> framework.to_stim("surface-memory:d=3", "si1000:p=0.001").num_detectors
        24
        >>> framework.to_stim("steane", "depolarizing:p=0.01", model=True).num_errors
        21
    """
    built_code, built_channel = with_channel(code, channel, assume_noise=False)
    part = built_code.part
    with blame(f"code {built_code.info.name}"):
        if "observables" not in part.offers or not has_trait(part, ErrorModelled):
            raise InputError("only circuits and stabilizer codes have a form in stim")
        found = part.error_model(built_channel.part)
        source = found.source if isinstance(found, CircuitModel) else None
        if built_code.part.discards:
            warn("the file does not say which shots are discarded, so post-select them yourself")
        if not model:
            if not hasattr(source, "detector_error_model"):
                raise InputError("it has no gates; write its error model with --model")
            return source
        if source is None and found.has_heralds:
            raise InputError("erasures at code capacity are no independent errors, so they have no such model")
        if source is not None and exact_model(source) is None:
            warn("errors that exclude each other are written as independent ones; sample the circuit, not this model")
        return detector_error_model(found)

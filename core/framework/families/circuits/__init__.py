"""Noisy circuits, sampled by stim and decoded from their detector error model."""

from ...formats.stim_text import StimSource, exact_text, read_stim_file
from .code import CircuitChannel, CircuitCode
from .experiment import CircuitExperiment, DetectorModel
from .faults import fault_locations
from .models import detector_error_model
from .rounds import Rounds

__all__ = [
    "CircuitChannel",
    "CircuitCode",
    "CircuitExperiment",
    "DetectorModel",
    "Rounds",
    "StimSource",
    "detector_error_model",
    "exact_text",
    "fault_locations",
    "read_stim_file",
]

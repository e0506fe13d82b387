"""Noisy circuits, sampled by stim and decoded from their detector error model."""

from ...formats.stim_text import read_stim_file
from .code import CircuitChannel, CircuitCode, DetectorModel
from .models import detector_error_model

__all__ = ["CircuitChannel", "CircuitCode", "DetectorModel", "detector_error_model", "read_stim_file"]

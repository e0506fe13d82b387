"""What the author of a `framework.Method` works with."""

from .engine.batches import arrays_of, with_arrays
from .protocols.method import Campaign, Failing, Mixture
from .protocols.noise import FaultSites, NormalSamples
from .protocols.work import Bench, Case, Draw, Figure, Limits, Notes, Procedure, Sample, Sampler, Verdicts, Work

__all__ = [
    "Bench",
    "Campaign",
    "Case",
    "Draw",
    "Failing",
    "FaultSites",
    "Figure",
    "Limits",
    "Mixture",
    "NormalSamples",
    "Notes",
    "Procedure",
    "Sample",
    "Sampler",
    "Verdicts",
    "Work",
    "arrays_of",
    "with_arrays",
]

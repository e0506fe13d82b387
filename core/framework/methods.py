"""What the author of a `framework.Method` works with."""

from .protocols.method import Campaign, Mixture
from .protocols.work import Case, Draw, Figure, Limits, Notes, Sample, Sampler, Work

__all__ = ["Campaign", "Case", "Draw", "Figure", "Limits", "Mixture", "Notes", "Sample", "Sampler", "Work"]
